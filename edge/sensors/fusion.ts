import { HOUR } from "../../shared/clock.ts";
import type { ProbeReading, Readings } from "../readings.ts";
import { INSIDE_LIMITS, OUTSIDE_LIMITS, PlausibilityFilter } from "./plausibility.ts";

export interface ProbeHealth {
  name: string;
  /** With its offset; null while it has no believable value. */
  celsius: number | null;
  problem: string | null;
  stuck: boolean;
}

export interface Temperatures {
  inside: number | null;
  outside: number | null;
  probes: ProbeHealth[];
}

/** How long the boiler burned since the last readings, and for which target. */
export interface Burned {
  milliseconds: number;
  target: number;
}

const STUCK_AFTER_BURNING = 2 * HOUR;
/** A coarse sensor in a room that is held at its target shows one value for hours, and is fine. */
const HELD_KELVIN = 0.2;

class Probe {
  private readonly filter = new PlausibilityFilter(INSIDE_LIMITS);
  private unchanged = { celsius: Number.NaN, burned: 0 };

  update({ name, celsius: raw, offset, problem }: ProbeReading, monotonic: number, burned: Burned): ProbeHealth {
    const believed = this.filter.update(raw, monotonic);
    if (believed === null) {
      return {
        name,
        celsius: null,
        problem: problem ?? (raw === null ? "No reading." : "Impossible readings."),
        stuck: false,
      };
    }
    const celsius = believed + offset;
    if (celsius !== this.unchanged.celsius) this.unchanged = { celsius, burned: 0 };
    else if (Math.abs(celsius - burned.target) > HELD_KELVIN) this.unchanged.burned += burned.milliseconds;
    if (this.unchanged.burned < STUCK_AFTER_BURNING) return { name, celsius, problem: null, stuck: false };
    return { name, celsius: null, problem: "The reading never changes.", stuck: true };
  }
}

/** Turns raw readings into one inside and one outside temperature: the weighted mean of the believable sensors. */
export class Fusion {
  private readonly probes: Probe[] = [];
  private readonly outside = new PlausibilityFilter(OUTSIDE_LIMITS);

  update(readings: Readings, monotonic: number, burned: Burned): Temperatures {
    let [total, weights] = [0, 0];
    const probes = readings.inside.map((reading, index) => {
      this.probes[index] ??= new Probe();
      const health = this.probes[index].update(reading, monotonic, burned);
      if (health.celsius !== null)
        [total, weights] = [total + reading.weight * health.celsius, weights + reading.weight];
      return health;
    });
    return {
      inside: weights > 0 ? total / weights : null,
      outside: this.outside.update(readings.outside, monotonic),
      probes,
    };
  }
}
