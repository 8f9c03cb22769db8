import { HOUR } from "../../clock.ts";
import { clamp } from "../../numbers.ts";
import type { SourceKind } from "../comfort.ts";
import { type Dynamics, HouseState } from "../house/dynamics.ts";
import { BY_HEAT, highestHeat, lowestHeat, takesFlow } from "../house/flow.ts";
import { STEP } from "../house/history.ts";
import type { Prospect } from "../house/predictor.ts";
import type { Prices } from "../prices.ts";
import { corridorOf, edgesOf } from "./corridor.ts";
import { effort, isElectric, relativePrices } from "./cost.ts";
import { Course } from "./course.ts";
import { minimise } from "./quadratic.ts";

/** What the source can do, and what its heat costs. */
export interface Supply {
  source: SourceKind | undefined;
  maxFlowCelsius: number;
  prices: Prices;
  /** Its lowest output as it has just shown it. */
  lowest?: number;
}

interface Task {
  dynamics: Dynamics;
  state: HouseState;
  prospect: Prospect;
  supply: Supply;
  edges: number[];
}

/**
 * For a kelvin outside the corridor for an hour, against 1 for keeping the house a kelvin warmer that long. It has halved
 * this far ahead, so that no doubtful cold of tomorrow makes the room too warm today.
 */
const STIFFNESS = { now: 500, halvesAfter: 5 * HOUR };
/** Of the output that is left after holding the house warm: kept out of a rise, for defrosting, taps and errors. */
const RESERVE_SHARE = 0.35;
/** The house is taken to answer more or less heat as it does around this much. */
const USUAL_HEAT_KELVIN = 15;
const LONGEST_STEPS = (66 * HOUR) / STEP;
/** The cost of changing the next hour's heat from one course to the next, so that it does not chase each reading. */
const DAMPING = 0.02;
/** Less heat than this share of the lowest output comes in burns at much the same flow, and is no cheaper. */
const KNEE_SHARE = 0.8;
/** Of the lowest output. A heater's short burns come to what was planned, and a heat pump's long ones to far more. */
const STORED_SHARE = { electric: 0.2, pump: 0.5 };
/** Without it, slots of one price would be filled in no order. */
const LEAST_CURVATURE = 0.001;

const responses = new WeakMap<Dynamics, Float64Array>();

/** How much warmer the air is after so many steps of one kelvin more heat. */
function responseOf(dynamics: Dynamics): Float64Array {
  let response = responses.get(dynamics);
  if (response) return response;
  const { model } = dynamics;
  const usual = Math.min(USUAL_HEAT_KELVIN, highestHeat(model, USUAL_HEAT_KELVIN) / 2);
  const step = (state: HouseState, heat: number): void =>
    dynamics.step(state, heat / model.boilerKelvin, model.usualOutsideCelsius, 0, BY_HEAT);
  const base = HouseState.at(0);
  for (let index = 0; index < LONGEST_STEPS / 6; index++) step(base, usual);
  const more = base.copy();
  response = new Float64Array(LONGEST_STEPS).map(() => {
    const difference = more.air - base.air;
    step(base, usual);
    step(more, usual + 1);
    return difference;
  });
  responses.set(dynamics, response);
  return response;
}

/** The air at each edge, with the heat of each slot. */
function airAlong(
  dynamics: Dynamics,
  start: HouseState,
  { outsideAt, sunAt, othersAt }: Prospect,
  edges: readonly number[],
  heat: Float64Array,
): Float64Array {
  const [state, air] = [start.copy(), new Float64Array(edges.length).fill(start.air)];
  heat.forEach((kelvin, slot) => {
    for (let time = (edges[slot] as number) + STEP / 2; time < (edges[slot + 1] as number); time += STEP)
      dynamics.pass(
        state,
        time,
        kelvin / dynamics.model.boilerKelvin,
        outsideAt(time),
        sunAt?.(time),
        BY_HEAT,
        othersAt?.(time),
      );
    air[slot + 1] = state.air;
  });
  return air;
}

/**
 * The cheapest heat that keeps the air in its corridor for a day or more, as if the source could give any amount. Undefined
 * for one that only switches while all hours cost the same: there the last moment is the cheapest, and the pilot finds it.
 * The model is made linear around the course `before`.
 */
export function chartCourse(
  dynamics: Dynamics,
  state: HouseState,
  prospect: Prospect,
  supply: Supply,
  before?: Course,
): Course | undefined {
  const modulates = takesFlow(dynamics.model);
  const priced = isElectric(supply.source) && supply.prices.length > 0;
  if (!modulates && !priced) return undefined;
  const edges = edgesOf(prospect);
  const prices = priced ? relativePrices(supply.prices, edges) : undefined;
  return modulates || prices ? chart({ dynamics, state, prospect, supply, edges }, prices, before) : undefined;
}

/** What the next day's course would cost more at these prices, as a share, if it were charted without a look at them. */
export function dearerUnshifted(dynamics: Dynamics, state: HouseState, prospect: Prospect, supply: Supply): number {
  const edges = edgesOf(prospect);
  const prices = relativePrices(supply.prices, edges);
  if (!prices) return 0;
  const costOf = (course: Course, weigh = (price: number): number => price): number =>
    course.chart.heat.reduce((total, heat, slot) => {
      const [from, to] = [edges[slot] as number, edges[slot + 1] as number];
      const bought = heat * effort(dynamics.model, supply.source, heat, prospect.outsideAt((from + to) / 2));
      return total + bought * dynamics.givenBetween(from, to) * (to - from) * weigh(prices[slot] as number);
    }, 0);
  const task = { dynamics, state, prospect, supply, edges };
  const shifted = chart(task, prices);
  return (costOf(chart(task, undefined)) - costOf(shifted)) / Math.max(HOUR, costOf(shifted, Math.abs));
}

function chart(task: Task, prices: number[] | undefined, before?: Course): Course {
  const { dynamics, state, prospect, supply, edges } = task;
  const [{ model }, { source, maxFlowCelsius }] = [dynamics, supply];
  const corridor = corridorOf(prospect, edges, prices !== undefined);
  const n = edges.length - 1;
  const each = (value: (slot: number) => number): Float64Array => new Float64Array(n).map((_, slot) => value(slot));
  const hours = each((slot) => ((edges[slot + 1] as number) - (edges[slot] as number)) / HOUR);
  const middles = each((slot) => ((edges[slot] as number) + (edges[slot + 1] as number)) / 2);
  const given = each((slot) => Math.max(0.01, dynamics.givenBetween(edges[slot] as number, edges[slot + 1] as number)));

  const highest = highestHeat(model, maxFlowCelsius - state.air);
  const lowest = Math.min(supply.lowest ?? lowestHeat(model), highest);
  const knee = KNEE_SHARE * Math.min(lowest, highest / 1.5);
  const much = Math.min(highest, Math.max(2.5 * knee, 1.5 * USUAL_HEAT_KELVIN));
  const usual = effort(model, source, knee, prospect.outsideAt(prospect.now));
  const [linear, curvature, steeper] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
  middles.forEach((time, slot) => {
    const [outside, price] = [prospect.outsideAt(time), prices?.[slot] ?? 1];
    const [low, high] = [effort(model, source, knee, outside), effort(model, source, much, outside)];
    const share = ((hours[slot] as number) * (given[slot] as number)) / usual;
    [linear[slot], curvature[slot]] = [share * price * low, share * LEAST_CURVATURE];
    // A price below zero is no reason to run a heat pump badly.
    const bend = (2 * much * (high - low) * Math.max(0.1, price)) / (much - knee) ** 2;
    steeper[slot] = share * Math.max(LEAST_CURVATURE, bend);
  });

  const [stepped, response] = [responseOf(dynamics), new Float64Array(n * n)];
  const after = (from: number, to: number): number =>
    stepped[Math.round(((edges[to] as number) - (edges[from] as number)) / STEP)] ?? (stepped.at(-1) as number);
  for (let i = 0; i < n; i++)
    for (let j = 0; j <= i; j++) response[i * n + j] = (given[j] as number) * (after(j, i + 1) - after(j + 1, i + 1));

  const guess = each((slot) => Math.min(highest, before?.heatAt(middles[slot] as number) ?? USUAL_HEAT_KELVIN));
  guess.forEach((heat, slot) => {
    const damping = before && (middles[slot] as number) < prospect.now + HOUR ? DAMPING * (hours[slot] as number) : 0;
    [linear[slot], curvature[slot]] = [
      (linear[slot] as number) - damping * heat,
      (curvature[slot] as number) + damping,
    ];
  });
  const guessed = airAlong(dynamics, state, prospect, edges, guess);
  const unheated = each((i) =>
    guess.reduce((air, heat, j) => air - heat * (response[i * n + j] as number), guessed[i + 1] as number),
  );
  const stiffness = hours.map(
    (span, slot) => (STIFFNESS.now * span) / (1 + ((middles[slot] as number) - prospect.now) / STIFFNESS.halvesAfter),
  );
  const { x: heat, regret } = minimise({
    linear,
    curvature,
    most: each((slot) => {
      const held = (corridor.ceiling[slot] as number) - prospect.outsideAt(middles[slot] as number) - model.gainKelvin;
      return highest - (slot > 0 && corridor.setback[slot] ? RESERVE_SHARE * clamp(highest - held, 0, highest) : 0);
    }),
    knee,
    response,
    lowest: each((slot) => (corridor.floor[slot] as number) - (unheated[slot] as number)),
    highest: each((slot) => (corridor.ceiling[slot] as number) - (unheated[slot] as number)),
    stiffness: { knee: steeper, response: stiffness },
  });
  const course = new Course({
    ...corridor,
    heat,
    air: airAlong(dynamics, state, prospect, edges, heat),
    waste: each((slot) => (regret[slot] as number) / (hours[slot] as number)),
    lowest,
    highest,
    leastStored: prices ? STORED_SHARE[source === "electric" ? "electric" : "pump"] * lowest : Number.POSITIVE_INFINITY,
  });
  return before ? course : chart(task, prices, course);
}
