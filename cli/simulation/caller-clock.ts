import { ManualClock, MINUTE, SECOND } from "../../shared/clock.ts";

/** Steps are at most a minute apart; the rest is room for jitter. */
const LONGEST_STEP = 90 * SECOND;

/** Tells time that passed from a wall clock that jumped, given only the times of the steps. */
export class CallerClock extends ManualClock {
  private pace = MINUTE;
  private lastGap: number | undefined;
  private started = false;

  stepTo(wall: number): void {
    const gap = wall - this.now();
    if (this.started) {
      // A long gap is a jump, during which one usual step passed. The same gap twice is a slow caller.
      if (gap > 0 && (gap <= LONGEST_STEP || gap === this.lastGap)) this.pace = gap;
      this.advance(gap === 0 ? 0 : this.pace);
      this.lastGap = gap;
    }
    this.started = true;
    this.jumpTo(wall);
  }
}
