import { describe, expect, test } from "vitest";
import { loadSettings } from "../cli/settings/load.ts";
import { DAY, HOUR, iso } from "../shared/clock.ts";
import { DAYS } from "../shared/time/week.ts";
import { callsIn, FRIDAY, waterHome } from "./support/hot-water.ts";
import { settingsFile } from "./support/kachel.ts";

const sensorless = ({ relay }) => ({ relay });
const temperaturesIn = (steps) => steps.map(({ celsius }) => celsius);
const hottestIn = (steps) => Math.max(...temperaturesIn(steps));
const daily = (from, to) => ({ periods: [{ days: [...DAYS], from, to }] });

describe("the week", () => {
  test("calls in its periods, a boost calls in any mode, and a new mode ends it", async () => {
    const { water, run } = waterHome({ heaterOf: sensorless });
    expect(callsIn(await run(48))).toEqual(["04:30-06:30", "16:00-18:00", "06:00-08:00", "16:00-18:00"]);
    water.choose({ mode: "off" });
    water.boost(30);
    expect(callsIn(await run(24))).toEqual(["23:00-23:30"]);
    water.boost(240);
    await run(1);
    water.choose({ mode: "off" });
    expect(callsIn(await run(1))).toEqual([]);
  });

  test.each([
    ["2026-03-28", "06:00", "07:00", ["05:00-06:00", "04:00-05:00"]],
    ["2026-03-28", "02:00", "03:00", ["01:00-02:00", "01:00-02:00"]],
    ["2026-10-24", "02:10", "02:40", ["00:10-00:40", "00:10-00:40"]],
    ["2026-10-24", "23:00", "04:00", ["22:04-02:00", "21:00-03:00"]],
  ])("over the clock change after %s, %s to %s is kept", async (date, from, to, calls) => {
    const time = `${date}T00:00${date.includes("-03-") ? "+01:00" : "+02:00"}`;
    const { water, run } = waterHome({ time, heaterOf: sensorless });
    water.wishes.change(daily(from, to));
    expect(callsIn(await run(40))).toEqual(calls);
  });

  test("a clock that jumps back does not prolong a boost", async () => {
    const { water, clock, run } = waterHome({ heaterOf: sensorless });
    water.boost(60);
    clock.jumpTo(clock.now() - DAY);
    expect(callsIn(await run(2))).toEqual([]);
  });

  test("an unannounced return makes up for a missed period", async () => {
    const { targets, run } = waterHome({ heaterOf: sensorless });
    targets.setAway({ celsius: 12, until: null });
    expect(callsIn(await run(21))).toEqual([]);
    targets.setAway(null);
    expect(callsIn(await run(3))).toEqual(["20:00-21:00"]);
  });
});

describe("with a cylinder sensor", () => {
  test("the target is held with few calls", async () => {
    const { water, run, raised } = waterHome();
    water.choose({ mode: "always", targetCelsius: 50 });
    await run(2);
    const steps = await run(48);
    expect(hottestIn(steps)).toBeLessThan(53);
    expect(temperaturesIn(steps).filter((celsius) => celsius < 44.5).length).toBeLessThan(steps.length / 50);
    expect(callsIn(steps).length).toBeLessThan(12);
    expect([...raised]).toEqual([]);
  });

  test("it is disinfected once a week, and a restart remembers that and the choices", async () => {
    const { water, run, raised, store, clock } = waterHome();
    water.choose({ targetCelsius: 48 });
    const hotDays = (await run(14 * 24)).filter(({ celsius }) => celsius > 60).map(({ at }) => iso(at).slice(0, 10));
    expect([...new Set(hotDays), ...raised]).toEqual(["2026-01-12", "2026-01-19"]);
    const again = waterHome({ store, time: iso(clock.now()) });
    await again.run(0.1);
    expect(again.water.status().cylinder).toMatchObject({
      targetCelsius: 48,
      disinfectedAt: expect.stringMatching("2026-01-19T0[12]"),
      nextDisinfectionAt: "2026-01-26T01:00:00.000Z",
    });
  });

  test("heat from elsewhere counts as a disinfection, and too much of it stops the call and alarms", async () => {
    const { water, cylinder, run, alarms } = waterHome();
    await run(60);
    cylinder.celsius = 80;
    water.boost(60);
    expect([callsIn(await run(1)), alarms()]).toEqual([[], ["WATER_TOO_HOT"]]);
    await run(12);
    expect([water.status().cylinder.nextDisinfectionAt, alarms()]).toEqual(["2026-01-19T01:00:00.000Z", []]);
  });

  test("a failed disinfection alarms through a restart, and is tried daily until it works", async () => {
    const first = waterHome();
    first.cylinder.limitCelsius = 56;
    await first.run(3 * 24 + 6);
    expect([...first.raised]).toEqual(["DISINFECTION_FAILED"]);
    const { water, run, alarms } = waterHome({ store: first.store, time: iso(first.clock.now()) });
    expect([hottestIn(await run(19)) < 58, alarms()]).toEqual([true, ["DISINFECTION_FAILED"]]);
    await run(4);
    expect([water.status().cylinder.disinfectedAt, alarms()]).toEqual([expect.stringMatching("2026-01-13"), []]);
  });

  test("a long away is cold, and ends with a disinfection before the return", async () => {
    const { water, targets, cylinder, run, raised } = waterHome({ time: "2026-01-13T00:00+01:00" });
    cylinder.used = false;
    targets.setAway({ celsius: 12, until: Date.parse("2026-01-17T15:00+01:00") });
    expect(callsIn(await run(4 * 24 + 11))).toEqual([]);
    await run(4);
    expect(water.status().cylinder.disinfectedAt).toMatch("2026-01-17T1");
    expect([cylinder.celsius > 55, ...raised]).toEqual([true]);
  });

  test("a dead sensor alarms and rations the week's calls, and its disinfection becomes overdue", async () => {
    const { cylinder, run, alarms } = waterHome();
    await run(48);
    const { read } = cylinder.thermometer;
    cylinder.thermometer.read = () => Promise.reject(new Error("Gone."));
    expect([callsIn(await run(24)), alarms()]).toEqual([["06:00-07:00", "16:00-17:00"], ["CYLINDER_SENSOR"]]);
    await run(27);
    expect(alarms()).toEqual(["CYLINDER_SENSOR", "DISINFECTION_FAILED"]);
    cylinder.thermometer.read = read;
    await run(2);
    expect(alarms()).toEqual([]);
  });

  test("a sensor that is stuck on hot vouches for no disinfection, and is given up", async () => {
    const { water, cylinder, run, alarms } = waterHome();
    cylinder.thermometer.read = async () => 62;
    expect(callsIn(await run(24))).toEqual(["16:00-17:00"]);
    expect([water.status().cylinder.disinfectedAt, alarms()]).toEqual([null, ["CYLINDER_SENSOR"]]);
  });

  test("calls without a rise alarm and are rationed, until the water has risen", async () => {
    const { water, cylinder, run, alarms } = waterHome();
    water.choose({ mode: "always" });
    cylinder.fired = false;
    expect([callsIn(await run(5)), alarms()]).toEqual([["23:04-00:04", "02:04-03:04"], ["NO_HOT_WATER"]]);
    cylinder.fired = true;
    await run(2);
    expect([cylinder.celsius > 50, alarms()]).toEqual([true, []]);
  });

  test("a dry run raises no alarm about water that it does not heat", async () => {
    const heaterOf = ({ thermometer }) => ({ thermometer, relay: { set() {} } });
    const { run, raised } = waterHome({ settings: { dryRun: true }, heaterOf });
    await run(5 * 24);
    expect([...raised]).toEqual([]);
  });
});

describe("beside the heating", () => {
  test("its relay's failure is an alarm of its own, until that command works", async () => {
    const { water, cylinder, thermostat, run, alarms } = waterHome();
    const { set } = cylinder.relay;
    cylinder.relay.set = (on) => {
      if (on) throw new Error("It stays off.");
    };
    water.boost(30);
    thermostat.targets.setMode("hold", 21);
    await run(1, (hour) => 18 + hour);
    expect([alarms(), water.status().calling, thermostat.last.on]).toEqual([["HOT_WATER_FAILED"], null, true]);
    cylinder.relay.set = set;
    water.boost(30);
    await run(0.2);
    expect(alarms()).toEqual([]);
  });

  test.each([
    ["UNCALLED_HEAT", 16, (hour) => 19 + 1.2 * hour],
    ["NO_HEAT", 22, (hour) => 17 - 0.5 * hour],
  ])("a call for hot water is no cause for %s, but an endless one hides nothing", async (code, target, room) => {
    const outcomes = [];
    for (const [mode, hours] of [
      ["off", 2.5],
      ["always", 2.5],
      ["always", 5.5],
    ]) {
      const { water, targets, run, raised } = waterHome({ time: FRIDAY, heaterOf: sensorless });
      water.choose({ mode });
      targets.setMode("hold", target);
      await run(hours, room);
      outcomes.push(raised.has(code));
    }
    expect(outcomes).toEqual([true, false, true]);
  });
});

test("a boiler's stored values change only so often a day, and then hot water stays on", async () => {
  const orders = [];
  const heaterOf = () => ({ relay: { flows: true, set: (on) => orders.push({ on, at: 0 }) } });
  const { water, run, clock } = waterHome({ heaterOf });
  for (let round = 0; round < 40; round++) {
    water.choose({ mode: round % 2 ? "off" : "always" });
    await run(0.25);
  }
  expect([callsIn(orders).length, orders.at(-1).on]).toEqual([13, true]);
  clock.advance(24 * HOUR);
  await run(0.1);
  expect(orders.at(-1).on).toBe(false);
});

test.each([
  ["the boiler's link", true, null],
  ["a relay of its own", false, true],
])("under RELAY_FAILED, hot water on %s says only what is known of its call", async (_, flows, calling) => {
  const { water, thermostat, run } = waterHome({ heaterOf: () => ({ relay: { flows, set() {} } }) });
  water.choose({ mode: "always" });
  await run(0.5);
  expect(water.status().calling).toBe(true);
  thermostat.alarms.set("RELAY_FAILED", true);
  expect(water.status().calling).toBe(calling);
});

const PIN = { pin: 27, activeLow: false };
const SHELLY = { type: "shelly", topic: "boiler" };
const PROBE = { type: "ds18b20", id: "28-000000000002" };

test.each([
  [{ hotWater: { sensor: PROBE } }, "needs either relay or"],
  [{ hotWater: { relay: { pin: 27 } } }, "needs both pin and activeLow"],
  [{ hotWater: { relay: { pin: 17, activeLow: true } } }, "is the heating's relay"],
  [{ relay: SHELLY, hotWater: { relay: { ...SHELLY, channel: 0 } } }, "is the heating's relay"],
  [{ hotWater: { opentherm: true } }, "needs the gateway"],
  [{ hotWater: { relay: PIN, sensor: { type: "ds18b20" } } }, "hotWater.sensor.id: needed"],
  [{ hotWater: { relay: PIN, sensor: PROBE } }, "each ds18b20 needs its id"],
  [
    { sensors: { inside: [PROBE] }, hotWater: { relay: PIN, sensor: { ...PROBE, name: "tank" } } },
    "also under sensors",
  ],
])("%j is refused", (settings, reason) => {
  expect(() => loadSettings(settingsFile(settings), {})).toThrow(reason);
});
