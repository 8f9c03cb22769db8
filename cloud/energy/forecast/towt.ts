import { DAY } from "../../../shared/clock.ts";
import type { Frame } from "./frame.ts";
import { knotsOf, SEGMENTS, writeSegments } from "./segments.ts";
import { SlotRegression } from "./slot-regression.ts";
import { slotOf, WEEK } from "./wall-clock.ts";

/** The reference: a level for each interval of the week, six temperature slopes, and a term for each flag. */
export function fitTowt(training: Frame, weights: Float64Array): (frame: Frame) => Float64Array {
  const { interval } = training;
  const knots = knotsOf(training.outside.filter((_, at) => (weights[at] as number) > 0));
  const row = new Float64Array(SEGMENTS + training.flags.length);
  const rowAt = ({ outside, flags }: Frame, at: number): Float64Array => {
    writeSegments(outside[at] as number, knots, row);
    for (let flag = 0; flag < flags.length; flag++) row[SEGMENTS + flag] = flags[flag]?.[at] as number;
    return row;
  };
  const sums = new SlotRegression(WEEK / interval, row.length);
  training.wall.forEach((wall, at) => {
    const weight = weights[at] as number;
    if (weight > 0) sums.add(slotOf(wall, interval), rowAt(training, at), training.usage[at] as number, weight);
  });
  sums.solve();
  return (frame) =>
    frame.wall.map((wall, at) => sums.predict(slotOf(wall, interval), rowAt(frame, at), DAY / interval));
}
