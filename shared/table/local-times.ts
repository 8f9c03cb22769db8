import type { Zone } from "luxon";
import { DAY, HOUR, MINUTE } from "../clock.ts";

interface Offsets {
  before: number;
  after: number;
  change: number;
}

/** Where the rows of one series have come to. */
interface Track {
  wall: number;
  moment: number;
  stride: number;
  /** How often the last time has stood, and how often the last one outside the repeated hour did. */
  run: number;
  copies: number;
  wrapped: boolean;
}

/** Turns wall-clock times into moments. The order of each series' rows tells autumn's repeated hour apart. */
export class LocalTimes {
  private readonly tracks: Track[] = [];
  /** Asking a zone takes microseconds, so it is asked once a day, and once more where the clocks change. */
  private readonly days = new Map<number, Offsets>();

  constructor(
    private readonly zone: Zone,
    private readonly newestFirst: boolean,
    /** An interval that ends as the clocks change may bear the old time or the new. */
    private readonly endsIntervals = false,
  ) {}

  /** `wall` is the time as if in UTC. NaN for one that spring skips. */
  momentOf(wall: number, series = 0): number {
    const { before, after, change } = this.offsetsAround(Math.floor(wall / DAY));
    const [early, late] = [wall - before, wall - after];
    const atEdge = this.endsIntervals && early === change && before !== after;
    if (early >= change && late < change) return atEdge ? change : Number.NaN;
    this.tracks[series] ??= { wall: Number.NaN, moment: Number.NaN, stride: DAY, run: 0, copies: 1, wrapped: false };
    const track = this.tracks[series];
    track.run = wall === track.wall ? track.run + 1 : 1;
    let moment = early >= change ? late : early;
    if (atEdge) {
      const reached = this.newestFirst ? track.run > track.copies : change - track.moment > 0;
      if (reached && Math.abs(change - track.moment) <= HOUR) moment = change;
    } else if (early < change && late >= change && early !== late) moment = this.choose(track, wall, early, late);
    else [track.copies, track.wrapped] = [track.run, false];
    if (Math.abs(wall - track.wall) > 0) track.stride = Math.abs(wall - track.wall);
    track.wall = wall;
    track.moment = moment;
    return moment;
  }

  /** The first moment after `start` at which the clocks show `wall`, or would have. */
  momentAfter(wall: number, start: number): number {
    const { before, after, change } = this.offsetsAround(Math.floor(wall / DAY));
    const [early, late] = [wall - before, wall - after];
    return late < change || (early <= change && early > start) ? early : late;
  }

  /** A moment in the minute before spring's change, for a time that the change skips. Their order is kept. */
  squeezed(wall: number): number {
    const { after, change } = this.offsetsAround(Math.floor(wall / DAY));
    return change - Math.ceil((change + after - wall) / 120);
  }

  /** The two passes of the hour follow one another, or are sorted into pairs. */
  private choose(track: Track, wall: number, early: number, late: number): number {
    const [first, second] = this.newestFirst ? [late, early] : [early, late];
    track.wrapped ||= (wall - track.wall) * (this.newestFirst ? -1 : 1) < 0 && Math.abs(wall - track.wall) < HOUR;
    const paired = track.run > track.copies && track.stride >= 5 * MINUTE;
    return track.wrapped || paired || (track.run === 1 && first === track.moment) ? second : first;
  }

  private offsetsAround(day: number): Offsets {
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
