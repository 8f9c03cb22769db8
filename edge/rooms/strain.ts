import { SOURCES, type SourceKind } from "../../shared/control/comfort.ts";
import { clamp, round } from "../../shared/numbers.ts";
import { type Habits, StartRate } from "../scenarios/habits.ts";

/** A valve's moves a day at which its room's band begins to widen, and is widest. */
const MOVES = [25, 29] as const;
/** A source for several rooms may be called this many times as often as one for a single room. */
const CALLS_FACTOR = 2;
/** It keeps the band about ±0.2 K wide. A narrower one holds a room no better, and starts the source for it alone. */
const LEAST_THRIFT = 0.35;

const shareOf = (value: number, [few, many]: readonly [number, number]): number =>
  clamp((value - few) / (many - few), 0, 1);

/** How hard one room of several works its valve, and the home its source. */
export class Strain {
  private readonly moves = { rate: new StartRate(), starts: 0, aDay: 0 };
  private readonly calls = { rate: new StartRate(), starts: 0, aDay: 0 };
  private last: { open: boolean; called: boolean } | undefined;

  /** Whether the valve is to open only for the room's own need. */
  get worn(): boolean {
    return shareOf(this.moves.aDay, MOVES) > 0.5;
  }

  /** An oven or a neighbour overheats such a room more often than the sun, and a lower band helps against neither. */
  habits(source: SourceKind): Habits {
    const called = shareOf(this.calls.aDay / CALLS_FACTOR, SOURCES[source].starts);
    const strain = Math.max(shareOf(this.moves.aDay, MOVES), called / 2);
    return { thrift: round(LEAST_THRIFT + (1 - LEAST_THRIFT) * strain, 2), surplus: 0 };
  }

  step(open: boolean, called: boolean): void {
    const { last = { open, called } } = this;
    this.moves.starts += Number(open !== last.open);
    this.calls.starts += Number(called && !last.called);
    this.last = { open, called };
  }

  endSample(): void {
    for (const count of [this.moves, this.calls]) [count.aDay, count.starts] = [count.rate.add(count), 0];
  }
}
