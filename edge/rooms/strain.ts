import { SOURCES, type SourceKind } from "../../shared/control/comfort.ts";
import { round } from "../../shared/numbers.ts";
import { type Habits, StartRate } from "../scenarios/habits.ts";

/**
 * The thrift at so many moves of a valve a day, and at so many calls, as a multiple of those at which a single room's band
 * begins to widen. At 0.1 the band is at least ±0.11 K wide, at 0.35 ±0.2 K, and at 1 ±0.42 K.
 */
// biome-ignore format: tables
const THRIFT: Record<"moves" | "calls", readonly Point[]> = {
  moves: [[18, 0.1], [25, 0.35], [29, 1]],
  calls: [[0.8, 0.1], [1.4, 0.35], [2.3, 0.7]],
};
const WORN_AT_MOVES = 27;

type Point = readonly [at: number, value: number];

/** On the straight lines between the points, and level beyond them. */
function along(points: readonly Point[], at: number): number {
  const next = points.findIndex(([own]) => own > at);
  if (next <= 0) return (points.at(next) as Point)[1];
  const [[from, low], [to, high]] = [points[next - 1], points[next]] as [Point, Point];
  return low + ((high - low) * (at - from)) / (to - from);
}

/** How hard one room of several works its valve, and the home its source. */
export class Strain {
  private readonly moves = { rate: new StartRate(), starts: 0, aDay: 0 };
  private readonly calls = { rate: new StartRate(), starts: 0, aDay: 0 };
  private last: { open: boolean; called: boolean } | undefined;

  /** Whether the valve is to open only for the room's own need. */
  get worn(): boolean {
    return this.moves.aDay > WORN_AT_MOVES;
  }

  /** An oven or a neighbour overheats such a room more often than the sun, and a lower band helps against neither. */
  habits(source: SourceKind): Habits {
    const calls = this.calls.aDay / SOURCES[source].starts[0];
    return { thrift: round(Math.max(along(THRIFT.moves, this.moves.aDay), along(THRIFT.calls, calls)), 2), surplus: 0 };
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
