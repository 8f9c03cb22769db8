import type { Zone } from "luxon";
import { DAY, HOUR, MINUTE } from "../clock.ts";

/** Turns the wall-clock times of one series into moments. The order of the rows tells autumn's repeated hour apart. */
export class LocalTimes {
  private previous = Number.NaN;
  private stride = Number.POSITIVE_INFINITY;
  /** Asking a zone takes microseconds, so it is asked once a day, and once more where the clocks change. */
  private readonly days = new Map<number, { before: number; after: number; change: number }>();

  constructor(
    private readonly zone: Zone,
    private readonly newestFirst: boolean,
  ) {}

  /** `wall` is the time as if in UTC. NaN for one that spring skips. */
  momentOf(wall: number): number {
    const { before, after, change } = this.offsetsAround(Math.floor(wall / DAY));
    const [early, late] = [wall - before, wall - after];
    if (early >= change && late < change) return Number.NaN;
    const moment = early >= change ? late : late < change ? early : this.choose(early, late);
    if (Math.abs(moment - this.previous) > 0) this.stride = Math.abs(moment - this.previous);
    this.previous = moment;
    return moment;
  }

  private choose(early: number, late: number): number {
    const [first, second] = this.newestFirst ? [late, early] : [early, late];
    const progress = (first - this.previous) * (this.newestFirst ? -1 : 1);
    // The same time twice is the next hour in hourly rows, and a row that stands twice in finer ones.
    return progress < 0 || (progress === 0 && this.stride >= HOUR) ? second : first;
  }

  private offsetsAround(day: number): { before: number; after: number; change: number } {
    let offsets = this.days.get(day);
    if (offsets) return offsets;
    let [from, to] = [(day - 1) * DAY, (day + 2) * DAY];
    const [before, after] = [this.zone.offset(from), this.zone.offset(to)];
    while (before !== after && to - from > MINUTE) {
      const middle = from + Math.floor((to - from) / 2 / MINUTE) * MINUTE;
      if (this.zone.offset(middle) === before) from = middle;
      else to = middle;
    }
    offsets = { before: before * MINUTE, after: after * MINUTE, change: to };
    this.days.set(day, offsets);
    return offsets;
  }
}
