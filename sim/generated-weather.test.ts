import { expect, test } from "vitest";
import { HOUR } from "../shared/clock.ts";
import { mean } from "../shared/numbers.ts";
import { generatedWeather } from "./generated-weather.ts";

const weather = generatedWeather(1);
const monthOf = (month) =>
  Array.from({ length: 5 * 720 }, (_, hour) => weather.at(Date.UTC(2025 + (hour % 5), month) + (hour / 5) * HOUR));

test.each([
  [0, [1, 6], [15, 45]],
  [6, [15, 20], [170, 260]],
])("month %d has a maritime climate", (month, [coldest, warmest], [dullest, brightest]) => {
  const celsius = mean(monthOf(month).map((hour) => hour.outsideCelsius));
  const sun = mean(monthOf(month).map((hour) => hour.sunWattsPerSquareMetre));
  expect(celsius).toBeGreaterThan(coldest);
  expect(celsius).toBeLessThan(warmest);
  expect(sun).toBeGreaterThan(dullest);
  expect(sun).toBeLessThan(brightest);
});

test("the seed and the moment fix the weather, and nights are dark", () => {
  const midnight = Date.UTC(2027, 5, 21);
  expect(generatedWeather(1).at(midnight)).toEqual(weather.at(midnight));
  expect(generatedWeather(2).at(midnight)).not.toEqual(weather.at(midnight));
  expect(weather.at(midnight).sunWattsPerSquareMetre).toBe(0);
});
