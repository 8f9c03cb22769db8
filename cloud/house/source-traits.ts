import { HOUR } from "../../shared/clock.ts";
import { USUAL_PUMP } from "../../shared/control/course/cost.ts";
import { type History, STEP, STEPS_AN_HOUR } from "../../shared/control/house/history.ts";
import { type HouseModel, MAX_PAUSES, type Pause } from "../../shared/control/house/model.ts";
import { Replay } from "../../shared/control/house/replay.ts";
import { SLOTS_A_DAY, slotOf } from "../../shared/control/house/rhythm.ts";
import { clamp, mean, median, quantile, round, sum } from "../../shared/numbers.ts";

export type SourceTraits = Pick<
  HouseModel,
  "highestFlow" | "lowestKelvin" | "wattsPerKelvin" | "wattsPerLift" | "pauses"
>;
type Reported = NonNullable<History["reported"]>;

const LEAST_STEPS = STEPS_AN_HOUR;
const RECENT_STEPS = 24 * STEPS_AN_HOUR;
/** A source that was never seen at its lowest is tried this much lower than it has run. */
const TRIED_SHARE = 0.8;
/** The usual curve counts as much as so many hours, a kelvin from the mean lift. */
const USUAL_AS_HOURS = 600;
const PER_LIFT = [0.01, 0.04] as const;

/** The median of the last day's worth of steps in which it could not turn down as far as it was asked. */
function lowestOf(heat: Float64Array, duty: Float64Array, { floored }: Reported): number | undefined {
  const whole = [...heat.keys()].filter((step) => (duty[step] as number) > 0.9);
  const heats = (steps: number[]): number[] => steps.map((step) => (heat[step] as number) / (duty[step] as number));
  const low = heats(whole.filter((step) => (floored[step] as number) > 0.75).slice(-RECENT_STEPS));
  if (low.length >= LEAST_STEPS) return Math.min(median(low), quantile(heats(whole.slice(-3 * RECENT_STEPS)), 0.4));
  return whole.length >= LEAST_STEPS ? TRIED_SHARE * quantile(heats(whole), 0.05) : undefined;
}

/** A line through the logarithm of electricity ÷ heat, by lift, over the hours in which it ran. */
function wattsOf(heat: Float64Array, { duty, outside }: History, { flow, watts }: Reported): SourceTraits {
  const points: { lift: number; effort: number }[] = [];
  for (let from = 0; from + STEPS_AN_HOUR <= heat.length; from += STEPS_AN_HOUR) {
    const hour = (values: Float64Array): Float64Array => values.subarray(from, from + STEPS_AN_HOUR);
    const [given, drawn] = [sum(hour(heat)), sum(hour(watts))];
    if (!(given > 0 && drawn > 0) || sum(hour(duty)) < 0.75 * STEPS_AN_HOUR) continue;
    const lifts = hour(heat).map(
      (kelvin, step) => kelvin * ((flow[from + step] || 0) - (outside[from + step] as number)),
    );
    points.push({ lift: sum(lifts) / given, effort: Math.log(drawn / given) });
  }
  if (points.length < 6) return {};
  const [lift, effort] = [mean(points.map((one) => one.lift)), mean(points.map((one) => one.effort))];
  const together = sum(points.map((one) => (one.lift - lift) * (one.effort - effort)));
  const spread = sum(points.map((one) => (one.lift - lift) ** 2));
  const slope = clamp((together + USUAL_AS_HOURS * USUAL_PUMP.perKelvin) / (spread + USUAL_AS_HOURS), ...PER_LIFT);
  const wattsPerKelvin = clamp(Math.exp(effort + slope * (USUAL_PUMP.liftKelvin - lift)), 0.01, 1e5);
  return { wattsPerKelvin: round(wattsPerKelvin, 2), wattsPerLift: round(slope, 4) };
}

/** The longest stretches of the day in which hot water mostly has the source. */
function pausesOf(start: number, { hotWater }: Reported): Pause[] {
  const slots = Array.from({ length: SLOTS_A_DAY }, (): number[] => []);
  for (const [step, share] of hotWater.entries()) slots[slotOf(start + (step + 0.5) * STEP)]?.push(share);
  const usual = slots.map((shares) => (shares.length >= 3 ? mean(shares) : 0));
  const at = (slot: number): number => usual[(slot + SLOTS_A_DAY) % SLOTS_A_DAY] as number;
  const pauses: Pause[] = [];
  for (let first = 0; first < SLOTS_A_DAY; first++) {
    if (at(first) < 0.5 || at(first - 1) >= 0.5) continue;
    const shares: number[] = [];
    while (at(first + shares.length) >= 0.5) shares.push(at(first + shares.length));
    const hours = (shares.length * STEP) / HOUR;
    if (hours > 0.15)
      pauses.push({ hour: (first * STEP) / HOUR, hours: Math.min(3, hours), share: Math.max(...shares) });
  }
  return pauses.sort((a, b) => b.hours - a.hours).slice(0, MAX_PAUSES);
}

/** Adds what a source that modulates has shown of itself, in the units of a model that is fitted to the same record. */
export function withSourceTraits(model: HouseModel, history: History): HouseModel {
  const { reported, duty, start } = history;
  if (!reported) return model;
  const heat = new Replay(model, history).heatTaken();
  const lowest = lowestOf(heat, duty, reported);
  const flows = [...reported.flow].filter(Number.isFinite);
  const traits: SourceTraits = {
    ...(flows.length > 0 && { highestFlow: clamp(quantile(flows, 0.99), 25, 100) }),
    ...(lowest !== undefined && { lowestKelvin: round(clamp(lowest, 1, 2000), 2) }),
    // With rooms, the electricity is that of them all.
    ...(!history.others && wattsOf(heat, history, reported)),
    pauses: pausesOf(start, reported),
  };
  return { ...model, ...traits };
}
