import fc from "fast-check";
import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE, SECOND } from "../../shared/clock.ts";
import { presetSet } from "../../shared/presets.ts";
import { thermostatAt } from "../../test/support/room.ts";
import { plainReadings } from "../readings.ts";
import { Guard, safetySchema } from "./guard.ts";

const SAFETY = safetySchema.parse({});
const FRESH = { monotonic: 0, restarted: false, idleMilliseconds: 0 };

/** The rules that hold whatever happens, checked on a list of steps. */
function expectSafe(steps) {
  const switches = steps.filter((step, index) => step.on !== (steps[index - 1]?.on ?? false));
  const starts = switches.filter(({ on }) => on);
  const broken = [
    ...switches.filter((step, index) => index > 0 && step.monotonic - switches[index - 1].monotonic < 3 * MINUTE),
    ...starts.filter((step, index) => index >= 6 && step.monotonic - starts[index - 6].monotonic < HOUR),
  ];
  let [switchedAt, blindSince] = [Number.NEGATIVE_INFINITY, undefined];
  steps.forEach((step, index) => {
    const { monotonic, on, inside, outside } = step;
    if (switches.includes(step)) switchedAt = monotonic;
    const free = monotonic - switchedAt >= 3 * MINUTE;
    const started = switchedAt === monotonic;
    const mayStart =
      starts.filter((start) => start.monotonic <= monotonic && monotonic - start.monotonic <= HOUR).length < 6;
    if (on && (free || started) && (inside >= 31 || (inside === null && outside !== null && outside >= 5)))
      broken.push(step);
    if (!on && (free || started) && mayStart && inside !== null && inside < 5) broken.push(step);
    blindSince = inside === null ? (blindSince ?? index) : undefined;
    if (blindSince === undefined) return;
    const from = monotonic - HOUR;
    let burned = 0;
    for (let at = index; at > blindSince && steps[at].monotonic > from; at--) {
      if (steps[at - 1].on) burned += steps[at].monotonic - Math.max(from, steps[at - 1].monotonic);
    }
    if (burned > 12 * MINUTE) broken.push(step);
  });
  expect(broken).toEqual([]);
}

const reading = fc.oneof(
  fc.constantFrom(null, null, 85, 2, 35, 18, 18),
  fc.double({ min: -200, max: 200, noNaN: true }),
);
/** Conditions last a while, or nothing that takes an hour would ever happen. */
const spells = (extra) =>
  fc.array(
    fc.record({
      steps: fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 150 })),
      seconds: fc.integer({ min: 10, max: 60 }),
      inside: reading,
      outside: reading,
      ...extra,
    }),
    { maxLength: 40, size: "max" },
  );

test("the guard's rules hold for any readings and commands", () => {
  const property = fc.property(spells({ wanted: fc.constantFrom("on", "off", "flicker") }), (spells) => {
    let [level, monotonic] = [undefined, 0];
    const guard = new Guard(
      SAFETY,
      {
        set: (on) => {
          level = on;
        },
      },
      FRESH,
    );
    const steps = spells.flatMap(({ steps, seconds, inside, outside, wanted }) =>
      Array.from({ length: steps }, (_, index) => {
        [level, monotonic] = [undefined, monotonic + seconds * SECOND];
        guard.pass({
          monotonic,
          inside,
          outside,
          wanted: wanted === "on" || (wanted === "flicker" && index % 2 === 0),
        });
        if (level === undefined) throw new Error("The relay was not set again.");
        return { monotonic, inside, outside, on: level };
      }),
    );
    expectSafe(steps);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test("they hold through the whole thermostat, for any pattern, wish and clock jump", () => {
  const extra = {
    wish: fc.constantFrom(undefined, "off", "schedule", 5, 30),
    jump: fc.oneof(
      fc.constant(0),
      fc.integer({ min: -400 * DAY, max: 400 * DAY }),
      fc.integer({ min: -HOUR, max: HOUR }),
    ),
  };
  const pattern = fc.array(fc.nat(10), { minLength: 6, maxLength: 6 });
  const property = fc.property(
    fc.constantFrom("adaptive", "classic"),
    pattern,
    spells(extra),
    (strategy, pattern, spells) => {
      const { thermostat, targets, clock } = thermostatAt("2027-01-04T12:00:00Z", { strategy });
      const groups = [{ tempdif: 1, outtempdif: 15, best: { pattern, score: null, runs: 0 }, alternatives: [] }];
      thermostat.shelf.offer({ ...presetSet(strategy), version: 1, groups });
      const steps = spells.flatMap(({ steps, seconds, inside, outside, wish, jump }) => {
        clock.jumpTo(clock.now() + jump);
        if (typeof wish === "number") targets.setTarget(wish);
        else if (wish) targets.setMode(wish);
        return Array.from({ length: steps }, () => {
          clock.advance(seconds * SECOND);
          return thermostat.step(plainReadings(inside, outside));
        });
      });
      expectSafe(steps);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("the pump runs for one shortest burn after a week's rest, counted across restarts", () => {
  const first = thermostatAt("2027-07-01T00:00:00Z");
  first.targets.setMode("off");
  expect(first.live(4 * 1440 + 1, 24, 22).some(({ on }) => on)).toBe(false);
  const burning = thermostatAt("2027-07-05T00:00:00Z", {}, first.store)
    .live(4 * 1440, 24, 22)
    .map(({ on }) => on);
  expect([burning.indexOf(true), burning.filter(Boolean).length]).toEqual([3 * 1440, 3]);
});

test("frost protection works in off, and raises an alarm", () => {
  const { targets, live } = thermostatAt("2027-01-04T12:00:00Z");
  targets.setMode("off");
  expect(live(5, 5.2).at(-1)).toMatchObject({ on: false, alarms: [] });
  expect(live(5, 4.9).at(-1)).toMatchObject({ on: true, alarms: ["FROST"] });
  expect(live(20, (minute) => 5 + minute / 10).at(-1)).toMatchObject({ on: false, alarms: [] });
});

test("a relay that fails is reported, and tried again", () => {
  let broken = true;
  const guard = new Guard(SAFETY, { set: () => broken && expect.unreachable() }, FRESH);
  const input = { monotonic: 0, wanted: true, inside: 18, outside: 5 };
  expect(guard.pass(input).relayFailed).toBe(true);
  broken = false;
  expect(guard.pass(input)).toMatchObject({ on: true, relayFailed: false });
});

test("a control step that throws ends the burn", () => {
  const { thermostat, targets, live } = thermostatAt("2027-01-04T12:00:00Z");
  targets.setTarget(25);
  expect(live(20, 18).at(-1).on).toBe(true);
  thermostat.limp();
  expect([thermostat.last.on, thermostat.alarms.active]).toEqual([false, ["CONTROL_FAILED"]]);
});
