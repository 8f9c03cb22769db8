import { describe, expect, test } from "vitest";
import {
  failAfterLearning,
  hoursToAlarm,
  lifeOf,
  nearTarget,
  neverASensor,
  rangeOf,
  START,
  withSpell,
} from "../bench/blind/trial.ts";
import { DAY, HOUR } from "../shared/clock.ts";
import { generatedWeather } from "../sim/generated-weather.ts";
import { SimulatedHome } from "../sim/home.ts";
import { builtInHouse } from "../sim/houses.ts";
import { alarmsOf, burned, cosim, cosimHeating, daily, live } from "./support/cosim.ts";

const weather = generatedWeather(3);
const steady = (celsius) => withSpell(weather, 0, celsius);

async function livedIn(name, { met = weather, design = -7, schedule, start = START } = {}) {
  const home = new SimulatedHome(builtInHouse(name, design), met, start, 1);
  return { home, live: lifeOf(home, await cosimHeating(schedule)) };
}

function expectBetween(minutes, low, high) {
  const { lowest, highest } = rangeOf(minutes);
  expect(lowest).toBeGreaterThan(low);
  expect(highest).toBeLessThan(high);
}

const onChange = (threshold, last) => (celsius) => {
  if (!(Math.abs(celsius - last) < threshold)) last = celsius;
  return last;
};

// The strongest boiler, the slowest house, the lightest and the weakest. `bench:blind` has the two between them.
describe.each(["flat", "underfloor", "timber", "undersized"])("in the %s house", (name) => {
  test("the model carries the schedule through a dead or frozen sensor, at the design temperature", async () => {
    const { dead, frozen, working } = await failAfterLearning(
      builtInHouse(name, -7),
      weather,
      await cosimHeating(),
      -7,
    );
    expect(nearTarget(dead)).toBeGreaterThan(0.9);
    expect(alarmsOf(dead)).toEqual(["SENSOR_STALE"]);
    expect(Math.max(...frozen.map(hoursToAlarm))).toBeLessThan(12);
    expect(alarmsOf(frozen.flat())).toEqual(["SENSOR_STUCK"]);
    expectBetween([dead, ...frozen].flat(), 10, 24);
    expect(alarmsOf(working)).toEqual([]);
  });

  test.each([
    [-7, -7],
    [-25, -5],
    [-25, -25],
  ])("built for %d °C, with no sensor ever, it neither freezes nor cooks at %d °C", async (design, outside) => {
    expectBetween(
      await neverASensor(builtInHouse(name, design), steady(outside), await cosimHeating(), 6 * DAY),
      3,
      31,
    );
  });
});

describe("a reading that stands still", () => {
  test.each([
    [16.9, 14, -5],
    [20.5, 20.5, 5],
    [20.25, 20.5, 0],
    [30, 20.5, 5],
    [7, 20.5, 5],
  ])("at %d °C from the first boot, with a target of %d and %d outside, is doubted", async (value, target, outside) => {
    const { live } = await livedIn("timber", { met: steady(outside), schedule: daily(["00:00", target]) });
    const minutes = await live(3 * DAY, () => value);
    expect(hoursToAlarm(minutes)).toBeLessThan(12);
    expectBetween(minutes, 5, 31);
    expect((await live(HOUR)).at(-1).alarms).toEqual([]);
  });

  test("exactly at a constant target is found out by a rest, though the model holds the room there", async () => {
    const { live } = await livedIn("underfloor", { met: steady(2), schedule: daily(["00:00", 20.5]) });
    await live(5 * DAY);
    const minutes = await live(DAY, () => 20.5);
    expect(hoursToAlarm(minutes)).toBeLessThan(12);
    expectBetween(minutes, 18.5, 22);
  });

  test.each([
    ["underfloor", 0.5, "2027-01-04"],
    ["underfloor", 1, "2027-04-05"],
    ["undersized", 1, "2027-01-04"],
  ])(
    "is no fault in the %s house, held steady on a sensor that reports at %d °C, from %s",
    async (name, threshold, date) => {
      const { live } = await livedIn(name, { schedule: daily(["00:00", 20.5]), start: Date.parse(date) });
      const sensor = onChange(threshold);
      // Until it has moved once, nothing says how coarse it is.
      await live(8 * HOUR, sensor);
      expect(alarmsOf(await live(8 * DAY, sensor))).toEqual([]);
    },
  );

  test("a second time in a day is doubted as quickly, and does not overheat the room", async () => {
    const { live } = await livedIn("terraced", { met: steady(8), design: -14, schedule: daily(["00:00", 20.5]) });
    await live(4 * DAY);
    for (const _ of [1, 2]) {
      expectBetween(await live(6 * HOUR, () => 18.7), 19, 23.5);
      await live(6 * HOUR);
    }
  });

  test.each([
    ["flickers", (minute) => 16.9 + 0.1 * (Math.floor(minute / 30) % 2)],
    ["blips every 8 hours", (minute) => (minute % 480 === 470 ? 16.8 : 16.9)],
  ])("is given up for good, though it %s", async (_, value) => {
    const { live } = await livedIn("timber", { met: steady(-5), schedule: daily(["00:00", 14]) });
    await live(3 * DAY);
    const minutes = await live(2 * DAY, (_, minute) => value(minute));
    expect(hoursToAlarm(minutes)).toBeLessThan(12);
    expectBetween(minutes, 9, 24);
  });

  test("is doubted also while the boiler is taken for dead", async () => {
    const room = (minute) => (minute < 300 ? live(19 - minute / 100, minute) : 16);
    const steps = await cosim(600, (minute) => ({ inside: room(minute), outside: 12 }));
    expect([steps[300].alarms, steps.at(-1).alarms]).toEqual([["NO_HEAT"], ["NO_HEAT", "SENSOR_STUCK"]]);
  });

  test("withholds no heat from a room that stood still unheated", async () => {
    const room = (minute) => (minute < 60 ? 20.2 - 0.2 * Math.floor(minute / 25) : 19.8);
    const schedule = daily(["17:00", 20.5], ["22:00", 16]);
    const steps = await cosim(500, (minute) => ({ inside: room(minute), outside: 17 }), { schedule });
    expect(burned(steps.slice(400))).toBeGreaterThan(10);
  });

  test("is no fault in mild weather", async () => {
    expect(alarmsOf(await cosim(3000, () => ({ inside: 21, outside: 16 })))).toEqual([]);
  });
});

describe("without a model", () => {
  test.each([4, -25])("the duty follows what the house has needed, and %d °C outside", async (outside) => {
    // The first model takes 16 hours and a night's job.
    const met = withSpell(steady(-5), START + 14 * HOUR, outside);
    const { live } = await livedIn("terraced", { met, design: -25, schedule: daily(["00:00", 20]) });
    await live(14 * HOUR);
    expectBetween(await live(3 * DAY, () => null), 15, 27);
  });

  test("or an outside temperature, a cold snap does not freeze the house", async () => {
    const home = new SimulatedHome(builtInHouse("timber", -10), withSpell(steady(3), START + 3 * DAY, -10), START, 1);
    const heating = await cosimHeating();
    const live = lifeOf(home, (time, inside, outside) => heating(time, inside, inside && outside));
    await live(3 * DAY);
    expectBetween(await live(3 * DAY, () => null), 6, 27);
  });

  test("the boiler rests in warm weather, and burns longer the colder it is", async () => {
    const duties = [];
    for (const outside of [15, 4, -7, -25])
      duties.push(burned(await cosim(1440, () => ({ inside: null, outside }))) / 1440);
    expect(duties).toEqual([0, expect.closeTo(0.1, 1), expect.closeTo(0.33, 1), expect.closeTo(0.56, 1)]);
  });
});

test("a target of 30 °C does not cook a blind house", async () => {
  const { live } = await livedIn("timber", {
    schedule: daily(["00:00", 20.5])
      .map((entry) => ({ ...entry, days: ["mon"] }))
      .concat({ days: ["fri"], at: "12:00", target: 30 }),
  });
  await live(3 * DAY);
  expectBetween(await live(3 * DAY, () => null), 18, 27);
});

test("the estimate warns of frost when a blind house cannot be kept warm, and only a reading ends that", async () => {
  const { live } = await livedIn("undersized", { met: withSpell(weather, START + 4 * DAY, -35) });
  await live(4 * DAY);
  const minutes = await live(3 * DAY, () => null);
  const warned = minutes.findIndex(({ alarms }) => alarms.includes("FROST"));
  expect(minutes[warned].air).toBeGreaterThan(2);
  expect(minutes[warned].air).toBeLessThan(9);
  expect(minutes.slice(warned).every(({ alarms }) => alarms.includes("FROST"))).toBe(true);
});

describe("an alarm stands until its cause is gone", () => {
  const sunny = {
    ...weather,
    at: (time) => ({ ...weather.at(time), sunWattsPerSquareMetre: 2 * weather.at(time).sunWattsPerSquareMetre }),
  };

  test.each([
    ["timber", 10],
    ["flat", 19],
    ["underfloor", 10],
  ])("the sun does not clear NO_HEAT in the %s house, and a repair at %d:00 does", async (name, hour) => {
    const { home, live } = await livedIn(name, { met: sunny, start: Date.parse("2027-02-22T00:00:00Z") });
    await live(3 * DAY);
    home.boilerBroken = true;
    const broken = (await live(7 * DAY + (hour - 1) * HOUR)).map(({ alarms }) => alarms.includes("NO_HEAT"));
    expect(broken.indexOf(true)).toBeGreaterThan(0);
    expect(broken.lastIndexOf(false)).toBe(broken.indexOf(true) - 1);
    home.boilerBroken = false;
    expect((await live(name === "underfloor" ? 12 * HOUR : 4 * HOUR)).at(-1).alarms).toEqual([]);
  });

  test("a heater that is plugged in each evening does not clear NO_HEAT", async () => {
    const room = (minute) => {
      const evening = (minute % 1440) - 8 * 60;
      return Math.max(11, 19 - minute / 60) + Math.max(0, 3 - Math.abs(evening - 180) / 60);
    };
    const steps = await cosim(2880, (minute) => ({ inside: live(room(minute), minute), outside: 4 }));
    expect(steps.slice(240).every(({ alarms }) => alarms.includes("NO_HEAT"))).toBe(true);
  });

  test.each([
    ["terraced", 0.5],
    ["leaky", 1],
  ])("a dead boiler in the %s house is still named behind a sensor that reports at %d °C", async (name, threshold) => {
    const { home, live } = await livedIn(name, { met: steady(0) });
    const sensor = onChange(threshold);
    await live(5 * DAY, sensor);
    home.boilerBroken = true;
    expect((await live(DAY, sensor)).at(-1).alarms).toEqual(["NO_HEAT"]);
  });

  test("a heavy house that stays far too cold through a short morning is named before it ends", async () => {
    const steps = await cosim(125, (minute) => ({ inside: live(16.9 - minute / 900, minute), outside: 8 }));
    expect(steps.at(-1).alarms).toEqual(["NO_HEAT"]);
  });

  test("a boiler that lets the room sink slowly in hard frost is named only when it is 2 °C short", async () => {
    const steps = await cosim(660, (minute) => ({ inside: live(20.4 - minute / 300, minute), outside: -10 }));
    expect([alarmsOf(steps.slice(0, 550)), steps.at(-1).alarms]).toEqual([[], ["NO_HEAT"]]);
  });

  test("draughts that a coarse sensor holds for an hour do not clear NO_HEAT", async () => {
    const room = (minute) => (minute < 240 ? live(20 - minute / 60, minute) : 16.3 - Math.floor(minute / 60) / 20);
    const dip = (minute) => (minute >= 240 && minute % 120 >= 60 ? 0.9 : 0);
    const schedule = daily(["10:00", 20.5], ["14:00", 16]);
    const steps = await cosim(780, (minute) => ({ inside: room(minute) - dip(minute), outside: 8 }), { schedule });
    expect(steps.slice(235).every(({ alarms }) => alarms.includes("NO_HEAT"))).toBe(true);
  });

  test.each([
    ["stays hot", 0, ["UNCALLED_HEAT"]],
    ["cools as after a stove", 1, []],
  ])("a room that warms in the evening with the relay off, and %s", async (_, cooling, alarms) => {
    const room = (hours) => 21 + 3 * Math.min(1, Math.max(0, hours - 1)) - cooling * Math.max(0, hours - 4);
    const steps = await cosim(390, (minute) => ({ inside: live(room(minute / 60), minute) }), {
      start: "2027-01-04T16:00:00Z",
    });
    expect([alarmsOf(steps.slice(0, 290)), alarmsOf(steps)]).toEqual([[], alarms]);
  });

  test("a cool night does not clear UNCALLED_HEAT while the room stays far too warm", async () => {
    const room = (minute) =>
      Math.min(20.6 + minute / 60, 28) -
      (minute > 600 ? Math.min(2, (minute - 600) / 100) : 0) -
      Math.max(0, minute - 1200) / 60;
    const steps = await cosim(1500, (minute) => ({ inside: live(room(minute), minute) }));
    expect(steps.slice(300, 1400).every(({ alarms }) => alarms.includes("UNCALLED_HEAT"))).toBe(true);
    expect(steps.at(-1).alarms).toEqual([]);
  });

  test("losing the sensor does not clear FROST", async () => {
    const steps = await cosim(600, (minute) => ({ inside: minute < 10 ? live(3, minute) : null }));
    expect([steps[5].alarms, steps.at(-1).alarms]).toEqual([["FROST"], ["FROST", "SENSOR_STALE"]]);
  });
});

describe("a step that no room can make", () => {
  test("fires no boiler and raises no alarm before the next report puts it right", async () => {
    const steps = await cosim(150, (minute) => ({ inside: minute < 50 ? 22 : minute < 110 ? 0 : 21.9 }));
    expect([burned(steps), alarmsOf(steps)]).toEqual([0, []]);
  });

  test.each([
    ["held", () => 0, "SENSOR_STUCK"],
    ["flickering", (minute) => live(0, minute), "SENSOR_STALE"],
  ])("is not believed, though %s for two days", async (_, value, alarm) => {
    const steps = await cosim(2900, (minute) => ({
      inside: minute < 20 ? live(22, minute) : value(minute),
      outside: 18,
    }));
    expect([burned(steps), alarmsOf(steps)]).toEqual([0, [alarm]]);
  });

  test("does not outrank the truth by coming first", async () => {
    const steps = await cosim(30, (minute) => ({ inside: minute < 10 ? 0 : 22 }));
    expect(steps.at(-1)).toMatchObject({ boiler: false, alarms: [] });
  });

  test("is believed once the new values move as a room does", async () => {
    const steps = await cosim(150, (minute) => ({ inside: live(minute < 20 ? 24 : 12 + minute / 60, minute) }));
    expect([steps[60].boiler, steps.at(-1).boiler, steps.at(-1).alarms]).toEqual([false, true, []]);
  });
});

test("a first reading that is late raises no alarm and fires no boiler", async () => {
  const steps = await cosim(30, (minute) => ({ inside: minute < 4 ? null : 22, outside: -5 }));
  expect([burned(steps), alarmsOf(steps)]).toEqual([0, []]);
});
