import { expect, test } from "vitest";
import { mean } from "../shared/numbers.ts";
import { generatedWeather } from "./generated-weather.ts";
import { SimulatedHome } from "./home.ts";
import { builtInHouse, HOUSE_NAMES } from "./houses.ts";

const terraced = builtInHouse("terraced", -7);
const homeOf = (spec = terraced, seed = 1) => new SimulatedHome(spec, generatedWeather(1), Date.UTC(2027, 0, 4), seed);

function day(home, seconds) {
  return Array.from({ length: 1440 }, (_, minute) => {
    for (let second = 0; second < 60; second += seconds) home.step(seconds, minute % 90 < 25);
    return home.airCelsius;
  });
}

test.each(HOUSE_NAMES)("%s behaves the same at steps of 1 and 60 seconds", (name) => {
  const [fine, coarse] = [0, 1].map(() => homeOf(builtInHouse(name, -7)));
  const [fineAir, coarseAir] = [day(fine, 1), day(coarse, 60)];
  expect(Math.max(...fineAir.map((air, minute) => Math.abs(air - coarseAir[minute])))).toBeLessThan(0.01);
  expect(coarse.fuelKwh / fine.fuelKwh).toBeCloseTo(1, 2);
  expect(coarse.time).toBe(Date.UTC(2027, 0, 5));
});

test("a seed fixes the day, however often the sensors are read", () => {
  const read = homeOf();
  expect([read.insideReading(), read.outsideReading()]).toEqual([homeOf().insideReading(), homeOf().outsideReading()]);
  expect(day(read, 60)).toEqual(day(homeOf(), 60));
  expect(day(homeOf(terraced, 2), 60)).not.toEqual(day(homeOf(), 60));
});

test("a call shorter than the ignition delay costs a start and gives no heat", () => {
  const [called, idle] = [homeOf(), homeOf()];
  called.step(terraced.ignitionSeconds, true);
  idle.step(terraced.ignitionSeconds, false);
  for (const home of [called, idle]) home.step(600, false);
  expect(called.airCelsius).toBe(idle.airCelsius);
  expect(called.fuelKwh).toBeCloseTo(terraced.startLossJoules / 3.6e6, 9);
});

test("the sensor trails a rising room by its lag, with noise, in sixteenths", () => {
  const home = homeOf();
  home.step(3600 - terraced.sensorLagSeconds, true);
  const earlier = home.airCelsius;
  home.step(terraced.sensorLagSeconds, true);
  const readings = Array.from({ length: 500 }, () => home.insideReading());
  expect(home.airCelsius - earlier).toBeGreaterThan(0.15);
  expect(mean(readings)).toBeCloseTo(earlier, 1);
  expect(readings.every((reading) => Number.isInteger(reading * 16))).toBe(true);
  expect(new Set(readings).size).toBeGreaterThan(1);
});

test("a broken boiler burns nothing, and an open window cools the room", () => {
  const [idle, broken, aired] = [homeOf(), homeOf(), homeOf()];
  broken.boilerBroken = true;
  aired.windowOpen = true;
  idle.step(900, false);
  broken.step(900, true);
  aired.step(900, false);
  expect([broken.fuelKwh, broken.airCelsius]).toEqual([0, idle.airCelsius]);
  expect(aired.airCelsius).toBeLessThan(idle.airCelsius - 0.5);
});
