import type { Forecast } from "../shared/hardware.ts";

export interface ProbeReading {
  name: string;
  /** The raw value, without the offset; null when the read failed. */
  celsius: number | null;
  weight: number;
  offset: number;
  /** Why the read failed, in plain words. */
  problem?: string;
}

/** What the sensors said in one round, unfiltered. */
export interface Readings {
  inside: ProbeReading[];
  outside: number | null;
  forecast: Forecast;
}

/** The readings of a home with one inside sensor and no forecast. */
export function plainReadings(inside: number | null, outside: number | null): Readings {
  return { inside: [{ name: "room", celsius: inside, weight: 1, offset: 0 }], outside, forecast: [] };
}
