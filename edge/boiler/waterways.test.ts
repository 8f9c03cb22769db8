import fc from "fast-check";
import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "../../shared/clock.ts";
import { Guard } from "./guard.ts";
import { safetySchema } from "./safety.ts";

/** It opens after so many minutes, and shuts at once. A lost one says nothing, and may be shut. */
function slowValve(minutes) {
  return {
    ordered: false,
    openFor: 0,
    lost: false,
    moves: 0,
    get troubled() {
      return this.lost;
    },
    get open() {
      return !this.lost && this.ordered && this.openFor > minutes;
    },
    set(open) {
      this.moves += Number(open !== this.ordered);
      [this.ordered, this.openFor] = [open, open && !this.lost ? this.openFor + 1 : 0];
    },
  };
}

/** A step a minute. A room is `{ wanted, inside, lost }`. */
function homeOf(valves) {
  const start = { monotonic: 0, restarted: false, idleMilliseconds: 0 };
  const guard = new Guard(safetySchema.parse({}), { set() {} }, start);
  let monotonic = 0;
  return (duration, rooms) =>
    Array.from({ length: duration / MINUTE }, () => {
      const [main, ...others] = valves.map((valve, index) => {
        const { wanted = false, inside = 19, lost = false } = rooms[index] ?? {};
        if (valve) valve.lost = lost;
        return { wanted, inside, valves: valve };
      });
      monotonic += MINUTE;
      const verdict = guard.pass({ ...main, others, monotonic, outside: 5 });
      return { ...verdict, ways: valves.map((valve) => valve?.open ?? true) };
    });
}

const room = fc.record({
  wanted: fc.boolean(),
  inside: fc.constantFrom(19, 19, 19, 2, 35, null),
  lost: fc.constantFrom(false, false, false, true),
});
const spell = fc.tuple(fc.integer({ min: 1, max: 25 }), fc.array(room, { minLength: 4, maxLength: 4 }));

test("the source never runs without a way for the water, whatever the rooms want and the valves do", () => {
  const delays = fc.array(fc.integer({ min: 0, max: 6 }), { minLength: 1, maxLength: 4 });
  let burned = 0;
  const property = fc.property(delays, fc.array(spell, { maxLength: 30, size: "max" }), (minutes, spells) => {
    const live = homeOf(minutes.map(slowValve));
    const steps = spells.flatMap(([length, rooms]) => live(length * MINUTE, rooms));
    burned += steps.filter(({ on }) => on).length;
    expect(steps.filter(({ on, ways }) => on && !ways.includes(true))).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
  expect(burned).toBeGreaterThan(1000);
});

test("the source waits for a slow valve, and the last one stays open for the pump", () => {
  const live = homeOf([slowValve(4), slowValve(4)]);
  live(HOUR, [{ wanted: true }]);
  live(HOUR, []);
  const call = live(10 * MINUTE, [{}, { wanted: true }]);
  expect(call.map(({ on }) => Number(on)).join("")).toBe("0000111111");
  expect(call[0].rule).toBe("valves");
  const tooHot = live(12 * MINUTE, [{}, { inside: 35 }]);
  expect(tooHot.map(({ ways }) => Number(ways[1])).join("")).toBe("111111111100");
});

test("frost in any room starts the source, for that room alone", () => {
  const live = homeOf([slowValve(1), slowValve(1), slowValve(1)]);
  expect(live(HOUR, [{}, {}, { inside: 3 }]).at(-1)).toMatchObject({
    on: true,
    rule: "frost",
    ways: [false, false, true],
  });
});

test("a room with a lost valve calls only against frost, and then another gives the water its way", () => {
  const live = homeOf([slowValve(1), slowValve(1), slowValve(1)]);
  const lost = { wanted: true, lost: true };
  expect(live(HOUR, [{}, {}, lost]).some(({ on }) => on)).toBe(false);
  expect(live(HOUR, [{ wanted: true }, {}, lost]).at(-1).on).toBe(true);
  const frost = live(HOUR, [{}, { inside: 15 }, { ...lost, inside: 3 }]).at(-1);
  expect(frost).toMatchObject({ on: true, ways: [false, true, false] });
});

test.each([
  ["is shut, and the others are heated", slowValve(1), true],
  ["and has no valve stops the source", undefined, false],
])("a room that is too hot %s", (_, valve, on) => {
  const live = homeOf([slowValve(1), valve]);
  expect(live(HOUR, [{ wanted: true }, { wanted: true, inside: 35 }]).at(-1)).toMatchObject({ on, ways: [true, !on] });
});

test("an exercise that a call cuts short is made up for", () => {
  const valves = [slowValve(1), slowValve(3)];
  const live = homeOf(valves);
  live(HOUR, [{ wanted: true }]);
  live(6 * DAY - HOUR + 2 * MINUTE, []);
  expect(valves[1].ordered).toBe(true);
  live(HOUR, [{ wanted: true }]);
  expect(live(HOUR, []).filter(({ ways }) => ways[1])).toHaveLength(7);
});

test("in a summer every valve is moved both ways, and the pump is run, each week", () => {
  const valves = [slowValve(3), slowValve(3)];
  const live = homeOf(valves);
  live(DAY, []);
  for (const _week of [1, 2]) {
    for (const valve of valves) valve.moves = 0;
    const burning = live(7 * DAY, []).filter(({ on }) => on);
    expect([valves.map(({ moves }) => moves), burning.length]).toEqual([[2, 2], 3]);
  }
});
