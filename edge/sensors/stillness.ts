import { HOUR, MINUTE } from "../../shared/clock.ts";
import { FLICKER_KELVIN } from "../../shared/control/house/history.ts";
import { quantile } from "../../shared/numbers.ts";

/** The house model running on from one moment, seeing no reading. */
export interface Shadow {
  /** Whether its recent predictions have held. */
  trusted: boolean;
  /** Lets time pass, and returns how far the room has moved since that moment. */
  pass(milliseconds: number, burnedMilliseconds: number): number;
}

/** What happened around the sensors since the last readings. */
export interface Circumstances {
  milliseconds: number;
  burnedMilliseconds: number;
  calledMilliseconds?: number | undefined;
  /** Measured, or else the best guess. */
  outside: number;
  /** What the house has needed, if that is known. */
  boilerKelvin?: number | null | undefined;
  /** Starts a shadow, if there is a model. */
  shadow: (() => Shadow | undefined) | undefined;
}

/** `doubted` is not used any more, and `stuck` is worth an alarm. */
export type Liveness = "alive" | "doubted" | "stuck";

export const worseOf = (...both: Liveness[]): Liveness =>
  (["stuck", "doubted"] as const).find((one) => both.includes(one)) ?? "alive";

/** Sensors resolve, or report at, anything up to this. One that has never moved is taken for half of it. */
const COARSEST_KELVIN = 1;
const STEPS_KEPT = 8;
/** Some send fine values every hour, and between those only changes of a degree. */
const HEARTBEAT = 70 * MINUTE;
/** One that has changed this often, each of the last times, is not of that kind. */
const TALKATIVE = 15 * MINUTE;
/** What the model may be wrong by: at once, and more for each hour that it runs on. */
const MODEL_KELVIN = 0.6;
const MODEL_KELVIN_AN_HOUR = 0.03;

/** Without a model: the slowest house to cool, the most that sun and people give it, and how long a floor gives heat after a burn. */
const SLOW_HOUSE_HOURS = 100;
const MOST_FREE_KELVIN = 7;
const AFTERGLOW = HOUR;
const FALL_BEYOND_STEP_KELVIN = 0.3;
/** Any boiler moves a fine sensor in the first time, and the room by a degree in the second. */
const BURNING = 2 * HOUR;
const BURNING_A_KELVIN = 4 * HOUR;
/** A boiler of known strength must show sooner: after a floor's lag, at the pace of a heavy house. */
const SLOWEST_RISE = { lag: 1.5 * HOUR, timeConstant: 40 * HOUR };
/** No lived-in room keeps a sensor this fine, or a new one, still for this long in cold weather. */
const FINE = { kelvin: 0.15, still: 10 * HOUR, liftKelvin: 10 };
/** Nor for this much calling, even if the boiler is taken for dead: it may have been mended, or never have been. */
const FINE_CALLED = 4 * HOUR;
/** A room that is held at one reading and a reading that is frozen look alike, until the heat is withheld. */
const TEST_AFTER = 4 * HOUR;
/** A room that stands still without heat is tested by heat, so only the time this soon after a call counts. */
const HEAT_HOLDS_FOR = 3 * HOUR;
/** Longer than a day's warm time, so that the setback is the test. */
const TEST_STEADIED_AFTER = 18 * HOUR;
/** A model that has accused a live sensor has lost the house, as when the boiler is dead. */
const MODEL_DISCREDITED_FOR = 24 * HOUR;
/** A coarse sensor that was accused and proved alive hangs in a steadier room than most. Each time it takes more evidence. */
const ACQUITTAL = { factor: 1.5, most: 3 };
/** A reading that only flickers is judged as a coarse one that stands still, on more evidence. */
const FLICKER = { step: 0.5, evidence: 1.5 };
/** A stuck reading that moves no further than that must stay away this long. */
const BLIP = 10 * MINUTE;

/** Tells a steady room from a reading that stands still while the room must have moved. */
export class Stillness {
  liveness: Liveness = "alive";
  private celsius = Number.NaN;
  private steps: number[];
  private shadow: Shadow | undefined;
  private discreditedFor = 0;
  private lenience = 1;
  private quickChanges = 0;
  private away = 0;
  private still = 0;
  /** The part of that in which heat may have held it. */
  private held = 0;
  private unheated = Number.POSITIVE_INFINITY;
  private burned = 0;
  private called = 0;
  private rested = 0;
  private fallen = 0;

  /** `before` is what an earlier run knew of this sensor. */
  constructor(
    before?: { step: number | null; stuckAt: number | null },
    private readonly flickering = false,
  ) {
    this.steps = before?.step ? [before.step] : [];
    if (typeof before?.stuckAt === "number") [this.celsius, this.liveness] = [before.stuckAt, "stuck"];
  }

  /** The smallest of its recent changes; null if it has never changed. */
  get step(): number | null {
    if (this.flickering) return FLICKER.step;
    return this.steps.length > 0 ? Math.min(...this.steps) : null;
  }

  /** Whether it changes every few minutes, as the noise of a live sensor does. */
  get talkative(): boolean {
    return this.quickChanges >= STEPS_KEPT && this.still < TALKATIVE;
  }

  /** Whether only a rest can show that it still works. `steadied`: the heating is meant to hold the room quite still. */
  needsTest(steadied: boolean): boolean {
    return this.liveness === "alive" && this.held >= (steadied ? TEST_STEADIED_AFTER : TEST_AFTER);
  }

  /** With others to go by, a sensor may hang in a room that the boiler hardly moves: it takes twice the evidence. With `modelOnly`, plain physics does not count. */
  update(celsius: number, around: Circumstances, alone: boolean, modelOnly = false): Liveness {
    this.discreditedFor -= around.milliseconds;
    this.unheated =
      (around.calledMilliseconds ?? around.burnedMilliseconds) > 0 ? 0 : this.unheated + around.milliseconds;
    const change = Math.abs(celsius - this.celsius);
    this.away = change > 0 ? this.away + around.milliseconds : 0;
    const ignored = this.flickering || (this.liveness === "stuck" && this.away < BLIP) ? FLICKER_KELVIN : 0;
    const needed = (alone ? 1 : 2) * (this.flickering ? FLICKER.evidence : this.lenience);
    if (!(change <= ignored)) this.restart(celsius, around);
    else if (this.liveness !== "stuck") {
      this.still += around.milliseconds;
      if (this.unheated < HEAT_HOLDS_FOR) this.held += around.milliseconds;
      if (this.liveness === "alive" && (!modelOnly || this.shadow) && this.evidence(around) >= needed)
        this.liveness = "doubted";
      if (this.liveness === "doubted" && this.still >= this.patience) this.liveness = "stuck";
    }
    return this.liveness;
  }

  /** A sensor with fine hourly values can send the same one twice, and then only speaks at its usual change. */
  private get threshold(): number {
    return this.steps.length === STEPS_KEPT ? quantile(this.steps, 0.7) : 0;
  }

  private get patience(): number {
    const step = this.step ?? 0;
    return BURNING + (step > FINE.kelvin ? step * BURNING_A_KELVIN : 0);
  }

  private restart(celsius: number, { shadow }: Circumstances): void {
    const change = Math.abs(celsius - this.celsius);
    // A sensor that was alive goes on by its usual step. One that was frozen comes back somewhere else.
    const wasAlive = change <= 2 * (this.step ?? COARSEST_KELVIN);
    if (this.liveness !== "alive" && this.shadow && wasAlive) this.discreditedFor = MODEL_DISCREDITED_FOR;
    if (this.liveness === "stuck" && wasAlive && change > FINE.kelvin && (this.step ?? 0) > FINE.kelvin)
      this.lenience = Math.min(ACQUITTAL.most, ACQUITTAL.factor * this.lenience);
    if (change > 0) this.steps = [...this.steps.slice(1 - STEPS_KEPT), Math.min(COARSEST_KELVIN, change)];
    this.quickChanges = this.still < TALKATIVE ? this.quickChanges + 1 : 0;
    const next = this.discreditedFor > 0 ? undefined : shadow?.();
    // Even a poor model knows that burning moves a fine sensor.
    this.shadow = next?.trusted || (this.step ?? COARSEST_KELVIN) <= FINE.kelvin ? next : undefined;
    [this.celsius, this.liveness] = [celsius, "alive"];
    this.still = this.held = this.burned = this.called = this.rested = this.fallen = 0;
  }

  /** 1 is enough to say that the reading should have changed. */
  private evidence({
    milliseconds,
    burnedMilliseconds,
    calledMilliseconds = 0,
    outside,
    boilerKelvin,
  }: Circumstances): number {
    const [step, lift] = [this.step ?? COARSEST_KELVIN / 2, this.celsius - outside];
    if ((this.step ?? 0) <= FINE.kelvin && this.still >= FINE.still && lift >= FINE.liftKelvin)
      return Number.POSITIVE_INFINITY;
    this.called += calledMilliseconds - Math.min(calledMilliseconds, burnedMilliseconds);
    if (step <= FINE.kelvin && this.called >= FINE_CALLED) return Number.POSITIVE_INFINITY;
    if (this.shadow) {
      const unreported =
        this.still < HEARTBEAT && this.quickChanges < STEPS_KEPT ? COARSEST_KELVIN : Math.max(step, this.threshold);
      const moved = Math.abs(this.shadow.pass(milliseconds, burnedMilliseconds));
      return moved / (unreported + MODEL_KELVIN + (MODEL_KELVIN_AN_HOUR * this.still) / HOUR);
    }
    this.burned = Math.max(0, this.burned + 2 * burnedMilliseconds - milliseconds);
    this.rested = burnedMilliseconds > 0 ? 0 : this.rested + milliseconds;
    const fall = (Math.max(0, lift - MOST_FREE_KELVIN) * milliseconds) / HOUR / SLOW_HOUSE_HOURS;
    this.fallen = this.rested > AFTERGLOW ? this.fallen + fall : 0;
    const rise = SLOWEST_RISE.lag + ((step + 1) * SLOWEST_RISE.timeConstant) / Math.max(1, (boilerKelvin ?? 0) - lift);
    return Math.max(
      this.burned / Math.min(this.patience, rise),
      this.fallen / (Math.max(step, COARSEST_KELVIN / 2) + FALL_BEYOND_STEP_KELVIN),
    );
  }
}
