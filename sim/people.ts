import { IANAZone } from "luxon";
import { DAY, HOUR, MINUTE } from "../shared/clock.ts";
import type { Random } from "../shared/random.ts";

/** Heat by local hour, as a multiple of the day's mean. */
const BY_HOUR = [
  0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.8, 1.3, 1.2, 0.8, 0.7, 0.7, 0.9, 0.9, 0.7, 0.8, 1, 1.5, 1.9, 1.7, 1.6, 1.5, 1.2, 0.8,
];

/** Heat from people and appliances: a daily rhythm, scaled by spells of more and less activity. */
export class People {
  private activity = 1;
  private spellEnds = Number.NEGATIVE_INFINITY;
  private offset = 0;
  private offsetDay = Number.NaN;

  constructor(
    private readonly meanWatts: number,
    private readonly timezone: string,
    private readonly random: Random,
  ) {}

  /** Ask in rising order of time. */
  wattsAt(time: number): number {
    if (time >= this.spellEnds) {
      // Now and then there are visitors, or the oven is on.
      this.activity = this.random() < 0.08 ? 2.15 : 0.4 + this.random();
      this.spellEnds = time + (20 + 100 * this.random()) * MINUTE;
    }
    // Looking up an offset is slow, so it is done once a day.
    const day = Math.floor(time / DAY);
    if (day !== this.offsetDay) {
      this.offset = IANAZone.create(this.timezone).offset((day + 0.5) * DAY) * MINUTE;
      this.offsetDay = day;
    }
    const hour = ((Math.floor((time + this.offset) / HOUR) % 24) + 24) % 24;
    return this.meanWatts * this.activity * (BY_HOUR[hour] as number);
  }
}
