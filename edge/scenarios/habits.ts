import { DAY } from "../../shared/clock.ts";
import { type Conditions, SETBACK_CELSIUS, SOURCES, type SourceKind } from "../../shared/control/comfort.ts";
import { STEP } from "../../shared/control/house/history.ts";
import { clamp, round, sum } from "../../shared/numbers.ts";
import type { Sample } from "../../shared/wire/records.ts";

const WEEK = 7 * DAY;
const OVERHEATED_KELVIN = 0.7;
/** A share of the warm hours. */
const OFTEN_OVERHEATED = 0.06;

export type Habits = Pick<Conditions, "thrift" | "surplus">;

/** Starts a day, with the last week counting most: the band should not widen for a weekend. */
export class StartRate {
  private starts = 0;
  private days = 0;

  add({ starts }: Pick<Sample, "starts">): number {
    const kept = 1 - STEP / WEEK;
    [this.starts, this.days] = [kept * this.starts + starts, kept * this.days + STEP / DAY];
    return this.starts / Math.max(1, this.days);
  }
}

/** What the last few days, oldest first, ask of the band. */
export function habitsOf(
  samples: readonly Sample[],
  source: SourceKind = "boiler",
  startsPerDay = sum(samples.map(({ starts }) => starts)) / Math.max(1, (samples.length * STEP) / DAY),
): Habits {
  const [few, many] = SOURCES[source].starts;
  let [warm, overheated, lastTarget, coolingDown] = [0, 0, 0, false];
  for (const { inside, target } of samples) {
    const tooWarm = inside !== null && inside > target + OVERHEATED_KELVIN;
    // A room that is still warm from a higher target was not overheated.
    coolingDown = tooWarm && (target < lastTarget || (coolingDown && target === lastTarget));
    lastTarget = target;
    if (target <= SETBACK_CELSIUS) continue;
    warm++;
    if (tooWarm && !coolingDown) overheated++;
  }
  return {
    thrift: round(clamp((startsPerDay - few) / (many - few), 0, 1), 2),
    surplus: round(clamp(overheated / Math.max(warm, 1) / OFTEN_OVERHEATED, 0, 1), 2),
  };
}
