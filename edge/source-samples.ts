import { clamp } from "../shared/numbers.ts";
import type { Sample } from "../shared/wire/records.ts";

type Heat = Pick<Sample, "duty" | "starts" | "flame" | "sourceDuty" | "sourceStarts">;

/** One of the main room's samples, with the source's burning in place of that room's heat. */
export function ofSource<T extends Heat>(sample: T): T {
  const { duty, flame, sourceDuty, sourceStarts = sample.starts } = sample;
  if (sourceDuty === undefined) return sample;
  // The flame is recorded only while the room is open to it. For the rest of a call it is taken to burn.
  const whole = flame === undefined ? undefined : clamp(flame + sourceDuty - duty, 0, 1);
  return { ...sample, duty: sourceDuty, starts: sourceStarts, flame: whole };
}
