import { DateTime } from "luxon";
import { STEPS_AN_HOUR } from "../../shared/control/house/history.ts";
import { mean } from "../../shared/numbers.ts";
import type { Sample } from "../../shared/wire/records.ts";
import type { Alarms } from "../alarms.ts";

type Known = Sample & { inside: number };

export interface Home {
  warmestTarget: number;
  timezone: string;
  /** Whether the source itself has lately reported warm water that comes back cooler. */
  delivering?: boolean;
}

const KEPT_SAMPLES = 6 * STEPS_AN_HOUR;
/** Signs of a boiler that gives nothing: a room that falls, or for longer does not rise, under near-constant calling. */
const NO_HEAT_SIGNS = [
  { hours: 2, fallKelvin: 0.4, duty: 0.75, belowKelvin: 1 },
  { hours: 3, fallKelvin: -0.1, duty: 0.75, belowKelvin: 1 },
  { hours: 2, fallKelvin: 0, duty: 0.9, belowKelvin: 3 },
];
/** Or a coarse sensor that stood still through this much calling, and may have been given up, reports a step down. */
const UNANSWERED = { samples: 4 * STEPS_AN_HOUR, fall: [0.15, 1.3] } as const;
/** Less is enough in a room that is far too cold. */
const FAR_UNANSWERED = { samples: 2.5 * STEPS_AN_HOUR, belowKelvin: 3 };
const LONGEST_PAUSE_SAMPLES = STEPS_AN_HOUR + 1;
const UNRISEN_SAMPLES = 20;
const DRAUGHT_SAMPLES = 4;
const HEATED_LIFT_KELVIN = 12;
const SINKING_KELVIN = 0.6;
const CALLING_DUTY = 0.75;
const NO_HEAT_BELOW_KELVIN = 1;
/** A room this near its target, with a source that is seen to give heat, is only slow to warm. */
const WEAK_KELVIN = 3.5;

/** Signs that it works again: a rise within three hours of calling, more than sun or an oven gives at those hours. */
const RISE_SAMPLES = 3 * STEPS_AN_HOUR;
const PROVING_RISES = [
  { from: 23, to: 7, arrivedKelvin: 0.5, shortKelvin: 1.5 },
  { from: 18, to: 8, arrivedKelvin: 1.2, shortKelvin: 4 },
  { from: 0, to: 24, arrivedKelvin: 2.5, shortKelvin: 4 },
];
const ARRIVED_KELVIN = 0.5;
/** By day the room must also have come this near to its warmest target. */
const NEARLY_WARM_KELVIN = 2;
const THAW_KELVIN = 6;
/** Or this many burns in a row that each turned a falling room round, near its target. */
const PROVING_BURNS = 3;
const ANSWER_KELVIN = 0.2;
/** A fall this sudden may be a draught, so only what lies above the reading before it is an answer. */
const SUDDEN = { kelvin: 0.4, samples: 3 };

/** A floor or a cast-iron radiator warms the room for a while after the boiler stops. */
const AFTERGLOW_SAMPLES = STEPS_AN_HOUR / 2;
const UNCALLED_RISE_KELVIN = 1.5;
const JUMP_KELVIN = 1;
/** By day the sun may do it, so the room must also be this far above the warmest target, in cool weather. */
const UNCALLED_BY_DAY_KELVIN = 3;
/** An evening's fire or party may last this long, and make the room this warm. */
const STOVE = { fromHour: 17, samples: 4 * STEPS_AN_HOUR, celsius: 28 };
const LEVEL = { samples: 1.5 * STEPS_AN_HOUR, fallKelvin: 0.1, aboveKelvin: 2 };
const COOL_CELSIUS = 14;
/** Uncalled heat has ended when the room has cooled, to near its targets or to near the weather. */
const COOLED_KELVIN = 0.4;
const NEAR_TARGET_KELVIN = 1;
const NEAR_OUTSIDE_KELVIN = 8;

const lowestOf = (samples: readonly Known[]): number => Math.min(...samples.map(({ inside }) => inside));
/** A boiler that only just fails to reach the target in the cold is no dead one, while the room sinks slowly. */
const isHeld = (inside: number, target: number, outside: number | null): boolean =>
  inside > target - 2 * NO_HEAT_BELOW_KELVIN && inside - (outside ?? inside) >= HEATED_LIFT_KELVIN;
const hasRisen = (samples: readonly Known[]): boolean =>
  samples.some(({ inside }, index) => inside >= lowestOf(samples.slice(0, index + 1)) + ANSWER_KELVIN);
const hourOf = ({ startedAt }: Known, zone: string): number => DateTime.fromMillis(startedAt, { zone }).hour;

/** Raises an alarm when the boiler is called and the house does not warm, or when it warms with the relay off. */
export class HeatingWatch {
  private samples: Known[] = [];
  private answers = 0;
  /** The reading that stands, and the calling since one last rose, less the rests in which it was believed. */
  private held = { celsius: Number.NaN, called: 0 };
  /** The room at its warmest since the last answered burn, and at its coldest since a burn began on its way down. */
  private turn: { highest: number; lowest?: number; beforeDip?: number } = { highest: Number.NEGATIVE_INFINITY };

  constructor(private readonly alarms: Alarms) {}

  /** For a time in which the room says nothing about the boiler. */
  forget(): void {
    this.samples = [];
  }

  add(sample: Sample, home: Home): void {
    const { inside } = sample;
    const weakAtWorst = home.delivering === true && (inside ?? 0) > sample.target - WEAK_KELVIN;
    if (this.fellUnanswered(sample) && !weakAtWorst) this.alarms.set("NO_HEAT", true);
    if (inside === null) {
      this.forget();
      return;
    }
    const now = { ...sample, inside };
    this.samples = [...this.samples, now].slice(-KEPT_SAMPLES);
    const { alarms } = this;
    this.countAnswers(now);
    const heatless = alarms.has("NO_HEAT") ? !this.heatsAgain(now, home) : this.givesNoHeat(now);
    alarms.set("NO_HEAT", heatless && !weakAtWorst);
    alarms.set(
      "UNCALLED_HEAT",
      alarms.has("UNCALLED_HEAT") ? !this.hasCooled(now, home) : this.warmsUncalled(now, home),
    );
  }

  private fellUnanswered({ inside, outside, duty, target, disturbed }: Sample): boolean {
    const { celsius, called } = this.held;
    if (inside === null || inside === celsius) {
      this.held.called = Math.max(0, called + (inside === null ? duty : 2 * duty - 1));
      return false;
    }
    const [fall, [least, most]] = [celsius - inside, UNANSWERED.fall];
    this.held = { celsius: inside, called: fall > 0 ? called : 0 };
    const cold = inside < target - NO_HEAT_BELOW_KELVIN && !disturbed && !isHeld(inside, target, outside);
    const { samples } = inside < target - FAR_UNANSWERED.belowKelvin ? FAR_UNANSWERED : UNANSWERED;
    return cold && called >= samples && fall >= least && fall <= most;
  }

  private givesNoHeat({ inside, outside, target }: Known): boolean {
    return NO_HEAT_SIGNS.some(({ hours, fallKelvin, duty, belowKelvin }) => {
      const span = this.samples.slice(-hours * STEPS_AN_HOUR);
      if (span.length < hours * STEPS_AN_HOUR || mean(span.map((past) => past.duty)) < duty) return false;
      // A draught on the sensor is over sooner.
      if (span.slice(-DRAUGHT_SAMPLES).some((past) => past.inside > target - belowKelvin)) return false;
      // A reading that stands still says more about the sensor than about the boiler.
      if (span.slice(STEPS_AN_HOUR).every((past) => past.inside === inside)) return false;
      // So does one that fell further at once than any sensor's step.
      if (span.some((past, index) => (span[index - 2]?.inside ?? 0) - past.inside > UNANSWERED.fall[1])) return false;
      // A coarse sensor reports a fall late, so it must have come well after the calling began.
      if (fallKelvin > 0 && inside >= (span.at(-1 - AFTERGLOW_SAMPLES) as Known).inside) return false;
      const [first, beforePause] = [span[0], span.at(-1 - LONGEST_PAUSE_SAMPLES)] as [Known, Known];
      // While a cylinder is warmed the room falls too, but not for this long.
      if (first.inside - beforePause.inside < (fallKelvin > 0 ? 0.05 : fallKelvin)) return false;
      if (fallKelvin >= 0 && hasRisen(span.slice(-UNRISEN_SAMPLES))) return false;
      if (isHeld(inside, target, outside) && first.inside - beforePause.inside < SINKING_KELVIN) return false;
      return first.inside - inside >= fallKelvin && inside < lowestOf(span) + 0.1;
    });
  }

  private countAnswers({ inside, target, starts, duty }: Known): void {
    const { turn } = this;
    const recent = this.samples.slice(-1 - SUDDEN.samples).map((past) => past.inside);
    if ((recent.at(-3) ?? inside) - inside >= SUDDEN.kelvin) turn.beforeDip = Math.max(...recent);
    if (!this.alarms.has("NO_HEAT") || (duty > 0 && inside < target - NO_HEAT_BELOW_KELVIN)) {
      [this.answers, this.turn] = [0, { highest: inside }];
    } else if (turn.lowest === undefined) {
      turn.highest = Math.max(turn.highest, inside);
      if (starts > 0 && inside <= turn.highest - ANSWER_KELVIN / 2) turn.lowest = inside;
    } else if (inside >= Math.max(turn.lowest + ANSWER_KELVIN, turn.beforeDip ?? inside))
      [this.answers, this.turn] = [this.answers + 1, { highest: inside }];
    else turn.lowest = Math.min(turn.lowest, inside);
  }

  private heatsAgain(now: Known, { timezone, warmestTarget }: Home): boolean {
    if (this.answers >= PROVING_BURNS) return true;
    const recent = this.samples.slice(-RISE_SAMPLES);
    const span = recent.slice(recent.findLastIndex(({ inside }) => inside === lowestOf(recent)));
    // The reading peaks after the burn, so the rise's last half hour needs no call.
    const called = span.slice(0, Math.max(1, span.length - AFTERGLOW_SAMPLES));
    if (mean(called.map(({ duty }) => duty)) < CALLING_DUTY) return false;
    // A thaw lifts a cold house too.
    if (now.outside !== null && now.inside < now.outside + THAW_KELVIN) return false;
    const hours = [span[0] as Known, now].map((one) => hourOf(one, timezone));
    const arrived = Math.abs(now.inside - now.target) <= ARRIVED_KELVIN;
    return PROVING_RISES.some(
      ({ from, to, arrivedKelvin, shortKelvin }) =>
        hours.every((hour) => hour >= from || hour < to) &&
        (from > 0 || arrived || now.inside >= warmestTarget - NEARLY_WARM_KELVIN) &&
        now.inside - lowestOf(span) >= (arrived ? arrivedKelvin : shortKelvin),
    );
  }

  private warmsUncalled(now: Known, { warmestTarget, timezone }: Home): boolean {
    const off = this.samples.slice(this.samples.findLastIndex(({ duty }) => duty > 0) + 1 + AFTERGLOW_SAMPLES);
    const halfHourAgo = off.at(-1 - STEPS_AN_HOUR / 2);
    // A sensor that jumps and then stands still has not risen.
    const jumps = off.map(({ inside }, index) => inside - (off[index - 2]?.inside ?? inside) - JUMP_KELVIN);
    const risen = now.inside - lowestOf(off) - Math.max(0, ...jumps);
    const rising = halfHourAgo && now.inside >= halfHourAgo.inside + 0.1;
    // Valves and the boiler's own thermostat level the room off. When a stove or the sun is gone, it cools.
    const level = Math.max(...off.slice(-LEVEL.samples).map(({ inside }) => inside)) - now.inside <= LEVEL.fallKelvin;
    const keptHot = level && off.length > STOVE.samples && now.inside >= warmestTarget + LEVEL.aboveKelvin;
    if (!(rising || keptHot) || risen < UNCALLED_RISE_KELVIN) return false;
    if (now.inside < now.target + 1 || (now.outside ?? Number.NEGATIVE_INFINITY) > COOL_CELSIUS) return false;
    // The other rooms warm one that is set back.
    if (now.others !== undefined && now.inside < warmestTarget + LEVEL.aboveKelvin) return false;
    const hour = hourOf(now, timezone);
    const beganSince = lowestOf(off.slice(-STOVE.samples)) < lowestOf(off) + ANSWER_KELVIN;
    if (hour >= STOVE.fromHour && beganSince && now.inside < STOVE.celsius) return false;
    return hour >= 21 || hour < 7 || now.inside >= warmestTarget + UNCALLED_BY_DAY_KELVIN;
  }

  /** An hour without an open window, since airing cools a room whatever the boiler does. */
  private hasCooled({ inside, outside }: Known, { warmestTarget }: Home): boolean {
    if (this.samples.length < STEPS_AN_HOUR || inside > (this.samples.at(-AFTERGLOW_SAMPLES) as Known).inside)
      return false;
    if (outside !== null && inside <= outside + NEAR_OUTSIDE_KELVIN && outside > COOL_CELSIUS) return true;
    const highest = Math.max(...this.samples.map((past) => past.inside));
    return inside <= highest - COOLED_KELVIN && inside <= warmestTarget + NEAR_TARGET_KELVIN;
  }
}
