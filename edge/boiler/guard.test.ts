import fc from "fast-check";
import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE, SECOND } from "../../shared/clock.ts";
import { presetSet } from "../../shared/control/presets.ts";
import { thermostatAt } from "../../test/support/room.ts";
import { plainReadings } from "../readings.ts";
import { Guard } from "./guard.ts";
import { safetySchema } from "./safety.ts";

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
  let switchedAt = Number.NEGATIVE_INFINITY;
  for (const step of steps) {
    const { monotonic, on, inside, outside } = step;
    if (switches.includes(step)) switchedAt = monotonic;
    const free = monotonic - switchedAt >= 3 * MINUTE;
    const started = switchedAt === monotonic;
    const mayStart =
      starts.filter((start) => start.monotonic <= monotonic && monotonic - start.monotonic <= HOUR).length < 6;
    if (on && (free || started) && (inside >= 31 || (inside === null && outside !== null && outside >= 8)))
      broken.push(step);
    if (!on && (free || started) && mayStart && inside !== null && inside < 5) broken.push(step);
  }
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

test.each([-25, -5, 10, 25, null])(
  "blind, at %s °C outside, no wish and no estimate gets past the ceiling",
  (outside) => {
    const property = fc.property(
      fc.integer({ min: 30, max: 200 }),
      fc.integer({ min: -20, max: 30 }),
      (boilerKelvin, estimate) => {
        const [guard, need] = [new Guard(SAFETY, { set() {} }, FRESH), { boilerKelvin, outsideCelsius: 3 }];
        let on = 0;
        for (let minute = 0; minute < 6 * 1440; minute++) {
          const verdict = guard.pass({
            monotonic: minute * MINUTE,
            wanted: true,
            inside: null,
            outside,
            estimate,
            need,
          });
          if (minute >= 3 * 1440 && verdict.on) on++;
        }
        const around = (outside ?? 3) + 3;
        expect(around + (boilerKelvin * on) / (3 * 1440)).toBeCloseTo(
          Math.max(around, Math.min(27, around + boilerKelvin)),
          -0.3,
        );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 10 });
  },
);

test("blind, an estimate that is far too warm does not let the house freeze", () => {
  const [guard, need] = [new Guard(SAFETY, { set() {} }, FRESH), { boilerKelvin: 60, outsideCelsius: 3 }];
  const input = { wanted: false, inside: null, outside: -10, estimate: 20, need };
  const steps = Array.from({ length: 2880 }, (_, minute) => guard.pass({ ...input, monotonic: minute * MINUTE }));
  expect(-7 + (60 * steps.slice(1440).filter(({ on }) => on).length) / 1440).toBeCloseTo(8.5, 0);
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

test("a relay that cannot switch on is not cleared by switching off", () => {
  const relay = { set: (on) => on && expect.unreachable("stuck") };
  const guard = new Guard(SAFETY, relay, FRESH);
  const pass = (hours, wanted) => guard.pass({ monotonic: hours * HOUR, wanted, inside: 18, outside: 5 });
  expect([pass(0, true), pass(1, false)].map(({ relayProblem }) => relayProblem)).toEqual(
    Array(2).fill(expect.stringContaining("stuck")),
  );
  relay.set = () => {};
  expect([pass(2, false).relayFailed, pass(3, true).relayFailed]).toEqual([true, false]);
});

test("a control step that throws ends the burn", () => {
  const { thermostat, targets, live } = thermostatAt("2027-01-04T12:00:00Z");
  targets.setTarget(25);
  expect(live(40, 18).at(-1).on).toBe(true);
  thermostat.limp();
  expect([thermostat.last.on, thermostat.alarms.active]).toEqual([false, ["CONTROL_FAILED"]]);
  const after = live(20, 18.1);
  expect([after[10].alarms, after[19].alarms]).toEqual([["CONTROL_FAILED"], []]);
});
