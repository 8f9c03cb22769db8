import { type ClassicScore, classicScore } from "../../shared/classic-score.ts";
import { RUN_SECONDS } from "../../shared/pattern.ts";
import type { Run } from "../../shared/records.ts";
import type { Unscored } from "../store/schema.ts";

const MIN_READINGS = 30;
/** A longer gap could hide the peak, or the moment at which the target was reached. */
const MAX_GAP_SECONDS = 15 * 60;

/** A run's score, or the reason why it has none. */
export function judge(run: Run): ClassicScore | Unscored {
  if (run.ended !== "complete") return run.ended;
  return hasEnoughReadings(run) ? classicScore(run) : "too-few-readings";
}

function hasEnoughReadings({ readings }: Run): boolean {
  const seconds = readings.map(([second]) => second).filter((second) => second <= RUN_SECONDS);
  const moments = [...seconds.toSorted((a, b) => a - b), RUN_SECONDS];
  const hasGap = moments.some((second, index) => second - (moments[index - 1] ?? 0) > MAX_GAP_SECONDS);
  return seconds.length >= MIN_READINGS && !hasGap;
}
