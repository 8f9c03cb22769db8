import { expect, test } from "vitest";
import { HOUR, MINUTE } from "../../../shared/clock.ts";
import { SetPoint } from "./set-point.ts";

const GRID = { lowest: 5, highest: 30, step: 0.5 };

/** The set points that are written for a run of steps, each laid over an open order in a burn. */
function written(steps, grid = GRID) {
  const point = new SetPoint();
  const chosen = steps.map(({ seen, ...step }) =>
    point.choose({ open: true, restedMilliseconds: 0, target: 20, ...step }, seen ?? step.inside, grid),
  );
  return chosen.filter((celsius, index) => celsius !== chosen[index - 1]);
}
const ramp = (from, to) => Array.from({ length: 61 }, (_, index) => from + ((to - from) * index) / 60);

test.each([
  ["open at the target", { inside: 19.8 }, 21.5],
  ["open in a cold room", { inside: 16 }, 20],
  ["open without any temperature", { inside: null }, 21.5],
  ["shut at the target", { open: false, inside: 20.2 }, 19],
  ["shut in a warm room", { open: false, inside: 20, target: 16 }, 16],
  ["shut by a window, within reach of the target", { open: false, inside: 9 }, 16],
  ["shut while the radiator still warms the valve", { open: false, inside: 20, seen: 27 }, 19],
  ["exercised in a summer room", { inside: 25, target: 7 }, 26.5],
  ["left open in a warm room once the pump has stopped", { inside: 21, target: 16, restedMilliseconds: HOUR }, 16],
  ["kept open while the pump runs on", { inside: 21, target: 16, restedMilliseconds: 9 * MINUTE }, 22.5],
  ["open after a long rest", { inside: 19.8, restedMilliseconds: 2 * HOUR }, 20],
  ["shut after a long rest", { open: false, inside: 20, target: 20.3, restedMilliseconds: 2 * HOUR }, 20.5],
  ["at the top of its range", { inside: 29.5, target: 30 }, 30],
])("a valve %s", (_, step, celsius) => {
  expect(written([step])).toEqual([celsius]);
});

test("a coarse grid is rounded away from the room", () => {
  const steps = [{ inside: 20 }, { open: false, inside: 19.8 }];
  expect(written(steps, { ...GRID, step: 1 })).toEqual([22, 18]);
});

test("a morning's warm-up and the swings after it take two writes", () => {
  const insides = [...ramp(16, 20.4), ...ramp(20.4, 19.6), ...ramp(19.6, 20.4)];
  expect(written(insides.map((inside) => ({ inside })))).toEqual([20, 21.5]);
});

test("a room that overheats is not followed", () => {
  expect(written(ramp(20, 26).map((inside) => ({ inside }))).at(-1)).toBe(23);
});

test("a valve on its own sensor stays open beside a hot radiator, and the second burn takes no write", () => {
  const burn = [...ramp(20, 28), ...ramp(28, 21)].map((seen) => ({ inside: 20, seen }));
  const first = written(burn, { ...GRID, highest: 35 });
  expect(first.length).toBeLessThanOrEqual(6);
  expect(first.at(-1)).toBeGreaterThanOrEqual(29);
  expect(written([...burn, ...burn], { ...GRID, highest: 35 })).toEqual(first);
});
