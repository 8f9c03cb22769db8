import type { Readings } from "../readings.ts";
import { INSIDE_LIMITS, OUTSIDE_LIMITS, PlausibilityFilter } from "./plausibility.ts";

export interface ProbeHealth {
  name: string;
  /** With its offset; null while it has no believable value. */
  celsius: number | null;
  problem: string | null;
}

export interface Temperatures {
  inside: number | null;
  outside: number | null;
  probes: ProbeHealth[];
}

/** Turns raw readings into one inside and one outside temperature: the weighted mean of the believable sensors. */
export class Fusion {
  private readonly inside: PlausibilityFilter[] = [];
  private readonly outside = new PlausibilityFilter(OUTSIDE_LIMITS);

  update(readings: Readings, monotonic: number): Temperatures {
    let [total, weights] = [0, 0];
    const probes = readings.inside.map(({ name, celsius, weight, offset, problem }, index): ProbeHealth => {
      this.inside[index] ??= new PlausibilityFilter(INSIDE_LIMITS);
      const believed = this.inside[index].update(celsius, monotonic);
      if (believed === null) {
        return { name, celsius: null, problem: problem ?? (celsius === null ? "No reading." : "Impossible readings.") };
      }
      total += weight * (believed + offset);
      weights += weight;
      return { name, celsius: believed + offset, problem: null };
    });
    return {
      inside: weights > 0 ? total / weights : null,
      outside: this.outside.update(readings.outside, monotonic),
      probes,
    };
  }
}
