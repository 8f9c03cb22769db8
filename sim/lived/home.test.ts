import { expect, test } from "vitest";
import { DAY, HOUR } from "../../shared/clock.ts";
import { mean, sum } from "../../shared/numbers.ts";
import { generatedWeather } from "../generated-weather.ts";
import { LivedHome } from "./home.ts";
import { LIVED_NAMES, livedHome, randomHome } from "./spec.ts";
import { zoned } from "./zoned.ts";

const [weather, MIDNIGHT] = [generatedWeather(3), Date.parse("2027-01-03T23:00:00Z")];
const homeOf = (name, seed = 1) => new LivedHome(livedHome(name, -7), weather, MIDNIGHT, seed);

function live(home, minutes, called = () => home.airCelsius < 20.5) {
  return Array.from({ length: minutes }, (_, minute) => {
    const [on, fuelBefore] = [called(minute), home.fuelKwh];
    home.step(60, on);
    const { airCelsius: air, fuelKwh, burnerStarts } = home;
    return { on, air, burnerStarts, fired: fuelKwh > fuelBefore, read: home.insideReading() };
  });
}

test.each(LIVED_NAMES)("the rooms of %s lose no heat on the way, and get no more than the fuel has", (name) => {
  const home = homeOf(name);
  const { rooms, plant } = home;
  const stored = () =>
    sum(rooms.all.flatMap((room) => Object.entries(room.joulesPerKelvin).map(([part, joules]) => joules * room[part])));
  const before = stored();
  live(home, 2880);
  expect((stored() - before + rooms.lostJoules) / (plant.givenJoules + rooms.gainedJoules)).toBeCloseTo(1, 6);
  expect(plant.givenJoules / 3.6e6 / home.fuelKwh).toSatisfy((share) => share > 0.8 && share <= 1);
});

test("under one long call, wax valves hold the other rooms, and a boiler that cannot turn down cycles", () => {
  const [combi, old] = [homeOf("family"), homeOf("old-boiler")];
  const [modulated, cycled] = [combi, old].map((home) => live(home, 360, () => true));
  expect(cycled.at(-1).burnerStarts).toBeGreaterThan(2 * modulated.at(-1).burnerStarts);
  const rests = cycled
    .map(({ fired }) => Number(fired))
    .join("")
    .match(/(?<=1)0+(?=1)/g);
  expect(Math.min(...rests.map(({ length }) => length))).toBeGreaterThanOrEqual(9);
  expect(combi.airCelsius).toBeGreaterThan(22);
  expect(combi.rooms.all[3].air).toBeLessThan(19.5);
  expect(combi.plant.returnCelsius).toBeLessThan(combi.plant.flowCelsius);
});

test("a motor valve that is shut keeps its room cold, and a boiler on one small radiator cycles", () => {
  const [lone, all] = [[2], [0, 1, 2, 3]].map((open) => {
    const home = new LivedHome(zoned(livedHome("family", -7), "boiler", 4), weather, MIDNIGHT, 1);
    for (const zone of [0, 1, 2, 3]) home.plant.moveValve(zone, Number(open.includes(zone)));
    live(home, 240, () => true);
    return home;
  });
  expect([lone.airCelsius < 18, lone.rooms.all[2].air > 20, all.airCelsius > 20]).toEqual([true, true, true]);
  expect(lone.burnerStarts).toBeGreaterThan(10 * all.burnerStarts);
});

test("a cylinder takes the boiler at its hours", () => {
  const minutes = live(homeOf("cylinder"), 420, (minute) => minute >= 300);
  expect([minutes[320].fired, minutes.slice(331, 355).some(({ fired }) => fired), minutes[385].fired]).toEqual([
    true,
    false,
    true,
  ]);
});

test.each([
  ["family-0.5", 0.5, 55],
  ["family-1", 1, 60],
])("the sensor of %s speaks only at %d °C of change, or after %d minutes", (name, threshold, heartbeat) => {
  const minutes = live(homeOf(name), 1440, (minute) => minute % 240 < 90);
  const reports = minutes.flatMap(({ read }, at) => (read === minutes[at - 1]?.read ? [] : { read, at }));
  expect(reports.length).toBeGreaterThan(20);
  reports.slice(1).forEach(({ read, at }, index) => {
    expect(Math.abs(read - reports[index].read) > threshold - 1e-3 || at - reports[index].at >= heartbeat).toBe(true);
  });
});

test("a forecast errs, and more so further ahead", () => {
  const [home, errors] = [homeOf("family"), [[], []]];
  for (let day = 0; day < 20; day++) {
    for (const [index, { at, celsius }] of [home.forecast()[1], home.forecast()[40]].entries())
      errors[index].push(Math.abs(celsius - weather.at(at).outsideCelsius));
    home.step((DAY + HOUR) / 1000, false);
  }
  expect(mean(errors[0])).toBeGreaterThan(0.2);
  expect(mean(errors[1])).toBeGreaterThan(1.5 * mean(errors[0]));
});

test("the seed fixes the household, whatever the heating does", () => {
  const doors = (seed, called) => {
    const home = homeOf("family", seed);
    return Array.from({ length: 24 }, () => live(home, 60, () => called) && home.rooms.links[0].open);
  };
  expect(doors(1, true)).toEqual(doors(1, false));
  expect(doors(2, true)).not.toEqual(doors(1, true));
});

test("random homes draw every trait, and stay within what a house can do", () => {
  const specs = Array.from({ length: 60 }, (_, seed) => randomHome(seed, -7));
  const all = specs.map(({ description }) => description).join();
  for (const trait of "combi|cylinder|furnace|electric|compensated|one output|floor|wired|0.2|0.5|1 °C|sun|stove".split(
    "|",
  ))
    expect(all).toContain(trait);
  for (const spec of specs) {
    const airs = live(new LivedHome(spec, weather, MIDNIGHT, 1), 1440).map(({ air }) => air);
    expect([Math.min(...airs) > 14, Math.max(...airs) < 32], spec.name).toEqual([true, true]);
  }
});
