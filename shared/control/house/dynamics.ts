import { DAY } from "../../clock.ts";
import { BY_HEAT, FLOW_SCALE_KELVIN } from "./flow.ts";
import type { HouseModel } from "./model.ts";
import { Rhythm, SLOTS_A_DAY, shaded, slotOf } from "./rhythm.ts";

/** How long unexplained heat is expected to last: an oven or a sunny spell, and a windy day. */
export const BRIEF_HOURS = 1.5;
export const LASTING_HOURS = 36;

/** What drives a step: the share of it with heat, the outside temperature, the free heat to air and mass, and the flow. */
export const INPUTS = 5;
const USUAL_FLOW_CELSIUS = 55;

/** The heat in a house at one moment. Fields start as fractions so that the engine stores them unboxed. */
export class HouseState {
  /** From 0 at room temperature to 1 at the flow limit. */
  water = 0.5;
  /** The output that comes late, and the two kinds of unexplained heat, in kelvin. */
  slow = 0.5;
  brief = 0.5;
  lasting = 0.5;
  /** °C. */
  air = 0.5;
  mass = 0.5;
  sensor = 0.5;

  /** A house with cold radiators, all of it at one temperature. */
  static at(celsius: number): HouseState {
    const state = new HouseState();
    state.water = state.slow = state.brief = state.lasting = 0;
    state.air = state.mass = state.sensor = celsius;
    return state;
  }

  copyFrom(other: HouseState): this {
    this.water = other.water;
    this.slow = other.slow;
    this.brief = other.brief;
    this.lasting = other.lasting;
    this.air = other.air;
    this.mass = other.mass;
    this.sensor = other.sensor;
    return this;
  }

  copy(): HouseState {
    return new HouseState().copyFrom(this);
  }
}

/** The conductance from mass to outside that makes the whole loss 1 per kelvin. */
export function massLoss({ directShare, coupling }: HouseModel): number {
  return 1 / (1 / (1 - directShare) - 1 / coupling);
}

/** A model made ready for steps of one length. Each store is stepped implicitly or exactly, so any length is stable. */
export class Dynamics {
  /** The heat that the water took from the source in the last step. */
  taken = 0.5;
  /** From flow to water; 0 for a source that only switches. */
  private readonly flowConductance: number;
  private readonly fullFlow: number;
  private readonly limit: number;
  private readonly waterCapacity: number;
  private readonly slowKeep: number;
  private readonly slowMeanKeep: number;
  private readonly sensorKeep: number;
  private readonly sensorRamp: number;
  private readonly briefKeep: number;
  private readonly lastingKeep: number;
  private readonly massLoss: number;
  private readonly trade: number;
  private readonly usualOthers: number;
  /** The inverse of the trapezoid rule's matrix for air and mass. */
  private readonly airByAir: number;
  private readonly cross: number;
  private readonly massByMass: number;
  private readonly compensation: number;
  private readonly sunMassShare: number;
  private readonly rhythm: Rhythm;
  /** The model again, in one shape for the engine, whatever its optional parts. */
  private readonly own: Record<
    | "boilerKelvin"
    | "emitterCurve"
    | "slowShare"
    | "radiantShare"
    | "coupling"
    | "directShare"
    | "exposedShare"
    | "usualOutsideCelsius"
    | "workdayKelvin",
    number
  >;
  private readonly scratch = new Float64Array(INPUTS);

  constructor(
    readonly model: HouseModel,
    readonly minutes: number,
  ) {
    const hours = minutes / 60;
    this.limit = model.boilerKelvin * model.emitterShare;
    this.flowConductance = this.limit * (model.flowGain ?? 0);
    this.fullFlow = ((model.highestFlow ?? USUAL_FLOW_CELSIUS) - 20) / FLOW_SCALE_KELVIN;
    this.waterCapacity = (this.limit * model.waterHours) / hours;
    this.slowKeep = Math.exp(-hours / model.slowHours);
    this.slowMeanKeep = ((1 - this.slowKeep) * model.slowHours) / hours;
    this.sensorKeep = Math.exp(-hours / model.sensorHours);
    this.sensorRamp = 1 - ((1 - this.sensorKeep) * model.sensorHours) / hours;
    this.briefKeep = Math.exp(-hours / BRIEF_HOURS);
    this.lastingKeep = Math.exp(-hours / LASTING_HOURS);
    this.massLoss = massLoss(model);
    this.trade = model.tradeShare ?? 0;
    this.usualOthers = model.usualOthersCelsius ?? 0;
    const air = model.airHours / hours + (model.coupling + model.directShare + this.trade) / 2;
    const mass = model.massHours / hours + (model.coupling + this.massLoss) / 2;
    const determinant = air * mass - model.coupling ** 2 / 4;
    this.airByAir = mass / determinant;
    this.cross = model.coupling / 2 / determinant;
    this.massByMass = air / determinant;
    this.compensation = model.compensation ?? 0;
    this.sunMassShare = model.sunMassShare ?? 0;
    this.rhythm = new Rhythm(model);
    const { boilerKelvin, emitterCurve, slowShare, radiantShare, coupling, directShare, exposedShare } = model;
    const { usualOutsideCelsius, workdayKelvin } = model;
    this.own = {
      boilerKelvin,
      emitterCurve,
      slowShare,
      radiantShare,
      coupling,
      directShare,
      exposedShare,
      usualOutsideCelsius,
      workdayKelvin,
    };
  }

  /** The usual heat from sun and people at a time of day. */
  gainAt(time: number): number {
    // Day 0 was a Thursday.
    const workday = (((time / DAY) | 0) + 3) % 7 < 5 ? this.own.workdayKelvin : 0;
    return workday + (this.rhythm.gain[slotOf(time)] as number);
  }

  /** Whether a call gives next to no heat at this time of day. */
  pausesAt(time: number): boolean {
    return (this.rhythm.given[slotOf(time)] as number) < 0.5;
  }

  /** The mean share of a call that gives heat. */
  givenBetween(from: number, to: number): number {
    let [total, count] = [0, 0];
    for (let time = from; time < to; time += DAY / SLOTS_A_DAY, count++)
      total += this.rhythm.given[slotOf(time + DAY / SLOTS_A_DAY / 2)] as number;
    return total / count;
  }

  /**
   * Writes the inputs of step `index`, with all that the time of day brings. `sun` or `others` that is NaN is taken to be as usual.
   * `flow` is a temperature that was really given, with no pause to allow for; or `BY_HEAT`; or NaN for full fire.
   */
  drive(
    inputs: Float64Array,
    index: number,
    time: number,
    duty: number,
    outside: number,
    sun: number,
    flow = Number.NaN,
    others = Number.NaN,
  ): void {
    const { given, usualSun, sunKelvin } = this.rhythm;
    const slot = slotOf(time);
    const more = sun >= 0 ? (shaded(sun) - (usualSun[slot] as number)) * (sunKelvin[slot] as number) : 0;
    inputs[INPUTS * index] = flow < BY_HEAT ? duty : duty * (given[slot] as number);
    inputs[INPUTS * index + 1] = outside;
    const traded = this.trade * (Number.isNaN(others) ? this.usualOthers : others);
    inputs[INPUTS * index + 2] = this.gainAt(time) + (1 - this.sunMassShare) * more + traded;
    inputs[INPUTS * index + 3] = this.sunMassShare * more;
    inputs[INPUTS * index + 4] = flow;
  }

  /** One step at a time of day. The sun is in W/m². */
  pass(
    state: HouseState,
    time: number,
    duty: number,
    outside: number,
    sun = Number.NaN,
    flow = Number.NaN,
    others = Number.NaN,
  ): void {
    this.drive(this.scratch, 0, time, duty, outside, sun, flow, others);
    this.run(state, this.scratch, 0, 1);
  }

  /** Moves `state` one step on, with the boiler called for a share `duty` of it, and any other rooms at 0 °C. */
  step(state: HouseState, duty: number, outside: number, gain: number, flow = Number.NaN): void {
    this.scratch.set([duty, outside, gain, 0, flow]);
    this.run(state, this.scratch, 0, 1);
  }

  /** Moves `state` through the steps from `from` up to `to`. A fit spends most of its time here. */
  run(state: HouseState, inputs: Float64Array, from: number, to: number): void {
    const { own, limit, flowConductance } = this;
    const boilerKelvin = own.boilerKelvin;
    const curve = own.emitterCurve;
    const usualOutside = own.usualOutsideCelsius;
    let { water, slow, brief, lasting, air, mass, sensor } = state;
    for (let at = INPUTS * from; at < INPUTS * to; at += INPUTS) {
      const outside = inputs[at + 1] as number;
      const given = limit * water * (1 - curve + curve * water);
      const slope = limit * (1 - curve + 2 * curve * water);
      const inertia = this.waterCapacity + slope / 2;
      let rise = (boilerKelvin * (inputs[at] as number) - given) / inertia;
      let top = Math.max(0.25, 1 + this.compensation * (usualOutside - outside));
      if (flowConductance > 0) {
        const flow = inputs[at + 4] as number;
        const passed = flowConductance * (inputs[at] as number);
        const lead = (flow >= 0 ? (flow - air) / FLOW_SCALE_KELVIN : this.fullFlow) - water;
        rise = Math.max(-given / inertia, Math.min(rise, (passed * lead - given) / (inertia + passed / 2)));
        top = BY_HEAT;
        this.taken = given + rise * inertia;
      }
      const room = top - water;
      const emitted = given + slope * (rise <= room ? rise / 2 : room > 0 ? room * (1 - room / rise / 2) : room / 2);
      water = rise > room ? top : water + rise;

      const output = emitted + own.slowShare * (slow - emitted) * this.slowMeanKeep;
      slow = emitted + (slow - emitted) * this.slowKeep;

      const toMass = own.radiantShare * output + own.coupling * (air - mass);
      const free = (inputs[at + 2] as number) + brief + lasting;
      const airHeat = output - toMass + free - own.directShare * (air - outside) - this.trade * air;
      const around = usualOutside + own.exposedShare * (outside - usualOutside);
      const massHeat = toMass + (inputs[at + 3] as number) - this.massLoss * (mass - around);
      const airRise = this.airByAir * airHeat + this.cross * massHeat;
      mass += this.cross * airHeat + this.massByMass * massHeat;
      sensor = air + (sensor - air) * this.sensorKeep + airRise * this.sensorRamp;
      air += airRise;
      brief *= this.briefKeep;
      lasting *= this.lastingKeep;
    }
    state.water = water;
    state.slow = slow;
    state.brief = brief;
    state.lasting = lasting;
    state.air = air;
    state.mass = mass;
    state.sensor = sensor;
  }
}
