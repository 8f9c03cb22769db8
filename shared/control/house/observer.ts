import { clamp } from "../../numbers.ts";
import { BRIEF_HOURS, Dynamics, HouseState, LASTING_HOURS } from "./dynamics.ts";
import type { HouseModel } from "./model.ts";

/** The states that a reading corrects. The water is driven by the relay alone. */
const CORRECTED = ["sensor", "air", "mass", "brief", "lasting"] as const;
const N = CORRECTED.length;

/** The noise of a reading that covers one minute; means over longer times have less, down to a floor. */
const MINUTE_NOISE_KELVIN = 0.05;
const LEAST_NOISE_KELVIN = 0.02;
/** Keeps the filter listening when the room moves in ways that no heat flow explains. */
const AIR_DRIFT_KELVIN_PER_ROOT_HOUR = 0.03;
const SETTLING_HOURS = 24;

/** A report is timed less exactly than a mean. */
const REPORT_NOISE_KELVIN = 0.04;
const LONGEST_SILENCE_MINUTES = 120;
/** A sensor that is expected at its threshold, and is silent, is somewhat short of it. */
const SILENT_SHARE = 0.9;

/** Most of a fit's trials change none of these, and can use the gains of an earlier one. */
const SWAYS_GAINS = [
  "airHours",
  "massHours",
  "coupling",
  "directShare",
  "tradeShare",
  "sensorHours",
  "briefNoiseKelvin",
  "lastingNoiseKelvin",
] as const;
const KNOWN_GAINS = 12;
const known = new Map<string, Float64Array[]>();

/** A steady-state Kalman filter: it works out the air, the mass and the unexplained heat from the lagging sensor. */
export class Observer {
  /** For a reading after 1, 2, … steps. */
  private readonly gains: Float64Array[];

  /** `minutes` is the length of a step, and `every` the usual number of them between two reports. */
  constructor(model: HouseModel, minutes: number, every = 1) {
    const key = [minutes, every, ...SWAYS_GAINS.map((name) => model[name])].join();
    this.gains = known.get(key) ?? kalmanGains(new Dynamics({ ...model, usualOutsideCelsius: 0 }, minutes), every);
    known.delete(key);
    known.set(key, this.gains);
    if (known.size > KNOWN_GAINS) known.delete(known.keys().next().value as string);
  }

  correct(state: HouseState, reading: number, steps = 1): void {
    const gain = this.gains[Math.min(steps, this.gains.length) - 1] as Float64Array;
    const surprise = reading - state.sensor;
    state.sensor += (gain[0] as number) * surprise;
    state.air += (gain[1] as number) * surprise;
    state.mass += (gain[2] as number) * surprise;
    state.brief += (gain[3] as number) * surprise;
    state.lasting += (gain[4] as number) * surprise;
  }

  /** Silence says that the sensor is still within its threshold of the last report, and no more. */
  confine(state: HouseState, reported: number, within: number, steps: number): void {
    const nearest = clamp(state.sensor, reported - SILENT_SHARE * within, reported + SILENT_SHARE * within);
    if (nearest !== state.sensor) this.correct(state, nearest, steps);
  }
}

/** The first reading after a blind spell is taken at its word; the longer the spell, the more the mass follows. */
export function resume(state: HouseState, reading: number, blindHours: number): void {
  const surprise = reading - state.sensor;
  state.sensor += surprise;
  state.air += surprise;
  state.brief = 0;
  state.mass += surprise * (1 - Math.exp(-blindHours / 6));
}

/** Writes a × bᵀ. */
function timesTransposed(a: Float64Array, b: Float64Array, product: Float64Array): void {
  for (let row = 0; row < N; row++) {
    for (let column = 0; column < N; column++) {
      let total = 0;
      for (let k = 0; k < N; k++) total += (a[row * N + k] as number) * (b[column * N + k] as number);
      product[row * N + column] = total;
    }
  }
}

/** Iterates the Riccati equation. A fit does this thousands of times, hence the flat arrays. */
function kalmanGains(dynamics: Dynamics, every: number): Float64Array[] {
  const { model, minutes } = dynamics;
  const hours = minutes / 60;
  const [transition, covariance, product] = [0, 1, 2].map(() => new Float64Array(N * N)) as [
    Float64Array,
    Float64Array,
    Float64Array,
  ];
  CORRECTED.forEach((from, column) => {
    const state = HouseState.at(0);
    state[from] = 1;
    dynamics.step(state, 0, 0, 0);
    CORRECTED.forEach((to, row) => {
      transition[row * N + column] = state[to];
    });
  });
  const wander = (deviation: number, lasts: number): number => deviation ** 2 * (1 - Math.exp((-2 * hours) / lasts));
  const noise = [
    0,
    AIR_DRIFT_KELVIN_PER_ROOT_HOUR ** 2 * hours,
    0,
    wander(model.briefNoiseKelvin, BRIEF_HOURS),
    wander(model.lastingNoiseKelvin, LASTING_HOURS),
  ];
  const readingVariance =
    every > 1 ? REPORT_NOISE_KELVIN ** 2 : Math.max(MINUTE_NOISE_KELVIN ** 2 / minutes, LEAST_NOISE_KELVIN ** 2);

  const gain = new Float64Array(N);
  /** Lets a step pass, and leaves the gain for a reading at its end. */
  const predict = (): number => {
    timesTransposed(transition, covariance, product);
    timesTransposed(product, transition, covariance);
    for (let i = 0; i < N; i++) covariance[i * N + i] = (covariance[i * N + i] as number) + (noise[i] as number);
    const spread = (covariance[0] as number) + readingVariance;
    for (let i = 0; i < N; i++) gain[i] = (covariance[i] as number) / spread;
    return spread;
  };
  for (let step = 1; step <= every * Math.ceil(Math.max(20, SETTLING_HOURS / hours) / every); step++) {
    const spread = predict();
    for (let i = 0; i < N * N && step % every === 0; i++) {
      covariance[i] = (covariance[i] as number) - (gain[(i / N) | 0] as number) * (gain[i % N] as number) * spread;
    }
  }
  return Array.from({ length: Math.ceil(LONGEST_SILENCE_MINUTES / minutes) }, () => {
    predict();
    return gain.slice();
  });
}
