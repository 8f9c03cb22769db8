# Every key, and every kind of list entry, that `kachel settings` does not spell out. It is only ever read, never run.
version: 1
dataDir: data
logLevel: warn
home: elm-12
timezone: Europe/Amsterdam
strategy: classic
comfort: 0.7
boilerKilowatts: 24
alternativeRate: 0.1
intervalSeconds: 5
sensors:
  inside:
    - { type: ds18b20, id: 28-0316a2794aff, name: Hall, weight: 2, offset: -0.5 }
    - { type: bme280, bus: 1, address: 0x76 }
    - { type: bmp280, bus: 1, address: 0x77 }
    - { type: sht3x, bus: 1, address: 0x45 }
    - { type: mcp9808, bus: 1, address: 0x1f }
    - { type: mqtt, topic: room, path: AM2301.Temperature, unit: fahrenheit, maxAgeMinutes: 60 }
  outside: { type: mqtt, topic: garden, unit: celsius, name: Garden, offset: 1 }
  location: { latitude: 52.1, longitude: 5.2, url: "http://127.0.0.1" }
rooms:
  - id: main
    name: Lounge
    valves:
      - { type: zigbee2mqtt, topic: zigbee2mqtt/lounge, name: Lounge, mode: position }
  - id: bath
    sensors:
      - { type: mqtt, topic: zigbee2mqtt/bath, path: local_temperature, onRadiator: true }
    windows:
      - { topic: skylight, path: contact, open: false }
    valves:
      - { type: zigbee2mqtt, topic: zigbee2mqtt/bath, mode: set-point }
      - { type: relay, relay: { type: shelly, topic: floor }, name: Floor, openingSeconds: 240, normallyOpen: true }
relay: { pin: 5, activeLow: true }
safety: { minOnSeconds: 200, minOffSeconds: 200, maxStartsPerHour: 5, maxRoomCelsius: 30, frostCelsius: 6 }
dryRun: true
http:
  host: 127.0.0.1
  port: 8443
  allowedHosts: [thermostat.example]
  tls: { cert: /example/cert.pem, key: /example/key.pem }
broker: { url: "mqtts://127.0.0.1:8883", username: elm-12, password: example, ca: /example/ca.pem }
backEndUrl: https://127.0.0.1:8081
homeBroker: { url: "mqtts://127.0.0.1:8884", username: kachel, password: example, ca: /example/ca.pem }
homeAssistant: { enabled: true, discoveryPrefix: discovery, birthTopic: discovery/status }
windows:
  - { topic: kitchen, path: contact, open: false }
  - { topic: attic, open: OPEN }
  - { topic: cellar, open: 1 }
presence:
  - { topic: first-phone }
  - { topic: second-phone, path: zone, home: house }
plugs:
  - { name: Washer, kind: tasmota, topic: tele/washer/SENSOR }
  - { name: Dryer, kind: shelly-gen1, topic: shellies/dryer/relay/0 }
  - { name: Oven, kind: shelly-gen2, topic: "oven/status/switch:0" }
  - { name: Fridge, kind: zigbee2mqtt, topic: zigbee2mqtt/fridge }
webhook: { url: "https://127.0.0.1/heating", token: example, timeoutSeconds: 5 }
mdns: false
cloud:
  role: embedded
  nats:
    servers: ["nats://127.0.0.1:4222", "tls://127.0.0.1:4223"]
    replicas: 1
    backlogMegabytes: 64
    username: kachel
    password: example
    ca: /example/ca.pem
    tls: { cert: /example/cert.pem, key: /example/key.pem }
  listen:
    host: 127.0.0.1
    port: 8883
    tls: { cert: /example/cert.pem, key: /example/key.pem }
  http:
    host: 127.0.0.1
    port: 8444
    allowedHosts: [fleet.example]
    tls: { cert: /example/cert.pem, key: /example/key.pem }
  limits: { messagesPerMinute: 600, megabytesPerMinute: 8, connectionsPerMinute: 60 }
  ownHome:
    id: elm-12
    digest: aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa
    port: 21883
    httpPort: 28081
  broker: { url: "mqtts://127.0.0.1:8885", username: kachel.cloud, password: example, ca: /example/ca.pem }
  database: { url: "postgres://kachel:example@127.0.0.1/kachel", poolSize: 4, upgradeTo: 1 }
  retention: { readingMonths: 120, sampleMonths: 6 }
  averages: { windowMinutes: 120, everyMinutes: 60, keptDays: 7 }
  tariff:
    highHours: [[7, 9], [22, 2]]
    highDays: [1, 6]
    holidays: [2027-03-29, 12-25]
    prices: { high: 0.31, low: 0.22 }
  forecast: { halfLifeDays: 30, timezone: Europe/Berlin }
  drops:
    folders:
      - path: /example/drop
        home: elm-12
        quietSeconds: 5
        read:
          timezone: Europe/Berlin
          dateOrder: dmy
          decimal: comma
          encoding: windows-1250
          kind: register
          unit: kWh
          stamps: end
          timeColumn: Zeit
    sftp:
      - host: 127.0.0.1
        port: 2222
        hostKey: SHA256:aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa
        username: meters
        password: example
        privateKeyFile: /example/key
        path: out
        at: 5 * * * *
        home: elm-12
        quietSeconds: 5
        read: { dateOrder: mdy, decimal: point, kind: interval, stamps: start }
  jobs: { score: "*/30 * * * * *", cluster: "off", faults: 0 6 * * * }
