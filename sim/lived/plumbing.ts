import { clamp, round } from "../../shared/numbers.ts";
import { RADIATOR_EXPONENT } from "../houses.ts";
import { burner, Compressor, type Generator } from "./generators.ts";
import type { Room, Rooms } from "./rooms.ts";
import type { BoilerSpec, LivedSpec, Zone } from "./spec.ts";

/** What heats a lived-in home. */
export interface Plant {
  /** Of the burner or element, whatever the relay did. */
  readonly starts: number;
  /** Since the start, to the rooms. */
  readonly givenJoules: number;
  /** Hands the rooms their heat for the next step, and gives the joules of fuel. */
  advance(seconds: number, called: boolean, hotWater: boolean, order?: Order): number;
  moveValve?(zone: number, position: number): void;
  /** What a source that talks would say. */
  readonly report?: PlantReport;
}

/** The flow temperature that a source is given, and whether its output is capped at its lowest. */
export interface Order {
  celsius: number;
  capped?: boolean;
}

export interface PlantReport {
  flow: number;
  return: number;
  flame: boolean;
  hotWater: boolean;
  /** Of a heat pump. */
  watts?: number;
  defrosting?: boolean;
}

/** Flow less return at the design load. A floor has half of it. */
const DESIGN_DROP_KELVIN = 14;
const HOT_WATER_CELSIUS = [58, 50] as const;
/** A wax valve is shut this far above its setting, and wide open as far below. */
const WAX_BAND_KELVIN = 1;
const WAX_LAG_SECONDS = 20 * 60;

/** One room's radiator or floor loop: its pipe, and then two halves that the water passes in turn. */
class Branch {
  opening = 1;
  /** Of a motor valve, from 0 to 1. */
  sentTo = 1;
  private position = 1;
  /** At full opening. */
  readonly flowWattsPerKelvin: number;
  private wax: number;
  private pipe: number;
  private readonly halves: [number, number];
  private slab: number;
  private readonly halfJoulesPerKelvin: number;

  /** `size` is its share of all emitters. Its valve is a wax one at a setting, one with a motor, or none. */
  constructor(
    private readonly spec: LivedSpec,
    private readonly room: Room,
    private readonly size: number,
    private readonly valve: number | Zone["valve"] | undefined,
    loop: number,
  ) {
    this.wax = this.pipe = room.air;
    this.slab = room.air + (spec.emitter.kind === "floor" ? 2 : 0);
    this.halves = [this.slab, this.slab];
    this.flowWattsPerKelvin = size * loop;
    this.halfJoulesPerKelvin = 0.4 * size * spec.waterJoulesPerKelvin;
  }

  get outlet(): number {
    return this.halves[1];
  }

  /** `flow` is in W/K. Gives the watts to the room. */
  advance(seconds: number, flow: number, inlet: number): number {
    const room = this.room;
    const halves = this.halves;
    const size = this.size;
    const { emitter } = this.spec;
    const stored = this.halfJoulesPerKelvin / seconds;
    const piped = this.halfJoulesPerKelvin / 4 / seconds;
    this.pipe = (piped * this.pipe + flow * inlet) / (piped + flow);
    const around = emitter.kind === "floor" ? this.slab : room.air;
    const lift = Math.abs((halves[0] + halves[1]) / 2 - around);
    const whole =
      emitter.kind === "floor"
        ? emitter.pipeWattsPerKelvin
        : emitter.wattsAtOneKelvin * Math.exp((RADIATOR_EXPONENT - 1) * Math.log(lift));
    // The installer allowed for the water cooling on its way.
    const gives = 0.62 * size * whole;
    halves[0] = (stored * halves[0] + flow * this.pipe + gives * around) / (stored + flow + gives);
    halves[1] = (stored * halves[1] + flow * halves[0] + gives * around) / (stored + flow + gives);
    let watts = gives * (halves[0] + halves[1] - 2 * around);
    if (emitter.kind === "floor") {
      const surface = size * emitter.surfaceWattsPerKelvin * (this.slab - room.air);
      this.slab += ((watts - surface) * seconds) / (size * emitter.slabJoulesPerKelvin);
      watts = surface;
    }
    room.radiatorKelvin = halves[0] - room.air;
    room.radiantWatts += emitter.radiantShare * watts;
    room.warmWatts += (1 - emitter.radiantShare) * watts;
    const { valve } = this;
    if (typeof valve === "object" && this.position !== this.sentTo) {
      const most = seconds / valve.travelSeconds;
      this.position = clamp(this.sentTo, this.position - most, this.position + most);
      this.opening = this.position ** valve.exponent;
    }
    if (typeof valve !== "number") return watts;
    // The head feels a little of the water.
    this.wax += ((room.air + 0.025 * (this.pipe - room.air) - this.wax) * seconds) / WAX_LAG_SECONDS;
    this.opening = clamp((valve + WAX_BAND_KELVIN - this.wax) / (2 * WAX_BAND_KELVIN), 0, 1) ** 2;
    return watts;
  }
}

/** A boiler with a mind of its own, its pump and bypass, and a branch to each room. */
export class Plumbing implements Plant {
  starts = 0;
  givenJoules = 0;
  flowCelsius: number;
  returnCelsius: number;
  private readonly branches: Branch[];
  /** All branches wide open, in W/K. */
  private readonly loop: number;
  private readonly generator: Generator;
  private burning = false;
  private hotWater = false;
  private fuelWatts = 0;
  /** In seconds: until the burner may light, until it gives heat, and until the pump stops. */
  private restLeft = 0;
  private ignitionLeft = 0;
  private overrunLeft = 0;

  constructor(
    private readonly spec: LivedSpec,
    private readonly boiler: BoilerSpec,
    private readonly rooms: Rooms,
  ) {
    const designWatts = spec.heatLossWattsPerKelvin * (21 - spec.designOutsideCelsius);
    this.loop = ((spec.emitter.kind === "floor" ? 2 : 1) * 1.6 * designWatts) / DESIGN_DROP_KELVIN;
    const { zoning, otherCelsius } = spec.life;
    this.branches = rooms.layout.places.flatMap(({ emitter }, index) => {
      const valve = zoning ? zoning.zones[index]?.valve : otherCelsius[index - 1];
      return emitter > 0 ? new Branch(spec, rooms.all[index] as Room, emitter, valve, this.loop) : [];
    });
    this.flowCelsius = this.returnCelsius = rooms.living.air;
    this.generator = boiler.kind === "heat-pump" ? new Compressor(spec, boiler) : burner(spec, boiler);
  }

  moveValve(zone: number, position: number): void {
    (this.branches[zone] as Branch).sentTo = position;
  }

  /** While it makes hot water, its sensors are in that circuit. */
  get report(): PlantReport {
    const { hotWater, boiler, generator, spec } = this;
    const [flow, back] = hotWater ? HOT_WATER_CELSIUS : [this.flowCelsius, this.returnCelsius];
    const watts = Math.round(hotWater ? spec.boilerWatts / 2.5 : this.fuelWatts);
    return {
      flow: round(flow, 1),
      return: round(back, 1),
      flame: hotWater || this.burning,
      hotWater,
      ...(boiler.kind === "heat-pump" && { watts, defrosting: generator.defrosting }),
    };
  }

  advance(seconds: number, called: boolean, hotWater: boolean, order?: Order): number {
    const { spec, boiler, branches, loop, generator } = this;
    this.hotWater = hotWater;
    this.overrunLeft = hotWater ? 0 : called ? boiler.overrunMinutes * 60 : this.overrunLeft - seconds;
    const pumping = !hotWater && (called || this.overrunLeft > 0);
    let open = 0;
    for (const branch of branches) open += branch.opening * branch.flowWattsPerKelvin;
    // As valves close, the pump pushes more through the rest, and the bypass opens.
    const push = pumping ? 1 / Math.sqrt(0.5 + (0.5 * open) / loop) : 0;
    const bypass = pumping
      ? Math.max(0, Math.max(0.6 * loop, spec.boilerWatts / generator.riseKelvin) - push * open)
      : 0;
    const flow = push * open + bypass;

    const stored = (0.05 * spec.waterJoulesPerKelvin) / seconds;
    const unfired = stored * this.flowCelsius + flow * this.returnCelsius;
    const lit = this.starts;
    const setPoint = order ? Math.min(order.celsius, spec.flowLimitCelsius) : this.setPoint;
    const fired = this.fire(seconds, called && !hotWater, setPoint);
    const wanted = setPoint * (stored + flow) - unfired;
    const duty = { flow: this.flowCelsius, return: this.returnCelsius, outside: this.rooms.outside };
    const watts = pumping ? generator.give(seconds, fired, order?.capped ? 0 : wanted, duty) : 0;
    this.flowCelsius = (unfired + watts) / (stored + flow);

    let returned = bypass * this.flowCelsius;
    for (const branch of branches) {
      const own = push * branch.opening * branch.flowWattsPerKelvin;
      this.givenJoules += branch.advance(seconds, own, this.flowCelsius) * seconds;
      returned += own * branch.outlet;
    }
    this.returnCelsius += (returned - flow * this.returnCelsius) / Math.max(stored, flow);
    duty.return = this.returnCelsius;
    this.fuelWatts = generator.fuel(watts, duty);
    return this.fuelWatts * seconds + (this.starts - lit) * spec.startLossJoules;
  }

  /** A heating curve, set with some kelvin to spare. */
  private get setPoint(): number {
    const { flowLimitCelsius, designOutsideCelsius } = this.spec;
    if (!this.boiler.compensated && this.boiler.kind !== "heat-pump") return flowLimitCelsius;
    const load = clamp((21 - this.rooms.outside) / (21 - designOutsideCelsius), 0, 1);
    return 21 + (flowLimitCelsius - 21) * (0.4 + 0.6 * load);
  }

  /** Gives the share of the step in which the burner gives heat. */
  private fire(seconds: number, wanted: boolean, setPoint: number): number {
    const { swingKelvin } = this.generator;
    this.restLeft -= seconds;
    if (this.burning && (!wanted || this.flowCelsius > setPoint + swingKelvin)) {
      // After a tap the heating goes on at once.
      [this.burning, this.restLeft] = [false, this.overrunLeft > 0 ? this.boiler.restMinutes * 60 : 0];
    } else if (!this.burning && wanted && this.restLeft <= 0 && this.flowCelsius < setPoint - swingKelvin / 2) {
      [this.burning, this.ignitionLeft] = [true, this.spec.ignitionSeconds];
      this.starts++;
    }
    this.ignitionLeft -= seconds;
    return this.burning ? clamp(-this.ignitionLeft / seconds, 0, 1) : 0;
  }
}
