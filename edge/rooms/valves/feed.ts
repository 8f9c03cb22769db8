import { MINUTE } from "../../../shared/clock.ts";
import { round } from "../../../shared/numbers.ts";
import type { Inlet } from "./fittings.ts";
import { onGrid } from "./set-point.ts";

/** Danfoss asks for no more than this, and like Bosch goes back to its own sensor after half an hour. */
const SOONEST = 5 * MINUTE;
const LATEST = 25 * MINUTE;
const WORTH_KELVIN = 0.3;
/** A sensor that drops out for less than this does not have the valve change over, and back. */
const BRIDGED = 5 * MINUTE;

/** Says when a valve is given the room's temperature. */
export class Feed {
  private fed: { celsius: number; at: number; used: boolean } | undefined;
  private missed = false;
  private knownAt: number | undefined;

  /** What the valve regulates on, if that is what it was fed. */
  get celsius(): number | undefined {
    return this.fed?.used ? this.fed.celsius : undefined;
  }

  /** Whether the room has been without a temperature for so long that the valve must use its own. */
  dry(inside: number | null, now: number): boolean {
    if (inside !== null || this.knownAt === undefined) this.knownAt = now;
    const dry = now - this.knownAt >= BRIDGED;
    if (dry) this.fed = undefined;
    return dry;
  }

  /** What to write now. An Aqara drops it until it is `used`, and an `idle` valve is only kept from going back. */
  next(
    inside: number,
    inlet: Inlet,
    { used, idle }: Record<"used" | "idle", boolean>,
    now: number,
  ): number | undefined {
    const [{ fed }, celsius] = [this, onGrid(inside, inlet.grid)];
    if (fed && now - fed.at < (this.missed ? SOONEST : LATEST) && (fed.used || !used)) {
      fed.used = used;
      if (idle || now - fed.at < SOONEST || round(Math.abs(celsius - fed.celsius), 2) < WORTH_KELVIN) return undefined;
    }
    [this.fed, this.missed] = [{ celsius, at: now, used }, false];
    return round(celsius * inlet.scale, 2);
  }

  /** After an outage, in which the valve may have gone back or missed a write. */
  hurry(): void {
    this.missed = true;
  }
}
