import { HOUR } from "../../shared/clock.ts";
import { FLOW_SCALE_KELVIN } from "../../shared/control/house/flow.ts";
import { type History, partOf, STEP, STEPS_AN_HOUR } from "../../shared/control/house/history.ts";
import { type HouseModel, houseModelSchema } from "../../shared/control/house/model.ts";
import { shaded } from "../../shared/control/house/rhythm.ts";
import { clamp, mean, minBy, round, sum } from "../../shared/numbers.ts";
import { leastSquares, type Solution } from "./least-squares.ts";
import { pausesOf } from "./pauses.ts";
import { PredictionErrors } from "./prediction-errors.ts";
import type { SourceTraits } from "./source-traits.ts";

type Scalar = Exclude<
  keyof HouseModel,
  "dailyKelvin" | "usualOutsideCelsius" | "usualOthersCelsius" | "pauses" | "usualSun" | keyof SourceTraits
>;

/** What is known of houses in general. It decides whatever a short or dull record cannot. */
interface Prior {
  usual: number;
  /** A factor for a parameter that is searched on a log scale, or else a difference. */
  factor?: number;
  spread?: number;
  least?: number;
}

const PRIORS: Record<Scalar, Prior> = {
  boilerKelvin: { usual: 60, factor: 2 },
  emitterShare: { usual: 0.8, factor: 1.6 },
  waterHours: { usual: 0.5, factor: 2.5 },
  emitterCurve: { usual: 0.35, spread: 0.15 },
  slowShare: { usual: 0.1, spread: 0.4 },
  slowHours: { usual: 2.5, factor: 2.5 },
  radiantShare: { usual: 0.2, spread: 0.12 },
  airHours: { usual: 4, factor: 2.5 },
  massHours: { usual: 40, factor: 2.5 },
  coupling: { usual: 6, factor: 2 },
  directShare: { usual: 0.45, spread: 0.15 },
  exposedShare: { usual: 0.9, spread: 0.25 },
  // A record cannot tell a slow sensor in quick air from the reverse, and it is the air that must stay in the band.
  sensorHours: { usual: 0.09, factor: 1.3, least: 0.085 },
  gainKelvin: { usual: 2.5, spread: 1.5 },
  workdayKelvin: { usual: 0, spread: 1 },
  briefNoiseKelvin: { usual: 2, factor: 2 },
  lastingNoiseKelvin: { usual: 1.2, factor: 2 },
  compensation: { usual: 0, spread: 0.012 },
  sunKelvin: { usual: 1, spread: 1.5 },
  sunLate: { usual: 0, spread: 0.1 },
  sunMassShare: { usual: 0.55, spread: 0.2 },
  flowGain: { usual: 4, factor: 1.5 },
  tradeShare: { usual: 0.7, factor: 2 },
};
const PAUSE_SPREADS = { hour: 0.25, hours: 0.25, share: 0.3 };
const DAILY_SPREADS = [2, 2, 1.2, 1.2, 0.7, 0.7];
const INITIAL_MASS_SPREAD = 1;

/** A floor's lag is too far from a radiator's for one search to find both. */
const FLOOR: Partial<HouseModel> = { slowShare: 1, waterHours: 0.2 };

/** Overlapping predictions are far from independent, so each counts for less beside the priors. */
const EVIDENCE = 0.8;
/** The age at which an error counts half, so that the model follows a house that changes. */
const HALF_LIFE_STEPS = 10 * 24 * STEPS_AN_HOUR;
const SCOUTING_ITERATIONS = 6;
const FULL_ITERATIONS = 25;
const WARM_ITERATIONS = 2;
/** A long record is first fitted on its last week, which is quick, and that model is then refined on all of it. */
const WEEK_STEPS = 7 * 24 * STEPS_AN_HOUR;
const REFINING_ITERATIONS = 8;

/** What is known of a record that is not the thermostat's own. */
export interface Assumptions {
  priors: Partial<Record<Scalar, Prior>>;
  /** How large the daily gains are expected to be, as a share of the usual. */
  dailyShare: number;
  /** The sun that the daily gains hold, in place of the record's mean. */
  usualSun?: number[];
}

export interface FitOptions {
  /** A model to refine, in place of a search from scratch. */
  from?: HouseModel;
  assumptions?: Assumptions;
  /** Whether to look for times of day at which calls give no heat. */
  findPauses?: boolean;
}

export interface Fit {
  model: HouseModel;
  /** How far from its balance the mass was when the record began. */
  massKelvin: number;
}

/** The boiler strength that balances the record's heat against its loss. */
function balancedBoilerKelvin({ inside, outside, duty }: History): number {
  const lift = mean([...inside].filter(Number.isFinite)) - mean([...outside]) - PRIORS.gainKelvin.usual;
  return clamp(Math.max(lift, 3) / Math.max(sum(duty) / duty.length, 0.02), 5, 300);
}

/** With a flow temperature the balance shows the emitters, and the source's strength only when it falls short. */
function sourcePriors(history: History): Partial<Record<Scalar, Prior>> {
  const { reported, duty } = history;
  if (!reported) return { boilerKelvin: { ...PRIORS.boilerKelvin, usual: balancedBoilerKelvin(history) } };
  const warmth = (step: number): number => Math.max(0, ((reported.flow[step] || 0) - 20) / FLOW_SCALE_KELVIN) ** 1.2;
  const emitters = 1.3 * balancedBoilerKelvin({ ...history, duty: duty.map((share, step) => share * warmth(step)) });
  const { usual } = PRIORS.boilerKelvin;
  return { boilerKelvin: { usual, factor: 1.6 }, emitterShare: { usual: emitters / usual, factor: 2.5 } };
}

/** Undefined unless the sun is known for a whole day or more. */
function usualSunOf({ start, sun }: History): number[] | undefined {
  const hours = Array.from({ length: 24 }, (): number[] => []);
  sun?.forEach((watts, index) => {
    if (!Number.isNaN(watts)) hours[Math.floor((start + (index + 0.5) * STEP) / HOUR) % 24]?.push(shaded(watts));
  });
  return hours.every(({ length }) => length > 0) ? hours.map((values) => round(mean(values), 3)) : undefined;
}

/** Finds the model that best predicts the record, from a quarter of an hour to a day and a half ahead. */
export function fitHouse(history: History, options: FitOptions = {}): Fit {
  const { from, assumptions } = options;
  const priors = { ...PRIORS, ...sourcePriors(history), ...assumptions?.priors };
  const dailySpreads = DAILY_SPREADS.map((spread) => spread * (assumptions?.dailyShare ?? 1));
  const [usualOutsideCelsius, usualSun] = [mean([...history.outside]), assumptions?.usualSun ?? usualSunOf(history)];
  const others = [...(history.others ?? [])].filter(Number.isFinite);
  const usualOthers = others.length > 0 && { usualOthersCelsius: mean(others) };
  const unused = [history.reported ? "compensation" : "flowGain", !usualOthers && "tradeShare"];
  const names = (Object.keys(PRIORS) as Scalar[]).filter(
    (name) => (usualSun || !name.startsWith("sun")) && !unused.includes(name),
  );
  const predictions = new PredictionErrors(history);
  const weights = predictions.indexes.map(
    (index) => EVIDENCE * 0.5 ** ((history.duty.length - index) / HALF_LIFE_STEPS / 2),
  );
  const errorsOf = (model: HouseModel, massKelvin = 0): Float64Array => {
    const errors = predictions.of(model, massKelvin);
    for (let index = 0; index < errors.length; index++)
      errors[index] = (errors[index] as number) * (weights[index] as number);
    return errors;
  };
  const pauses =
    from && options.findPauses && !history.reported ? pausesOf({ ...from, usualSun }, history, errorsOf) : [];

  // The search runs in units of each prior's spread, around its usual value.
  const encode = (name: Scalar, value: number): number => {
    const { usual, factor, spread = 1 } = priors[name];
    return factor ? Math.log(value / usual) / Math.log(factor) : (value - usual) / spread;
  };
  const limitsOf = (name: Scalar): [number, number] => {
    const field = houseModelSchema.shape[name];
    const { minValue, maxValue } = "unwrap" in field ? field.unwrap() : field;
    return [Math.max(minValue as number, priors[name].least ?? Number.NEGATIVE_INFINITY), maxValue as number];
  };
  const decode = (point: readonly number[]): Fit => {
    const scalars = names.map((name, index) => {
      const [{ usual, factor, spread = 1 }, units] = [priors[name], point[index] as number];
      return [name, clamp(factor ? usual * factor ** units : usual + spread * units, ...limitsOf(name))];
    });
    const dailyKelvin = dailySpreads.map((spread, index) => spread * (point[names.length + index] as number));
    const moved = pauses.map(({ hour, hours, share }, index) => {
      const [later = 0, longer = 0, deeper = 0] = point.slice(names.length + DAILY_SPREADS.length + 3 * index);
      return {
        hour: (hour + PAUSE_SPREADS.hour * later + 24) % 24,
        hours: clamp(hours + PAUSE_SPREADS.hours * longer, 0.15, 3),
        share: clamp(share + PAUSE_SPREADS.share * deeper, 0, 1),
      };
    });
    const extras = { ...usualOthers, ...(usualSun && { usualSun }), ...(moved.length > 0 && { pauses: moved }) };
    const model = { ...Object.fromEntries(scalars), dailyKelvin, usualOutsideCelsius, ...extras };
    return { model, massKelvin: INITIAL_MASS_SPREAD * (point.at(-1) as number) };
  };
  const pointOf = (model: Partial<HouseModel>): number[] => [
    ...names.map((name) => encode(name, model[name] ?? priors[name].usual)),
    ...dailySpreads.map((spread, index) => (model.dailyKelvin?.[index] ?? 0) / spread),
    ...pauses.flatMap(() => [0, 0, 0]),
    0,
  ];
  const bounds = pointOf({}).map((_, index): [number, number] => {
    const name = names[index];
    return name ? (limitsOf(name).map((limit) => encode(name, limit)) as [number, number]) : [-15, 15];
  });

  const residuals = (point: readonly number[]): Float64Array => {
    const { model, massKelvin } = decode(point);
    const all = new Float64Array(weights.length + point.length);
    all.set(errorsOf(model, massKelvin));
    all.set(point, weights.length);
    return all;
  };

  const problem = { residuals, bounds };
  if (from)
    return decode(
      leastSquares(problem, pointOf(from), WARM_ITERATIONS + (pauses.length > (from.pauses?.length ?? 0) ? 2 : 0))
        .point,
    );
  const week = history.inside.findIndex(
    (reading, index, all) => index >= all.length - WEEK_STEPS && !Number.isNaN(reading),
  );
  if (week > WEEK_STEPS / 2) {
    const { model } = fitHouse(partOf(history, week), { assumptions });
    return decode(leastSquares(problem, pointOf(model), REFINING_ITERATIONS).point);
  }
  const scouts = [{}, FLOOR].map((start) => leastSquares(problem, pointOf(start), SCOUTING_ITERATIONS));
  return decode(leastSquares(problem, (minBy(scouts, ({ cost }) => cost) as Solution).point, FULL_ITERATIONS).point);
}
