import { DateTime } from "luxon";
import { STEPS_AN_HOUR } from "../../shared/house/history.ts";
import { mean } from "../../shared/numbers.ts";
import type { Sample } from "../../shared/records.ts";
import type { Alarms } from "../alarms.ts";

type Known = Sample & { inside: number };

const KEPT_SAMPLES = 6 * STEPS_AN_HOUR;
/** Signs of a boiler that gives nothing: a room that falls, or for longer does not rise, under near-constant calling. */
const NO_HEAT_SIGNS = [
  { hours: 2, fallKelvin: 0.4 },
  { hours: 3, fallKelvin: -0.1 },
];
const NO_HEAT_DUTY = 0.75;
const NO_HEAT_BELOW_KELVIN = 1;
/** A floor or a cast-iron radiator warms the room for a while after the boiler stops. */
const AFTERGLOW_SAMPLES = STEPS_AN_HOUR / 2;
const UNCALLED_RISE_KELVIN = 1.5;
/** By day the sun may do it, so the room must also be this far above the warmest target, in cool weather. */
const UNCALLED_BY_DAY_KELVIN = 3;
const COOL_CELSIUS = 14;
const RECOVERED_KELVIN = 0.4;

/** Raises an alarm when the boiler is called and the house does not warm, or when it warms with the relay off. */
export class HeatingWatch {
  private samples: Known[] = [];
  /** The lowest and highest reading since either alarm was raised. */
  private range = { lowest: 0, highest: 0 };

  constructor(private readonly alarms: Alarms) {}

  /** For a time in which the room says nothing about the boiler. */
  forget(): void {
    this.samples = [];
  }

  add(sample: Sample, home: { warmestTarget: number; timezone: string }): void {
    const { inside } = sample;
    if (inside === null) {
      this.forget();
      return;
    }
    const now = { ...sample, inside };
    this.samples = [...this.samples, now].slice(-KEPT_SAMPLES);
    const { alarms } = this;
    const [noHeat, uncalled] = [alarms.active.includes("NO_HEAT"), alarms.active.includes("UNCALLED_HEAT")];
    const before = noHeat || uncalled ? this.range : { lowest: inside, highest: inside };
    this.range = { lowest: Math.min(before.lowest, inside), highest: Math.max(before.highest, inside) };
    alarms.set("NO_HEAT", noHeat ? inside < this.range.lowest + RECOVERED_KELVIN : this.givesNoHeat(now));
    alarms.set(
      "UNCALLED_HEAT",
      uncalled ? inside > this.range.highest - RECOVERED_KELVIN : this.warmsUncalled(now, home),
    );
  }

  private givesNoHeat({ inside, target }: Known): boolean {
    if (inside > target - NO_HEAT_BELOW_KELVIN) return false;
    return NO_HEAT_SIGNS.some(({ hours, fallKelvin }) => {
      const span = this.samples.slice(-hours * STEPS_AN_HOUR);
      if (span.length < hours * STEPS_AN_HOUR || mean(span.map(({ duty }) => duty)) < NO_HEAT_DUTY) return false;
      const lowest = Math.min(...span.map((past) => past.inside));
      return (span[0] as Known).inside - inside >= fallKelvin && inside < lowest + 0.1;
    });
  }

  private warmsUncalled(now: Known, { warmestTarget, timezone }: { warmestTarget: number; timezone: string }): boolean {
    const off = this.samples.slice(this.samples.findLastIndex(({ duty }) => duty > 0) + 1 + AFTERGLOW_SAMPLES);
    const halfHourAgo = off.at(-1 - STEPS_AN_HOUR / 2);
    const risen = now.inside - Math.min(...off.map((past) => past.inside));
    if (!halfHourAgo || now.inside < halfHourAgo.inside + 0.1 || risen < UNCALLED_RISE_KELVIN) return false;
    if (now.inside < now.target + 1 || (now.outside ?? Number.NEGATIVE_INFINITY) > COOL_CELSIUS) return false;
    const { hour } = DateTime.fromMillis(now.startedAt, { zone: timezone });
    return hour >= 21 || hour < 7 || now.inside >= warmestTarget + UNCALLED_BY_DAY_KELVIN;
  }
}
