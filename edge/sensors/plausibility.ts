import { HOUR, MINUTE } from "../../shared/clock.ts";

interface Limits {
  lowest: number;
  highest: number;
  /** The largest step between two readings that is believed at once, in °C. */
  step: number;
  /** How long the last good value stands in for failed reads. */
  holdMilliseconds: number;
}

export const INSIDE_LIMITS: Limits = { lowest: -25, highest: 55, step: 0.5, holdMilliseconds: 3 * MINUTE };
export const OUTSIDE_LIMITS: Limits = { lowest: -60, highest: 60, step: 4, holdMilliseconds: HOUR };

/** A larger step is believed when this many readings in a row tell the same story. */
const WITNESSES = 3;

/** Drops impossible values and lone spikes from one sensor, and follows a real fast change two readings late. */
export class PlausibilityFilter {
  private good: { celsius: number; at: number } | undefined;
  private doubted: { celsius: number; count: number } | undefined;

  constructor(private readonly limits: Limits) {}

  /** The value to use, or null when there has been no good one for too long. */
  update(raw: number | null, monotonic: number): number | null {
    if (raw !== null && raw >= this.limits.lowest && raw <= this.limits.highest && this.believes(raw)) {
      this.good = { celsius: raw, at: monotonic };
      this.doubted = undefined;
    }
    return this.good && monotonic - this.good.at <= this.limits.holdMilliseconds ? this.good.celsius : null;
  }

  private believes(celsius: number): boolean {
    const { good, doubted } = this;
    if (!good || Math.abs(celsius - good.celsius) <= this.limits.step) return true;
    const agrees =
      doubted !== undefined &&
      doubted.celsius > good.celsius === celsius > good.celsius &&
      Math.abs(celsius - doubted.celsius) <= 6 * this.limits.step;
    this.doubted = { celsius, count: agrees ? doubted.count + 1 : 1 };
    return this.doubted.count >= WITNESSES;
  }
}
