import { describe, expect, test } from "vitest";
import { builtInHouse, HOUSE_NAMES, randomHouse } from "./houses.ts";
import { HeatStores } from "./physics.ts";

const terraced = builtInHouse("terraced", -7);
const randomHouses = Array.from({ length: 300 }, (_, seed) => randomHouse(seed, -7));

function settled(spec, outside = -7) {
  const stores = new HeatStores(spec, 18, outside);
  stores.expose(outside, 0, 4, 0);
  let fuelJoules = 0;
  for (let minute = 0; minute < 40 * 1440; minute++) fuelJoules = stores.advance(60, true, false);
  const before = stores.boilerJoules;
  stores.advance(60, true, false);
  return { stores, watts: (stores.boilerJoules - before) / 60, fuelWatts: fuelJoules / 60 };
}

describe.each(HOUSE_NAMES)("%s", (name) => {
  const spec = builtInHouse(name, -7);

  test("stores what comes in and does not go out, and keeps to the flow limit", () => {
    const stores = new HeatStores(spec, 18, 0);
    const stored = () =>
      stores.air * spec.airJoulesPerKelvin +
      stores.mass * spec.massJoulesPerKelvin +
      stores.water * spec.waterJoulesPerKelvin +
      stores.slab * (spec.emitter.slabJoulesPerKelvin ?? 0);
    const before = stored();
    let hottest = 0;
    for (let minute = 0; minute < 3000; minute++) {
      stores.expose(5 * Math.sin(minute / 200), minute % 400, minute % 9, 200);
      stores.advance(60, minute % 500 < 300, minute % 700 < 20);
      hottest = Math.max(hottest, stores.water);
    }
    expect(stored() - before).toBeCloseTo(stores.boilerJoules + stores.gainedJoules - stores.lostJoules, 0);
    expect(hottest).toBeLessThanOrEqual(spec.flowLimitCelsius + 1e-9);
  });

  test("holds 21 °C on the design day, at its stated heat loss", () => {
    const { stores, watts } = settled(spec);
    expect(stores.air).toBeGreaterThan(21);
    // Radiant heat reaches the walls without passing the air, and so loses a little more.
    const ratio = watts / (stores.air + 7) / spec.heatLossWattsPerKelvin;
    expect(ratio).toBeGreaterThan(1);
    expect(ratio).toBeLessThan(1.07);
  });
});

test("a radiator's output grows with ΔT^1.3, and the boiler turns down to match", () => {
  const [low, high] = [35, 65].map((flowLimitCelsius) => settled({ ...terraced, flowLimitCelsius }));
  const excess = ({ stores }) => stores.water - stores.air;
  expect(Math.log(high.watts / low.watts) / Math.log(excess(high) / excess(low))).toBeCloseTo(1.3, 3);
  expect(high.stores.water).toBeCloseTo(65);
  expect(high.watts).toBeLessThan(terraced.boilerWatts);
});

test.each([
  [30, 0.97],
  [46, 0.915],
  [70, 0.86],
])("water of %d °C gives an efficiency of %d", (flowLimitCelsius, efficiency) => {
  const { watts, fuelWatts } = settled({ ...terraced, flowLimitCelsius });
  expect(watts / fuelWatts).toBeCloseTo(efficiency, 3);
});

test("wind cools, sun warms, and blinds hold back strong sun", () => {
  const airAfter = (sun, wind) => {
    const stores = new HeatStores(terraced, 18, 0);
    stores.expose(0, sun, wind, 0);
    for (let minute = 0; minute < 120; minute++) stores.advance(60, false, false);
    return stores.air;
  };
  const gain = (sun) => airAfter(sun, 4) - airAfter(0, 4);
  expect(airAfter(0, 12)).toBeLessThan(airAfter(0, 4) - 0.2);
  expect(gain(200)).toBeGreaterThan(0.1);
  expect(gain(800)).toBeLessThan(2 * gain(200));
});

test.each([
  ["heatLossWattsPerKelvin", 60, 400],
  ["massJoulesPerKelvin", 6e6, 50e6],
  ["waterJoulesPerKelvin", 0.2e6, 2e6],
  ["sensorLagSeconds", 180, 480],
])("random houses span the range of %s", (key, lowest, highest) => {
  const values = randomHouses.map((spec) => spec[key]);
  expect(Math.min(...values)).toBeGreaterThanOrEqual(lowest);
  expect(Math.min(...values)).toBeLessThan(1.15 * lowest);
  expect(Math.max(...values)).toBeLessThanOrEqual(highest);
  expect(Math.max(...values)).toBeGreaterThan(0.85 * highest);
});

test("random houses, some with a heated floor, hold 21 °C on the design day", () => {
  const some = randomHouses.slice(0, 25);
  expect(some.map((spec) => spec.emitter.kind)).toContain("floor");
  for (const spec of some) expect(settled(spec).stores.air).toBeGreaterThan(21);
});

test("an unknown house is refused with the names that exist", () => {
  expect(() => builtInHouse("constructor", -7)).toThrow(/terraced/);
});
