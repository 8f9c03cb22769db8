import { clamp } from "../shared/numbers.ts";
import { type HouseSpec, RADIATOR_EXPONENT } from "./houses.ts";
import { USUAL_WIND_METRES_PER_SECOND } from "./weather.ts";

/** Occupants draw blinds as the sun gets stronger, so its effect levels off here, in W/m². */
const SHADED_SUN = 250;
/** The rest of the sun falls on floors and walls. */
const SUN_TO_AIR = 0.4;
const OPEN_WINDOW_WATTS_PER_KELVIN = 300;

/** On the gross calorific value: condensing fades out between water of 30 and 62 °C. */
export function boilerEfficiency(waterCelsius: number): number {
  return 0.97 - 0.11 * clamp((waterCelsius - 30) / 32, 0, 1);
}

/** The heat stores of a house and the flows between them. Temperatures are in °C. */
export class HeatStores {
  air: number;
  mass: number;
  water: number;
  /** Takes part only under a heated floor. */
  slab: number;
  /** Joules since the start: into the water, from sun and people, and to the outside. */
  boilerJoules = 0;
  gainedJoules = 0;
  lostJoules = 0;

  private outside = 0;
  private directWattsPerKelvin = 0;
  private airGainWatts = 0;
  private massGainWatts = 0;
  private readonly massToOutsideWattsPerKelvin: number;
  /** What the water gave off, and how fast the air changed, in the last step. */
  private emittedWatts = 0;
  private airKelvinPerSecond = 0;

  /** Starts with the mass in balance between the air and `outsideCelsius`. */
  constructor(
    private readonly spec: HouseSpec,
    airCelsius: number,
    outsideCelsius: number,
  ) {
    const fabric = spec.heatLossWattsPerKelvin * (1 - spec.directLossShare);
    this.massToOutsideWattsPerKelvin = 1 / (1 / fabric - 1 / spec.airToMassWattsPerKelvin);
    this.air = airCelsius;
    this.mass = airCelsius - (fabric * (airCelsius - outsideCelsius)) / spec.airToMassWattsPerKelvin;
    this.slab = airCelsius;
    if (spec.emitter.kind === "floor") {
      this.slab += (spec.heatLossWattsPerKelvin * (airCelsius - outsideCelsius)) / spec.emitter.surfaceWattsPerKelvin;
    }
    this.water = this.slab;
  }

  /** Sets the surroundings for the steps that follow. */
  expose(
    outsideCelsius: number,
    sunWattsPerSquareMetre: number,
    windMetresPerSecond: number,
    peopleWatts: number,
  ): void {
    const { spec } = this;
    const sunWatts = spec.sunSquareMetres * SHADED_SUN * Math.tanh(sunWattsPerSquareMetre / SHADED_SUN);
    // Stack effect and wind add in quadrature, and are equal at the usual wind.
    const draught = Math.sqrt(0.5 + 0.5 * (windMetresPerSecond / USUAL_WIND_METRES_PER_SECOND) ** 2);
    this.outside = outsideCelsius;
    this.directWattsPerKelvin =
      spec.heatLossWattsPerKelvin * (spec.directLossShare + spec.draughtShare * (draught - 1));
    this.airGainWatts = peopleWatts + SUN_TO_AIR * sunWatts;
    this.massGainWatts = (1 - SUN_TO_AIR) * sunWatts;
  }

  /**
   * Advances by at most a minute, and returns the joules of fuel burned. The boiler turns down to
   * hold the flow limit. Flows are taken at the middle of the step, so that its size hardly matters.
   */
  advance(seconds: number, firing: boolean, windowOpen: boolean): number {
    const { spec } = this;
    const { emitter } = spec;
    const fullWatts = firing ? spec.boilerWatts : 0;
    const air = this.air + (this.airKelvinPerSecond * seconds) / 2;
    const rise = ((fullWatts - this.emittedWatts) * seconds) / 2 / spec.waterJoulesPerKelvin;
    const water = Math.min(this.water + rise, spec.flowLimitCelsius);

    let roomWatts: number;
    if (emitter.kind === "floor") {
      this.emittedWatts = emitter.pipeWattsPerKelvin * (water - this.slab);
      roomWatts = emitter.surfaceWattsPerKelvin * (this.slab - air);
      this.slab += ((this.emittedWatts - roomWatts) * seconds) / emitter.slabJoulesPerKelvin;
    } else {
      roomWatts = Math.sign(water - air) * emitter.wattsAtOneKelvin * Math.abs(water - air) ** RADIATOR_EXPONENT;
      this.emittedWatts = roomWatts;
    }
    const headroomWatts = ((spec.flowLimitCelsius - this.water) * spec.waterJoulesPerKelvin) / seconds;
    const boilerWatts = clamp(this.emittedWatts + headroomWatts, 0, fullWatts);

    const radiantWatts = emitter.radiantShare * roomWatts;
    const toMassWatts = spec.airToMassWattsPerKelvin * (air - this.mass);
    const airLossWatts =
      (this.directWattsPerKelvin + (windowOpen ? OPEN_WINDOW_WATTS_PER_KELVIN : 0)) * (air - this.outside);
    const massLossWatts = this.massToOutsideWattsPerKelvin * (this.mass - this.outside);

    this.airKelvinPerSecond =
      (roomWatts - radiantWatts + this.airGainWatts - toMassWatts - airLossWatts) / spec.airJoulesPerKelvin;
    this.air += this.airKelvinPerSecond * seconds;
    this.mass +=
      ((radiantWatts + this.massGainWatts + toMassWatts - massLossWatts) * seconds) / spec.massJoulesPerKelvin;
    this.water += ((boilerWatts - this.emittedWatts) * seconds) / spec.waterJoulesPerKelvin;

    this.boilerJoules += boilerWatts * seconds;
    this.gainedJoules += (this.airGainWatts + this.massGainWatts) * seconds;
    this.lostJoules += (airLossWatts + massLossWatts) * seconds;
    return (boilerWatts * seconds) / boilerEfficiency(water);
  }
}
