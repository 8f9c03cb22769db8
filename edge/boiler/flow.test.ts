import fc from "fast-check";
import { expect, test } from "vitest";
import { MINUTE } from "../../shared/clock.ts";
import { FlowKeeper } from "./flow.ts";
import { Guard } from "./guard.ts";
import { safetySchema } from "./safety.ts";

const FRESH = { monotonic: 0, restarted: false, idleMilliseconds: 0 };
const LOW = { celsius: 35, lowFire: true };

/** What is asked for at each minute's report, with 35 °C planned. */
function asked(reports) {
  const keeper = new FlowKeeper();
  return reports.map((report, minute) => {
    const flow = keeper.follow(LOW, report, minute * MINUTE);
    keeper.commanded(flow, minute * MINUTE);
    return flow.celsius;
  });
}
const burning = (...flows) => flows.map((flow) => ({ flow, flame: true }));

test("the set point trails a burner that cannot turn down, so that it stays lit", () => {
  expect(asked(burning(30, 35, 37, 39, 41, 38, 35))).toEqual([35, 35, 36, 38, 40, 37, 35]);
});

test("it does not trail the tail of hot water", () => {
  expect(asked([...burning(35), { flow: 70, flame: true, hotWater: true }, ...burning(66, 50, 35)])).toEqual([
    35, 35, 35, 35, 35,
  ]);
});

test("a burner that does not light in warm water is asked for more, until it does", () => {
  expect(asked([...Array(3).fill({ flow: 36, flame: false }), ...burning(37)])).toEqual([35, 35, 43, 36]);
});

test("after hot water a burner that stays out is lit again", () => {
  const out = Array(4).fill({ flow: 40, flame: false });
  expect(asked([...burning(35, 35), { flow: 60, flame: true, hotWater: true }, ...out]).at(-1)).toBe(47);
});

test("a burner that goes out unless its set point is well ahead learns to be led", () => {
  const keeper = new FlowKeeper();
  let [flow, flame, starts] = [34, false, []];
  for (let minute = 0; minute < 600; minute++) {
    const call = keeper.follow(LOW, { flow, flame }, minute * MINUTE);
    keeper.commanded(call, minute * MINUTE);
    if (!flame && call.celsius >= flow + 3) starts.push(minute);
    flame = call.celsius >= flow + 3;
    flow += ((flame ? 40 : 30) - flow) / 20;
  }
  expect(starts.length).toBeLessThan(10);
  expect(flame).toBe(true);
});

test.each([
  ["a source that says nothing did as asked", undefined, { flame: 1, flow: 45 }],
  ["the reported flow counts", { flow: 46, flame: true }, { flame: 1, flow: 46 }],
  ["one that falls short is at its limit", { flow: 38, flame: true }, { flame: 1, flow: 45 }],
  ["a late set point counts", { flow: 38, setPoint: 38, flame: true }, { flame: 1, flow: 38 }],
  [
    "hot water heats no room",
    { flow: 60, flame: true, hotWater: true, watts: 2000 },
    { flame: 0, hotWater: 1, watts: 0 },
  ],
  ["defrosting costs, and heats none", { flow: 25, return: 33, flame: true, watts: 700 }, { flame: 0, watts: 700 }],
])("%s", (_, report, firing) => {
  const keeper = new FlowKeeper();
  keeper.commanded({ celsius: 45, lowFire: false }, 0);
  expect(keeper.firing(report)).toMatchObject(firing);
});

test("the guard passes no flow above the owner's highest, whatever is asked and read", () => {
  const step = fc.record({
    wanted: fc.boolean(),
    inside: fc.constantFrom(null, 2, 18, 35),
    flow: fc.option(fc.record({ celsius: fc.double(), lowFire: fc.boolean() }), { nil: undefined }),
  });
  fc.assert(
    fc.property(
      fc.option(fc.integer({ min: 25, max: 90 }), { nil: undefined }),
      fc.array(step),
      (maxFlowCelsius, steps) => {
        const set = (on, flow) => calls.push(on ? flow.celsius >= 22 && flow.celsius <= (maxFlowCelsius ?? 40) : !flow);
        const [calls, guard] = [[], new Guard(safetySchema.parse({ maxFlowCelsius }), { flows: true, set }, FRESH)];
        for (const [index, input] of steps.entries())
          guard.pass({ ...input, outside: -10, monotonic: 2 * index * MINUTE });
        expect(calls).toEqual(steps.map(() => true));
      },
    ),
    { seed: 14, numRuns: 300 },
  );
});

test("frost gets the highest flow, whatever was planned", () => {
  const guard = new Guard(safetySchema.parse({ maxFlowCelsius: 50 }), { flows: true, set() {} }, FRESH);
  expect(guard.pass({ monotonic: 0, wanted: true, flow: LOW, inside: 3, outside: 0 }).flow.celsius).toBe(50);
});

test.each([
  ["heat-pump", 20, 20, 10],
  ["heat-pump", 32, 3, 10],
  ["boiler", 20, 3, 3],
])("a %s in a room of %d °C runs for at least %d minutes, and rests for %d", (source, later, run, rest) => {
  const guard = new Guard(safetySchema.parse({}), { set() {} }, FRESH);
  const minutes = Array.from({ length: 60 }, (_, minute) => {
    const [wanted, inside] = [minute === 0 || minute > run, minute > 0 && minute <= run ? later : 20];
    return guard.pass({ monotonic: minute * MINUTE, wanted, inside, outside: 0, source }).on;
  });
  expect([minutes.indexOf(false), minutes.indexOf(true, run)]).toEqual([run, run + rest]);
});
