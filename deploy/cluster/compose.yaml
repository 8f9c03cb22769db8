# Untested: this file has never been run. The whole cluster on one machine, with its ports on loopback.
# Put DATABASE_PASSWORD, NATS_PASSWORD and ROUTE_PASSWORD (`openssl rand -hex 24`) in .env beside it, then:
#   docker compose up --build
name: kachel

x-nats: &nats
  image: nats:2.9
  command: [-c, /etc/kachel/nats-server.conf]
  restart: unless-stopped

# nats-server reads a value as part of its configuration, so the inner quotes belong to it.
x-nats-environment: &nats-environment
  NATS_LISTEN: '"0.0.0.0:4222"'
  NATS_ROUTE_LISTEN: '"0.0.0.0:6222"'
  NATS_STORE: '"/data"'
  NATS_PASSWORD: '"${NATS_PASSWORD:?}"'
  NATS_ROUTE_PASSWORD: '"${ROUTE_PASSWORD:?}"'
  NATS_ROUTE_1: '"nats://route:${ROUTE_PASSWORD}@nats-1:6222"'
  NATS_ROUTE_2: '"nats://route:${ROUTE_PASSWORD}@nats-2:6222"'
  NATS_ROUTE_3: '"nats://route:${ROUTE_PASSWORD}@nats-3:6222"'

x-kachel: &kachel
  build: { context: ../.., dockerfile: deploy/cluster/Dockerfile }
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  depends_on:
    postgres: { condition: service_healthy }
    nats-1: { condition: service_started }
    nats-2: { condition: service_started }
    nats-3: { condition: service_started }
  # The fleet page's password and the tokens.
  volumes: ["kachel:/var/lib/kachel"]
  environment:
    KACHEL_CLOUD_DATABASE_URL: postgres://kachel:${DATABASE_PASSWORD:?}@postgres/kachel
    KACHEL_CLOUD_NATS_SERVERS: '["nats://nats-1:4222", "nats://nats-2:4222", "nats://nats-3:4222"]'
    KACHEL_CLOUD_NATS_USERNAME: kachel
    KACHEL_CLOUD_NATS_PASSWORD: ${NATS_PASSWORD:?}

services:
  nats-1:
    <<: *nats
    environment: { <<: *nats-environment, NATS_NAME: nats-1 }
    volumes: ["./nats-server.conf:/etc/kachel/nats-server.conf:ro", "nats-1:/data"]
  nats-2:
    <<: *nats
    environment: { <<: *nats-environment, NATS_NAME: nats-2 }
    volumes: ["./nats-server.conf:/etc/kachel/nats-server.conf:ro", "nats-2:/data"]
  nats-3:
    <<: *nats
    environment: { <<: *nats-environment, NATS_NAME: nats-3 }
    volumes: ["./nats-server.conf:/etc/kachel/nats-server.conf:ro", "nats-3:/data"]
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment: { POSTGRES_USER: kachel, POSTGRES_PASSWORD: "${DATABASE_PASSWORD:?}" }
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck: { test: [CMD, pg_isready, -h, 127.0.0.1, -U, kachel], interval: 2s, retries: 30 }
  gateway-1: { <<: *kachel, command: [cloud, --role, gateway], ports: ["127.0.0.1:1883:1883"] }
  gateway-2: { <<: *kachel, command: [cloud, --role, gateway], ports: ["127.0.0.1:1884:1883"] }
  worker-1: { <<: *kachel, command: [cloud, --role, worker], ports: ["127.0.0.1:8081:8081"] }
  worker-2: { <<: *kachel, command: [cloud, --role, worker] }

volumes: { nats-1: {}, nats-2: {}, nats-3: {}, postgres: {}, kachel: {} }
