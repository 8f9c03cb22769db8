import { clamp } from "../../shared/numbers.ts";

/** How much further a kelvin below its set point opens it: at once, and in each hour. */
const GAIN = { now: 0.4, anHour: 0.3 };
const THINKS_EVERY_MINUTES = 3;
/** Its motor does not run for less, but for the ends. */
const LEAST_MOVE = 0.1;

/** The electronic head of a radiator valve, which regulates to its set point by itself. */
export class Head {
  position = 0;
  private resting = 0.3;
  private minutes = 0;

  /** Call once a minute, with what it takes the room to be. */
  regulate(setPoint: number, celsius: number): void {
    if (this.minutes++ % THINKS_EVERY_MINUTES !== 0) return;
    const short = setPoint - celsius;
    this.resting = clamp(this.resting + (GAIN.anHour * short * THINKS_EVERY_MINUTES) / 60, 0, 0.5);
    const wanted = clamp(this.resting + GAIN.now * short, 0, 1);
    if (Math.abs(wanted - this.position) >= LEAST_MOVE || wanted === 0 || wanted === 1) this.position = wanted;
  }
}
