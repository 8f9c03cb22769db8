import { z } from "zod";
import { DAY, HOUR, MINUTE, SECOND } from "../../shared/clock.ts";
import type { Relay } from "../../shared/hardware.ts";

export const safetySchema = z.strictObject({
  minOnSeconds: z.int().min(30).max(600).default(180).describe("The shortest burn."),
  minOffSeconds: z.int().min(30).max(1800).default(180).describe("The shortest rest between two burns."),
  maxStartsPerHour: z.int().min(1).max(20).default(6).describe("The most boiler starts in any hour."),
  maxRoomCelsius: z.number().min(15).max(40).default(31).describe("No heating at or above this room temperature."),
  frostCelsius: z.number().min(3).max(12).default(5).describe("Heating below this room temperature, in every mode."),
});
export type Safety = z.infer<typeof safetySchema>;

/** The rule that overruled the controller. */
export type GuardRule = "min-on" | "min-off" | "starts" | "too-hot" | "frost" | "limp" | "exercise";

export interface GuardInput {
  monotonic: number;
  wanted: boolean;
  /** Null when no reading can be trusted. */
  inside: number | null;
  outside: number | null;
}

interface Ruling {
  on: boolean;
  rule: GuardRule | null;
}

export interface Verdict extends Ruling {
  /** Whether frost protection is at work. */
  freezing: boolean;
  relayFailed: boolean;
}

/** Steps are up to a minute apart, so a burn that is ended after 11 minutes never passes 12 in any hour. */
const LIMP_BURN = 11 * MINUTE;
const LIMP_REST = HOUR - LIMP_BURN;
const LIMP_BELOW_OUTSIDE_CELSIUS = 5;
const FROST_RELEASE_KELVIN = 1;
/** A pump that stands still for a summer seizes. */
const EXERCISE_AFTER = 7 * DAY;

/** The only way to the relay. It knows no wall clock. */
export class Guard {
  private on = false;
  private switchedAt: number;
  private starts: number[] = [];
  private thawing = false;
  private idleSince: number;

  /** After a restart the boiler may have been burning a moment ago, so the rest is counted from now. */
  constructor(
    private readonly safety: Safety,
    private readonly relay: Relay,
    start: { monotonic: number; restarted: boolean; idleMilliseconds: number },
  ) {
    this.switchedAt = start.restarted ? start.monotonic : Number.NEGATIVE_INFINITY;
    this.idleSince = start.monotonic - start.idleMilliseconds;
  }

  /** How long the boiler has not run, restarts included. */
  idleMilliseconds(monotonic: number): number {
    return monotonic - this.idleSince;
  }

  /** Sets the relay at every call, changed or not, so that an output that was disturbed is put right. */
  pass(input: GuardInput): Verdict {
    const verdict = this.timed(this.needed(input), input.monotonic);
    let relayFailed = false;
    try {
      this.relay.set(verdict.on);
    } catch {
      // The minimum times are kept as if it had switched: it may have.
      relayFailed = true;
    }
    if (verdict.on !== this.on) {
      this.on = verdict.on;
      this.switchedAt = input.monotonic;
      if (verdict.on) this.starts = [...this.starts, input.monotonic].slice(-this.safety.maxStartsPerHour);
    }
    if (this.on) this.idleSince = input.monotonic;
    return { ...verdict, freezing: this.thawing && input.inside !== null, relayFailed };
  }

  private needed({ monotonic, wanted, inside, outside }: GuardInput): Ruling {
    if (inside === null) {
      const cold = outside === null || outside < LIMP_BELOW_OUTSIDE_CELSIUS;
      const elapsed = monotonic - this.switchedAt;
      return { on: cold && (this.on ? elapsed < LIMP_BURN : elapsed >= LIMP_REST), rule: "limp" };
    }
    this.thawing = inside < this.safety.frostCelsius + (this.thawing ? FROST_RELEASE_KELVIN : 0);
    if (inside >= this.safety.maxRoomCelsius) return { on: false, rule: wanted ? "too-hot" : null };
    if (wanted) return { on: true, rule: null };
    if (this.thawing) return { on: true, rule: "frost" };
    if (this.idleMilliseconds(monotonic) >= EXERCISE_AFTER) return { on: true, rule: "exercise" };
    return { on: false, rule: null };
  }

  private timed(needed: Ruling, monotonic: number): Ruling {
    if (needed.on === this.on) return needed;
    const seconds = (monotonic - this.switchedAt) / SECOND;
    if (this.on) return seconds < this.safety.minOnSeconds ? { on: true, rule: "min-on" } : needed;
    if (seconds < this.safety.minOffSeconds) return { on: false, rule: "min-off" };
    const recent = this.starts.filter((at) => monotonic - at <= HOUR).length;
    return recent >= this.safety.maxStartsPerHour ? { on: false, rule: "starts" } : needed;
  }
}
