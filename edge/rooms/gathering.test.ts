import { expect, test } from "vitest";
import { MINUTE } from "../../shared/clock.ts";
import { Gathering } from "./gathering.ts";
import { Strain } from "./strain.ts";

/** A room that needs heat in `due` minutes, and can take `takes` minutes of it. At 0 it asks. */
function claimOf({ due = Number.POSITIVE_INFINITY, takes = 60, warm = false, flow, ...rest }) {
  const play = {
    warm,
    needsWithin: (wait) => (rest.lasts ?? due) <= wait,
    couldUse: (burn, wait) => burn <= takes && due <= wait,
    join: () => ({ heat: true, begin: "joined" }),
    ground() {},
  };
  const wish = { heat: due === 0, testing: false, flow: flow && { celsius: flow, lowFire: false } };
  return { wish, play, open: due === 0, unheard: false, worn: false, overheated: false, ...rest };
}

/** Gives the last minute's decision, with each room as `-`, `H` for heat, or `J` for a run that it joined with. */
function gathered() {
  const gathering = new Gathering();
  let minute = 0;
  return (minutes, ...rooms) => {
    const decisions = Array.from({ length: minutes }, () => gathering.decide(rooms.map(claimOf), minute++ * MINUTE));
    const { wishes, flow } = decisions.at(-1);
    return { rooms: wishes.map(({ heat, begin }) => (begin ? "J" : heat ? "H" : "-")).join(""), flow: flow?.celsius };
  };
}
const ASKS = { due: 0 };

test.each([
  ["nobody is heated while nobody asks", [{ due: 10 }, { due: 20, open: true }], "--"],
  ["a warm room that is nearly due joins", [ASKS, { due: 30, warm: true }, { due: 90, warm: true }], "HJ-"],
  ["unless it is nearly full", [ASKS, { due: 30, warm: true, takes: 2 }], "H-"],
  ["a small room gets the rooms that are due soonest", [{ due: 400 }, ASKS, { due: 100 }, { due: 200 }], "-HHH"],
  ["but none that is not due for a day", [{ due: 1400 }, ASKS, {}], "-H-"],
  ["nor one whose valve is worn", [{ due: 100, worn: true }, ASKS, { due: 200 }], "-HH"],
  ["nor one that cannot be asked", [{ due: 100, play: undefined }, ASKS, {}], "-H-"],
  ["a room without a valve is load already", [{ open: undefined }, ASKS, { due: 100 }], "-H-"],
  ["an open valve stays open for a room that can use it", [ASKS, { due: 300, open: true }], "HH"],
  [
    "a room that the guard will not hear brings no others in",
    [
      { ...ASKS, unheard: true },
      { due: 9, warm: true },
    ],
    "H-",
  ],
])("%s", (_, rooms, expected) => {
  expect(gathered()(1, ...rooms).rooms).toBe(expected);
});

test("ballast ends with the burn, and has no say in the flow", () => {
  const live = gathered();
  const ballast = { due: 100, flow: 70, open: true };
  expect(live(10, ballast, { ...ASKS, flow: 45 }, { ...ASKS, flow: 50 }, {})).toEqual({ rooms: "HHH-", flow: 50 });
  expect(live(1, ballast, {}, {}, {}).rooms).toBe("----");
});

test("a burn goes on for a room that would start the next at once", () => {
  const live = gathered();
  live(10, ASKS, {});
  expect(live(1, {}, { due: 10 }).rooms).toBe("-J");
});

test.each([
  ["a lone radiator's burn ends once its room can rest", {}, 40, "---"],
  ["and goes on while it cannot", {}, 10, "-H-"],
  ["a burn that overheats a room without a valve ends too", { open: undefined, overheated: true }, 40, "---"],
  ["and one that does not goes on", { open: undefined }, 40, "-H-"],
])("%s", (_, main, lasts, expected) => {
  expect(gathered()(6, main, { ...ASKS, lasts }, {}).rooms).toBe(expected);
});

test("a room's heat is not switched to and fro", () => {
  const live = gathered();
  const steps = [ASKS, {}, {}, {}, {}, ...Array(7).fill(ASKS)].map((room) => live(1, room, {}).rooms[0]);
  expect(steps.join("")).toBe("HHHH-------H");
});

test.each([
  [10, 0.1, false],
  [22, expect.closeTo(0.24, 1), false],
  [40, 1, true],
])("days of %d moves widen a room's band as they should", (moves, thrift, worn) => {
  const strain = new Strain();
  for (let sample = 0; sample < 3 * 288; sample++) {
    strain.step(Math.floor((sample * moves) / 288) % 2 === 0, false);
    strain.endSample();
  }
  expect([strain.habits("boiler").thrift, strain.worn]).toEqual([thrift, worn]);
});
