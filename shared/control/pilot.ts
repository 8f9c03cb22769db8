import { HOUR, SECOND } from "../clock.ts";
import { SETBACK_SWING } from "./comfort.ts";
import type { Foresight, Goal } from "./foresight.ts";
import { type Burn, joinedBurns, type Pattern, RUN_SECONDS } from "./pattern.ts";

/** The look-ahead for a start covers the time to the next decision and the boiler's ignition. */
const START_WAIT_MINUTES = 2;
const SETBACK_REST_MINUTES = 100;
/** Heat that is taken ahead of need stops this far short of a rise, and is for none further off, unless its start is near. */
const AHEAD = { kelvin: 0.3, most: 8 * HOUR, unlessDueMinutes: 60 };
/** For a pattern with no burn at all. */
const LEAST_BURN_MINUTES = 5;

/** Whether a burn of so many minutes is all that the room can take, or needs. */
export type Enough = (minutes: number) => boolean;

/** A pattern being played. */
export interface Flight {
  startedAt: number;
  goal: Goal;
  /** None once it has been trimmed. */
  burns: readonly Burn[];
}

export interface Steering {
  heat: boolean;
  /** A new object when a run begins. */
  flight: Flight | undefined;
}

/** The target that a burn is trimmed for. */
function ceilingOf({ celsius, setback }: Goal, { band }: Foresight): number {
  return setback ? celsius + SETBACK_SWING.above - band.above : celsius;
}

/** Whether `minutes` more is too much. Where the next start must wait, the swing is centred on the band. */
function tooMuch(foresight: Foresight, goal: Goal, burned: number, minutes: number): boolean {
  const { cycle, rest } = foresight.band;
  const short =
    cycle && goal.at <= foresight.current.at && !goal.setback
      ? foresight.shortfall(goal.celsius, minutes - 1, Math.max(rest, cycle - burned - minutes + 1))
      : 0;
  return foresight.overshoots(ceilingOf(goal, foresight) + short, minutes, "above");
}

/** The goal to start the boiler for, if any. */
function dueGoal(foresight: Foresight, waitMinutes: number): Goal | undefined {
  const goal = foresight.missed(waitMinutes);
  return goal && !foresight.overshoots(ceilingOf(goal, foresight), foresight.band.burn, "utmost") ? goal : undefined;
}

/** Whether the room can take so many minutes of heat now, which it would need within `waitMinutes` anyway. */
export function couldUse(foresight: Foresight, now: number, burnMinutes: number, waitMinutes: number): boolean {
  const [goal, { current }] = [foresight.missed(waitMinutes), foresight];
  if (!goal || (goal.at > now + AHEAD.most && !foresight.missed(Math.min(waitMinutes, AHEAD.unlessDueMinutes))))
    return false;
  const ahead = goal.setback ? goal : { ...goal, celsius: goal.celsius - AHEAD.kelvin };
  return !tooMuch(foresight, current.setback ? ahead : current, 0, burnMinutes);
}

/** Timing is the edge's job, so empty slots before the first burn are skipped. With no burn at all, the room still needs one. */
function burnsOf(pattern: Pattern): Burn[] {
  const [first = { from: 0, to: LEAST_BURN_MINUTES * 60 }, ...later] = joinedBurns(pattern);
  return [first, ...later].map(({ from, to }) => ({ from: from - first.from, to: to - first.from }));
}

/**
 * The adaptive strategy's one decision: start a pattern at the last moment that keeps the room in its band,
 * and trim it when the heat on its way is enough. The edge, its outlook and breeding all fly by this. With a longer
 * `waitMinutes`, it starts that much before the last moment.
 */
export function steer(
  flight: Flight | undefined,
  monotonic: number,
  foresight: Foresight,
  choose: (goal: Goal, enough: Enough | undefined) => Pattern,
  waitMinutes = START_WAIT_MINUTES,
): Steering {
  const enoughFor = (goal: Goal): Enough | undefined =>
    foresight.exact
      ? (minutes) => tooMuch(foresight, goal, 0, minutes + 1) || foresight.coasts(goal, minutes)
      : undefined;
  const begin = (goal: Goal | undefined): Steering => ({
    heat: goal !== undefined,
    flight: goal && {
      startedAt: monotonic,
      goal,
      burns: burnsOf(choose(goal, enoughFor(goal))),
    },
  });
  if (!flight) return begin(dueGoal(foresight, waitMinutes));

  const { goal, burns } = flight;
  const second = (monotonic - flight.startedAt) / SECOND;
  const resting = second < 60 * (foresight.band.cycle ?? 0) && { heat: false, flight: { ...flight, burns: [] } };
  if (burns.length === 0) return resting ? { heat: false, flight } : begin(dueGoal(foresight, START_WAIT_MINUTES));
  const rest = goal.setback ? SETBACK_REST_MINUTES : foresight.band.rest;
  if (foresight.coasts(goal) && !foresight.missed(rest)) return begin(undefined);
  if (tooMuch(foresight, goal, second / 60, 1)) {
    const next = dueGoal(foresight, foresight.band.rest);
    return next && next.celsius > goal.celsius ? begin(next) : resting || begin(undefined);
  }
  const burn = burns.find(({ to }) => second < to);
  if (burn) return { heat: second >= burn.from, flight };

  // The pattern is played out. The next one joins on if the rest would be short, or if this one was flat out.
  const flatOut = burns.at(-1)?.to === RUN_SECONDS && !goal.setback;
  if (flatOut || foresight.missed(rest)) return begin(foresight.missed(START_WAIT_MINUTES) ?? goal);
  return resting || begin(undefined);
}
