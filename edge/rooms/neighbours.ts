import { HOUR } from "../../shared/clock.ts";
import { STEP } from "../../shared/control/house/history.ts";
import { passCalled } from "../../shared/control/house/predictor.ts";
import { prospectOf } from "../scenarios/adaptive.ts";
import type { Moment } from "../scenarios/controller.ts";

const STEPS = (24 * HOUR) / STEP;
const FRESH_FOR = HOUR / 2;
/** A rough early start is enough: a neighbour's kelvin is small beside a radiator's. */
const EARLY = 1.5 * HOUR;

/** What is known of a room at its last step. */
export interface Neighbour {
  readonly celsius: number | undefined;
  readonly moment: Moment | undefined;
}

/** How far a room will move from now, step by step, under a plain thermostat. Without a model it is taken to stay. */
function changesOf({ moment }: Neighbour): Float64Array {
  const changes = new Float64Array(STEPS);
  if (!moment?.house?.trusted) return changes;
  const { house, plan, wall } = moment;
  const [state, prospect] = [house.state.copy(), prospectOf(moment, house)];
  const targetAt = (time: number): number => (plan.findLast(({ at }) => at <= time) ?? plan[0]).celsius;
  return changes.map((_, step) => {
    const [time, change] = [wall + step * STEP, state.air - house.state.air];
    const cold = state.air < Math.max(targetAt(time), targetAt(time + EARLY));
    passCalled(house.predictor.dynamics, state, prospect, time, Number(cold));
    return change;
  });
}

/** What each room has round it: the mean temperature of the others, now and for the next day. */
export class Neighbours {
  private expected: { from: number; changes: Map<Neighbour, Float64Array> } | undefined;

  constructor(private readonly rooms: () => readonly Neighbour[]) {}

  /** Undefined in a home of one room. */
  around(room: Neighbour): number | undefined {
    let [total, count] = [0, 0];
    for (const other of this.rooms())
      if (other !== room && other.celsius !== undefined) [total, count] = [total + other.celsius, count + 1];
    return count > 0 ? total / count : undefined;
  }

  outlook(room: Neighbour, now: number, celsius: number): (time: number) => number {
    if (!this.expected || Math.abs(now - this.expected.from) >= FRESH_FOR) this.expect(now);
    const { from, changes } = this.expected as NonNullable<Neighbours["expected"]>;
    const own = changes.get(room) as Float64Array;
    const changeAt = (time: number): number =>
      own[Math.max(0, Math.min(STEPS - 1, ((time - from) / STEP) | 0))] as number;
    const base = celsius - changeAt(now);
    return (time) => base + changeAt(time);
  }

  private expect(from: number): void {
    const rooms = this.rooms();
    const each = rooms.map(changesOf);
    const total = new Float64Array(STEPS).map((_, step) =>
      each.reduce((sum, changes) => sum + (changes[step] as number), 0),
    );
    const withoutOwn = (own: Float64Array): Float64Array =>
      total.map((sum, step) => (sum - (own[step] as number)) / (rooms.length - 1));
    this.expected = {
      from,
      changes: new Map(rooms.map((room, index) => [room, withoutOwn(each[index] as Float64Array)])),
    };
  }
}
