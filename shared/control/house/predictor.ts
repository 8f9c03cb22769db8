import { HOUR, MINUTE } from "../../clock.ts";
import { clamp } from "../../numbers.ts";
import { type Band, floorOf, SAG_KELVIN, SETBACK_SWING } from "../comfort.ts";
import type { Course } from "../course/course.ts";
import type { Foresight, Goal, Goals } from "../foresight.ts";
import { inReach } from "../foresight.ts";
import { Dynamics, HouseState } from "./dynamics.ts";
import { BY_HEAT, lowestHeat, takesFlow } from "./flow.ts";
import { STEP, STEP_MINUTES } from "./history.ts";
import type { HouseModel } from "./model.ts";

const HORIZON = 60 * HOUR;
/** Air that answers within minutes is followed minute by minute at first. */
const QUICK = 15 * MINUTE;
/** What real runs taught of rises holds for those at least this large. */
const LARGE_RISE_KELVIN = 1;
/** A burn may pass the top of the band by as much as the room would else be too cold, up to this. */
const MOST_EXCESS_KELVIN = 0.5;
const SAG = 20 * MINUTE;
/** Further ahead, the course of a source that modulates knows better when to start. */
const ON_COURSE = 4 * HOUR;
/** How long before the last possible moment a slow house may start, to arrive without overshoot. */
const SOFT_START_MINUTES = 180;

/** What is needed to predict, beside the house's state. */
export interface Prospect {
  now: number;
  goals: Goals;
  band: Band;
  outsideAt: (time: number) => number;
  /** In W/m²; NaN when it is unknown. */
  sunAt?: (time: number) => number;
  /** The mean temperature of the other rooms. */
  othersAt?: ((time: number) => number) | undefined;
  /** How much sooner than the model's own time the next rise must start. */
  soonerMinutes?: number;
  /** Without one, a source that modulates burns at its lowest. */
  course?: Course | undefined;
}

/** Moves a state one step on, with the source called for a share of it. */
export function passCalled(
  dynamics: Dynamics,
  state: HouseState,
  prospect: Prospect,
  time: number,
  duty: number,
): void {
  const [{ model }, outside, sun] = [dynamics, prospect.outsideAt(time), prospect.sunAt?.(time)];
  const fire =
    duty > 0 && takesFlow(model) ? (prospect.course?.fireAt(time) ?? lowestHeat(model)) / model.boilerKelvin : 1;
  dynamics.pass(state, time, duty * fire, outside, sun, BY_HEAT, prospect.othersAt?.(time));
}

/** A house model made ready to look ahead. */
export class Predictor {
  readonly dynamics: Dynamics;
  /** How long the air keeps rising after a burn. */
  readonly lag: number;
  readonly fine: Dynamics | undefined;

  constructor(model: HouseModel) {
    this.dynamics = new Dynamics(model, STEP_MINUTES);
    const [heated, unheated] = [HouseState.at(0), HouseState.at(0)];
    let [steps, before, effect] = [0, -1, 0];
    for (; effect > before && steps * STEP < 8 * HOUR; steps++) {
      this.dynamics.step(heated, steps === 0 ? 1 : 0, 0, 0);
      this.dynamics.step(unheated, 0, 0, 0);
      [before, effect] = [effect, heated.air - unheated.air];
    }
    this.lag = steps * STEP;
    this.fine = this.lag <= 2 * QUICK ? new Dynamics(model, 1) : undefined;
  }

  foresee(state: HouseState, prospect: Prospect): Foresight {
    const foresight = new ModelForesight(this, state, { ...prospect, goals: inReach(prospect.goals, prospect.now) });
    return prospect.course?.steered(foresight, prospect.now) ?? foresight;
  }
}

class ModelForesight implements Foresight {
  readonly exact = true;
  private readonly ahead = new HouseState();
  private time = 0;
  private airBefore = 0;
  private step = STEP;

  constructor(
    private readonly predictor: Predictor,
    private readonly state: HouseState,
    private readonly prospect: Prospect,
  ) {}

  get current(): Goal {
    return this.prospect.goals[0];
  }

  get band(): Band {
    return this.prospect.band;
  }

  missed(waitMinutes: number): Goal | undefined {
    const from = this.prospect.now + waitMinutes * MINUTE;
    if (takesFlow(this.predictor.dynamics.model)) return this.missedAtFullFire(from, ON_COURSE);
    return this.missedAtFullFire(from, HORIZON) ?? this.missedByExperience(from) ?? this.missedSoftly(from);
  }

  /** A start may overshoot by as much more as the room is already too cold. */
  overshoots(celsius: number, burnMinutes: number, limit: "above" | "utmost"): boolean {
    const { now, band } = this.prospect;
    const end = now + burnMinutes * MINUTE;
    // A call that gives nothing for now can stand: it saves a start, and heat comes as soon as it can.
    if (this.predictor.dynamics.pausesAt(end)) return false;
    const short = limit === "utmost" ? clamp(celsius - band.below - this.state.air, 0, MOST_EXCESS_KELVIN) : 0;
    return this.peak(now, end, now, end + this.predictor.lag) >= celsius + band[limit] + short;
  }

  shortfall(celsius: number, burnMinutes: number, restMinutes: number): number {
    const { now, band } = this.prospect;
    const end = now + (burnMinutes + restMinutes) * MINUTE;
    for (this.rewind(); this.time < end; ) this.advance(now, now + burnMinutes * MINUTE);
    return clamp(celsius - band.below - this.airAt(end), 0, MOST_EXCESS_KELVIN);
  }

  coasts(goal: Goal, burnMinutes = 0): boolean {
    const { now, goals } = this.prospect;
    const setback = goals.find(({ at, celsius }) => at > goal.at && celsius < goal.celsius);
    if (!setback || setback.at > now + HORIZON) return false;
    for (this.rewind(); this.time < setback.at; ) {
      this.advance(now, now + burnMinutes * MINUTE);
      // With room to spare, or the next small surprise would start the boiler again.
      if (this.tooCold(SAG_KELVIN / 2)) return false;
    }
    return true;
  }

  private missedAtFullFire(from: number, horizon: number): Goal | undefined {
    const { now, goals } = this.prospect;
    let highest = Number.NEGATIVE_INFINITY;
    for (const { at, celsius } of goals) if (at < now + HORIZON) highest = Math.max(highest, celsius);
    for (this.rewind(); this.time < now + horizon; ) {
      this.advance(from, Number.POSITIVE_INFINITY);
      const missed = this.tooCold(0);
      if (missed) return missed;
      if (this.time > from && this.ahead.air > Math.max(highest, this.airBefore)) break;
    }
    return undefined;
  }

  private missedByExperience(from: number): Goal | undefined {
    const { goals, soonerMinutes = 0 } = this.prospect;
    const rise = goals.find((goal, index) => goal.celsius > (goals[index - 1] ?? goal).celsius);
    if (!rise || soonerMinutes === 0 || this.state.air > rise.celsius - LARGE_RISE_KELVIN || rise.at > from + HORIZON)
      return undefined;
    return this.arrives(rise, from + soonerMinutes * MINUTE, rise.at) ? undefined : rise;
  }

  /** A floor that is fired until the room is warm goes on warming it for hours. It must start, and stop, sooner. */
  private missedSoftly(from: number): Goal | undefined {
    const { now, goals, band } = this.prospect;
    const rise = goals.find((goal, index) => goal.celsius > (goals[index - 1] ?? goal).celsius);
    if (!rise || this.predictor.fine || rise.at <= from || rise.at > now + HORIZON) return undefined;
    if (this.arrives(rise, from + SOFT_START_MINUTES * MINUTE, rise.at)) return undefined;
    const end = this.endOfBurnFor(rise, from);
    const peak = this.peak(from, end, rise.at, rise.at + this.predictor.lag);
    // Where the room would be at its warmest before its time, the burn would only be trimmed and begun again.
    if (peak <= rise.celsius + band.above || this.peak(from, end, now, rise.at) >= peak) return undefined;
    // When the sun will warm the room anyway, an earlier start gains nothing.
    const later = from + HOUR / 2;
    const avoidable =
      this.peak(later, this.endOfBurnFor(rise, later), rise.at, rise.at + this.predictor.lag) > peak + 0.03;
    return avoidable ? rise : undefined;
  }

  /** Of the shortest burn from `from` that meets the goal on time. */
  private endOfBurnFor(goal: Goal, from: number): number {
    let [short, long] = [from, goal.at];
    while (long - short > MINUTE) {
      const middle = (short + long) / 2;
      if (this.arrives(goal, from, middle)) long = middle;
      else short = middle;
    }
    return long;
  }

  private arrives(goal: Goal, from: number, to: number): boolean {
    for (this.rewind(); this.time < goal.at; ) this.advance(from, to);
    return this.airAt(goal.at) >= this.floorOf(goal);
  }

  /** The highest air temperature between `first` and `last`, with one burn. */
  private peak(from: number, to: number, first: number, last: number): number {
    let peak = Number.NEGATIVE_INFINITY;
    for (this.rewind(); this.time < last; this.advance(from, to)) {
      if (this.time >= first) peak = Math.max(peak, this.ahead.air);
    }
    return Math.max(peak, this.ahead.air);
  }

  private floorOf(goal: Goal): number {
    return floorOf(goal, this.prospect.band, this.prospect.now);
  }

  /** The goal that the last step fell short of. */
  private tooCold(spareKelvin: number): Goal | undefined {
    const { goals } = this.prospect;
    let index = 0;
    while ((goals[index + 1]?.at ?? Number.POSITIVE_INFINITY) <= this.time) index++;
    const [goal, next] = [goals[index] as Goal, goals[index + 1]];
    const sags = next !== undefined && next.celsius < goal.celsius && next.at - this.time < SAG;
    const begins = index > 0 && goal.at > this.time - this.step;
    const air = begins ? this.airAt(goal.at) : this.ahead.air;
    const floor =
      begins && !goal.setback
        ? this.floorOf(goal)
        : goal.celsius - (goal.setback ? SETBACK_SWING : this.prospect.band).below;
    return air < floor + spareKelvin - (sags ? SAG_KELVIN : 0) ? goal : undefined;
  }

  /** For a time within the last step. */
  private airAt(time: number): number {
    return this.ahead.air + ((this.airBefore - this.ahead.air) * (this.time - time)) / this.step;
  }

  private rewind(): void {
    this.ahead.copyFrom(this.state);
    this.time = this.prospect.now;
    this.airBefore = this.state.air;
  }

  /** One step on, with the boiler called between `from` and `to`. */
  private advance(from: number, to: number): void {
    const { predictor, prospect, time } = this;
    const dynamics = (time < prospect.now + QUICK && predictor.fine) || predictor.dynamics;
    const step = dynamics.minutes * MINUTE;
    const middle = time + step / 2;
    const duty = Math.max(0, Math.min(to, time + step) - Math.max(from, time)) / step;
    this.airBefore = this.ahead.air;
    passCalled(dynamics, this.ahead, prospect, middle, duty);
    this.time += step;
    this.step = step;
  }
}
