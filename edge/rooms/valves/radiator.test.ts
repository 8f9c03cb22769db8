import { describe, expect, test } from "vitest";
import { DAY, HOUR, MINUTE, SECOND } from "../../../shared/clock.ts";
import { TOPIC, valveBench } from "../../../test/support/valves.ts";
import { MODELS } from "../../../test/support/zigbee-valves.ts";

const KINDS = Object.keys(MODELS);
const FED = ["sonoff", "danfoss", "aqara", "bosch"];
const WAYS = [...KINDS.map((kind) => [kind, "set-point"]), ["sonoff", "position"], ["bosch", "position"]];
const RESTING = { restedMilliseconds: 3 * HOUR };

async function opened(kind, options = {}) {
  const bench = valveBench(kind, options);
  await bench.run(5 * MINUTE);
  expect([bench.state, bench.device.open]).toMatchObject([{ open: true, problem: undefined }, true]);
  return bench;
}

describe("against the real definitions", () => {
  const write = (cluster, attributes) => expect.arrayContaining([cluster, attributes]);
  const aqara = (id, value) => write("manuSpecificLumi", { [id]: expect.objectContaining({ value }) });
  const tuya = (dp, data) =>
    write(
      "dataRequest",
      expect.objectContaining({ dpValues: [expect.objectContaining({ dp, data: Buffer.from(data) })] }),
    );
  const thermostat = (attributes) => write("hvacThermostat", attributes);
  const sonoff = (attributes) => write("customSonoffTrvzb", attributes);

  test.each([
    [
      "sonoff",
      "set-point",
      [
        thermostat({ systemMode: 4 }),
        thermostat({ occupiedHeatingSetpoint: 2150 }),
        sonoff({ temperatureSensorSelect: 1 }),
        sonoff({ externalTemperatureInput: 1980 }),
      ],
    ],
    ["sonoff", "position", [thermostat({ occupiedHeatingSetpoint: 2000 }), sonoff({ valveClosingDegree: 0 })]],
    [
      "danfoss",
      "set-point",
      [
        write("danfossSetpointCommand", { setpointType: 1, setpoint: 2150 }),
        thermostat({ danfossExternalMeasuredRoomSensor: 1980 }),
        thermostat({ danfossRadiatorCovered: 1 }),
      ],
    ],
    ["aqara", "set-point", [aqara(625, 1), aqara(626, 0), thermostat({ occupiedHeatingSetpoint: 2150 })]],
    ["bosch", "set-point", [thermostat({ remoteTemperature: 1980 }), thermostat({ operatingMode: 1 })]],
    ["bosch", "position", [thermostat({ heatingDemand: 100 })]],
    ["tuya", "set-point", [tuya(2, [0, 0, 0, 215]), tuya(4, [2])]],
    ["tv02", "set-point", [tuya(16, [0, 0, 0, 215]), tuya(2, [1])]],
  ])("a %s by its %s is sent the right frames", async (kind, mode, frames) => {
    const { device } = await opened(kind, { valve: { mode } });
    for (const frame of frames) expect(device.frames).toContainEqual(frame);
  });

  test("a Tuya valve is not put in the system mode that holds it open", async () => {
    expect((await opened("tuya")).device.written("system_mode")).toEqual([]);
  });

  test("a Sonoff behind an older zigbee2mqtt is told in that one's words", async () => {
    const prepare = (device) => {
      const words = ["internal", "external", "external_2", "external_3"];
      device.exposes = device.exposes.map((one) =>
        one.property === "temperature_sensor_select" ? { ...one, values: words } : one,
      );
    };
    const bench = valveBench("sonoff", { prepare });
    await bench.run(MINUTE);
    bench.device.change({ temperature_sensor_select: "external_3" });
    await bench.run(HOUR);
    expect(bench.device.written("temperature_sensor_select")).toEqual(["external"]);
    // Today's converter rejects the word.
    expect(bench.device.objections.splice(0)).toHaveLength(1);
  });
});

describe.each(WAYS)("a %s by its %s", (kind, mode) => {
  test("follows a day of orders beside a hot radiator, with few writes and no false word", async () => {
    const bench = await opened(kind, { valve: { mode } });
    const { device } = bench;
    for (let burn = 0; burn < 8; burn++) {
      await bench.run(3 * MINUTE, { open: true, restedMilliseconds: 0, inside: 19.7 });
      for (let minute = 1; minute <= 40; minute++) {
        device.air = 20 + Math.min(7, minute / 4);
        await bench.run(MINUTE, { inside: 19.7 + minute / 70 });
        expect([bench.state.open, device.open]).toEqual([true, true]);
      }
      await bench.run(MINUTE, { open: false });
      expect([bench.state.open, device.open]).toEqual([false, false]);
      device.air = 20;
      await bench.run(90 * MINUTE, { restedMilliseconds: HOUR, inside: 20 });
    }
    expect([bench.lies, bench.dials, [...bench.problems]]).toEqual([0, [], []]);
    const blind = mode === "set-point" && !FED.includes(kind);
    expect(device.written().length).toBeLessThanOrEqual(mode === "position" ? 1 : blind ? 56 : 20);
    expect(device.writes.length + device.asked.length).toBeLessThan(170);
    expect(device.written("local_temperature_calibration")).toEqual([]);
  });

  test("regulates by itself at the target after a stop, and is no longer held", async () => {
    const notes = [];
    const bench = await opened(kind, { valve: { mode }, custody: { note: (held) => notes.push(held) } });
    await bench.run(MINUTE, { open: false });
    await bench.hardware.close();
    expect(notes.slice(-2)).toMatchObject([[{ valve: { topic: TOPIC }, celsius: 20 }], []]);
    bench.clock.advance(31 * MINUTE);
    const opensAt = (air) => {
      Object.assign(bench.device, { air }).tick();
      return bench.device.open;
    };
    expect([bench.device.setPoint, opensAt(18), opensAt(21)]).toEqual([20, true, false]);
  });

  test("is lost when it falls silent, is spared, and comes back", async () => {
    const bench = await opened(kind, { valve: { mode } });
    bench.device.dead = true;
    await bench.run(135 * MINUTE);
    expect(bench.state).toMatchObject({ open: false, problem: expect.stringMatching("does not answer") });
    const before = bench.sent.length;
    await bench.run(10 * HOUR);
    expect(bench.sent.length - before).toBeLessThan(130);
    // New batteries, and its maker's settings.
    Object.assign(bench.device, { dead: false }).change({ ...MODELS[kind].has, [bench.device.setPointKey]: 17 });
    await bench.run(5 * MINUTE);
    expect([bench.state, bench.dials, bench.lies]).toMatchObject([{ open: true, problem: undefined }, [], 0]);
  });

  test("gives a turn of its dial once", async () => {
    const bench = await opened(kind, { valve: { mode } });
    for (const celsius of [22.5, 23, 23.5]) bench.device.turn(celsius);
    await bench.run(20 * SECOND);
    await bench.run(HOUR, { target: 23.5 });
    expect([bench.dials, bench.device.setPoint]).toEqual([[23.5], 23.5]);
  });

  test("is hardly written to in a summer", async () => {
    const bench = await opened(kind, { valve: { mode } });
    await bench.run(MINUTE, RESTING);
    const before = bench.sent.length;
    await bench.run(DAY / 2, { inside: 24 });
    expect([bench.device.setPoint, [...bench.problems]]).toEqual([20, []]);
    expect(bench.sent.length - before).toBeLessThanOrEqual(kind === "aqara" ? 55 : 32);
  });
});

describe.each(FED)("a %s", (kind) => {
  test("keeps the temperature of a room that stands still, and goes back to its own without one", async () => {
    const bench = await opened(kind);
    for (let hour = 0; hour < 12; hour++) {
      await bench.run(20 * MINUTE);
      expect(bench.device.fed).toBeCloseTo(19.8);
    }
    await bench.run(32 * MINUTE, { inside: null });
    expect([bench.device.fed, bench.state.open]).toEqual([undefined, true]);
    await bench.run(MINUTE, { inside: 18 });
    expect(bench.device.fed).toBe(18);
  });

  test("that starts beside a hot radiator does not keep a raised set point", async () => {
    const { device } = await opened(kind, { prepare: (device) => Object.assign(device, { air: 28 }) });
    expect(device.setPoint).toBeLessThanOrEqual(23);
  });

  test("in a room without a temperature shuts when it finds that too warm, which is no fault", async () => {
    const bench = await opened(kind);
    await bench.run(40 * MINUTE, { inside: null });
    bench.device.air = 25;
    await bench.run(HOUR);
    expect([bench.device.open, bench.state]).toMatchObject([false, { open: false, problem: undefined }]);
  });

  test.each([
    [[]],
    [
      [
        { type: "mqtt", topic: TOPIC, path: "local_temperature" },
        { type: "mqtt", topic: "bath" },
      ],
    ],
  ])("that is read as a sensor is never fed", async (sensors) => {
    const { device } = await opened(kind, { room: { sensors } });
    expect(device.written(MODELS[kind].feed.key).filter((value) => value !== -8000)).toEqual([]);
  });
});

describe("the dial", () => {
  test.each([1, 2, 3])("is not turned by echoes that are late, doubled and out of order (seed %i)", async (seed) => {
    const bench = await opened("sonoff");
    let state = seed;
    const random = () => {
      state = (state * 48271) % 2147483647;
      return state / 2147483647;
    };
    let held = [];
    bench.carry = (topic, body) => {
      for (const _ of [1, 2])
        held.push({ topic, body: { ...body }, at: bench.clock.monotonic() + random() * 4 * MINUTE });
    };
    for (let step = 0; step < 2000; step++) {
      if (random() < 0.03)
        Object.assign(bench.order, { open: random() < 0.5, target: 16 + Math.round(12 * random()) / 2 });
      await bench.run(10 * SECOND);
      const now = bench.clock.monotonic();
      for (const { topic, body } of held.filter(({ at }) => at <= now)) bench.hear(topic, body);
      held = held.filter(({ at }) => at > now);
    }
    expect([bench.dials, bench.device.written().length > 20]).toEqual([[], true]);
  });

  test.each([
    ["sonoff", Math.floor],
    ["sonoff", Math.ceil],
    ["tuya", Math.floor],
  ])("of a %s that rounds is not turned, and the valve is then given whole degrees", async (kind, rounding) => {
    const takes = (key, value) => (key.endsWith("setpoint") ? rounding(value) : value);
    const bench = await opened(kind, { prepare: (device) => Object.assign(device, { takes }) });
    await bench.run(2 * HOUR);
    expect([bench.dials, [...bench.problems], bench.device.written().length <= 3]).toEqual([[], [], true]);
  });

  test("is not turned by a valve that stops at a limit of its own", async () => {
    const bench = await opened("tv02");
    bench.device.takes = (_key, value) => Math.min(value, 24);
    await bench.run(HOUR, { target: 27 });
    expect([bench.dials, bench.state.problem]).toEqual([[], expect.stringMatching("reports 24 .* does not take 27")]);
    expect(bench.device.written().length).toBeLessThanOrEqual(8);
  });

  test("is not turned by a retained state, or by what zigbee2mqtt replays at its start", async () => {
    const bench = await opened("sonoff");
    const stale = { ...bench.device.cache, occupied_heating_setpoint: 25 };
    bench.hear(TOPIC, stale, true);
    await bench.run(MINUTE);
    bench.hear("zigbee2mqtt/bridge/state", { state: "online" });
    bench.hear(TOPIC, stale);
    await bench.run(5 * MINUTE);
    expect([bench.dials, bench.device.written(), bench.state.open]).toEqual([[], [21.5], true]);
  });

  test("is not turned by a write that a sleeping valve takes hours later, or by an earlier run's", async () => {
    const bench = await opened("tuya", { custody: { held: [{ valve: { topic: TOPIC }, celsius: 17 }] } });
    bench.device.turn(17);
    await bench.run(5 * MINUTE);
    bench.device.dead = true;
    await bench.run(MINUTE, { open: false });
    bench.device.dead = false;
    await bench.run(30 * MINUTE, { open: true });
    bench.device.turn(bench.device.written().findLast((celsius) => celsius < 20));
    await bench.run(5 * MINUTE);
    expect([bench.dials, bench.device.setPoint]).toEqual([[], 21.5]);
  });

  test("is not turned by the valve's own week or window detection", async () => {
    const bench = await opened("aqara");
    bench.device.turn(16);
    bench.device.change({ preset: "auto" });
    await bench.run(15 * MINUTE);
    expect([bench.device.has.preset, bench.device.setPoint]).toEqual(["manual", 21.5]);
    bench.device.change({ window_open: true, occupied_heating_setpoint: 5 });
    await bench.run(16 * MINUTE);
    expect([bench.dials, bench.state]).toMatchObject([[], { open: false, problem: expect.stringMatching("window") }]);
  });

  test("turned to off is a wish for the lowest temperature", async () => {
    const bench = await opened("sonoff");
    bench.device.change({ system_mode: "off", occupied_heating_setpoint: 7 });
    await bench.run(20 * SECOND);
    await bench.run(HOUR, { open: false, target: 5 });
    expect([bench.dials, bench.device.has.system_mode, bench.device.setPoint]).toEqual([[5], "heat", 7.5]);
  });

  test("can be turned to a value that Kachel wrote a while ago", async () => {
    const bench = await opened("sonoff");
    await bench.run(15 * MINUTE, { open: false });
    bench.device.turn(21.5);
    await bench.run(20 * SECOND);
    expect(bench.dials).toEqual([21.5]);
  });
});

describe("a valve is not counted open", () => {
  test.each(["set-point", "position"])("while a write that shuts it by %s is on its way", async (mode) => {
    const bench = await opened("sonoff", { valve: { mode } });
    bench.carry = () => {};
    await bench.run(10 * SECOND, { open: false });
    await bench.run(100 * SECOND, { open: true });
    expect(bench.lies).toBe(0);
  });

  test.each(["sonoff", "danfoss", "bosch", "tuya"])("if it is a %s that says it stays shut", async (kind) => {
    const bench = valveBench(kind, { prepare: (device) => Object.assign(device, { seized: true }) });
    await bench.run(16 * MINUTE);
    await bench.run(HOUR, { restedMilliseconds: HOUR });
    expect([bench.lies, bench.state.problem]).toEqual([0, expect.stringMatching("stays shut at a set point of 21.5")]);
    bench.device.seized = false;
    await bench.run(2 * MINUTE);
    expect(bench.state).toMatchObject({ open: true, problem: undefined });
  });

  test.each([
    ["zigbee2mqtt/bridge/state", { state: "offline" }, "zigbee2mqtt is offline"],
    [`${TOPIC}/availability`, "offline", "says that it is offline"],
    ["zigbee2mqtt/bridge/devices", [], "no device called first floor/bath"],
    ["zigbee2mqtt/bridge/devices", [{ friendly_name: "first floor/bath", disabled: true }], "disabled"],
    ["zigbee2mqtt/bridge/devices", [{ friendly_name: "first floor/bath", definition: null }], "offers no set point"],
  ])("after %s says %j", async (topic, body, cause) => {
    const bench = await opened("sonoff");
    bench.hear(topic, body);
    await bench.run(2 * MINUTE);
    expect(bench.state.problem).toBeUndefined();
    await bench.run(70 * SECOND);
    expect(bench.state).toMatchObject({ open: false, problem: expect.stringMatching(cause) });
  });

  test("without its broker, and nothing is kept for later", async () => {
    const bench = await opened("sonoff");
    const before = bench.sent.length;
    bench.mqtt.connected = false;
    await bench.run(HOUR);
    expect([bench.state.open, bench.state.problem, bench.sent.length]).toEqual([
      false,
      expect.stringMatching("broker"),
      before,
    ]);
    Object.assign(bench.mqtt, { connected: true }).emit("connect");
    await bench.run(2 * MINUTE);
    expect([bench.state.open, bench.device.fed]).toEqual([true, 19.8]);
  });
});

test("odd messages change nothing", async () => {
  const bench = await opened("sonoff");
  const odd = ["", "{", "null", "[1]", "7", '{"occupied_heating_setpoint":null}', `{"a":"${"x".repeat(70_000)}"}`];
  for (const text of odd) bench.hear(TOPIC, text);
  for (const text of ["", "{}", "null"]) bench.hear("zigbee2mqtt/bridge/devices", text);
  const climate = { definition: { exposes: [null, { type: "climate" }, { type: "climate", features: 3 }] } };
  bench.hear("zigbee2mqtt/bridge/devices", [null, 3, climate, bench.device.entry]);
  await bench.run(10 * MINUTE);
  expect([bench.state.open, bench.dials, [...bench.problems]]).toEqual([true, [], []]);
  bench.hear("zigbee2mqtt/bridge/devices", [null, climate, { ...bench.device.entry, friendly_name: "bathroom" }]);
  await bench.run(4 * MINUTE);
  expect(bench.state.problem).toMatch("Its valves include bathroom.");
});

test("a valve without a position is worked by its set point, and Kachel says so", async () => {
  const { hardware } = await opened("aqara", { valve: { mode: "position", name: "Towels" } });
  expect(hardware.caution()).toBe("Towels takes no position, and is worked by its set point.");
});

test("a Sonoff that was left shut by position is freed, and an owner's balancing is kept", async () => {
  const withDegree = (degree) => ({ prepare: ({ has }) => Object.assign(has, { valve_opening_degree: degree }) });
  expect((await opened("sonoff", withDegree(0))).device.percent).toBe(100);
  expect((await opened("sonoff", withDegree(60))).device.percent).toBe(60);
});

test("a Sonoff's adaptive control is switched off for a position, and a low battery is told", async () => {
  const prepare = ({ has, cache }) => [
    Object.assign(has, { smart_temperature_control: true }),
    Object.assign(cache, { battery: 9 }),
  ];
  const bench = await opened("sonoff", { valve: { mode: "position" }, prepare });
  expect([bench.device.has.smart_temperature_control, bench.state.batteryLow]).toEqual([false, true]);
});

test("a valve that has left the settings is handed back, and a dead one is given up", async () => {
  for (const dead of [false, true]) {
    let held = [{ valve: { type: "zigbee2mqtt", topic: TOPIC, mode: "position" }, celsius: 18 }];
    const prepare = (device) => Object.assign(Object.assign(device, { dead }).has, { valve_opening_degree: 0 });
    const note = (now) => {
      held = now;
    };
    const bench = valveBench("sonoff", { room: { valves: [] }, custody: { held, note }, prepare });
    await bench.run(MINUTE);
    expect([held.length, bench.device.has.valve_opening_degree]).toEqual(dead ? [1, 0] : [0, 100]);
    await bench.run(10 * MINUTE);
    expect(held).toEqual([]);
  }
});

test("a dry run sends nothing", async () => {
  const bench = valveBench("sonoff", { home: { dryRun: true } });
  await bench.run(HOUR);
  await bench.hardware.close();
  expect([bench.sent, bench.state.open]).toEqual([[], true]);
});
