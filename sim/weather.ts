export interface Conditions {
  outsideCelsius: number;
  /** On a horizontal surface, direct and diffuse together. */
  sunWattsPerSquareMetre: number;
  windMetresPerSecond: number;
}

export interface Weather {
  timezone: string;
  /** The cold that an installer sizes the heating for. */
  designOutsideCelsius: number;
  /** The first and last moment of a record. Absent when the weather covers any date. */
  from?: number;
  to?: number;
  /** `time` is in milliseconds since 1970, UTC. */
  at(time: number): Conditions;
}

/** The wind at which a house has its stated heat loss. */
export const USUAL_WIND_METRES_PER_SECOND = 4;
