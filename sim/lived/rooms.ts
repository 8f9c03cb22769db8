import type { Conditions } from "../weather.ts";
import { USUAL_WIND_METRES_PER_SECOND } from "../weather.ts";
import { layoutOf } from "./layout.ts";
import type { Layout, LivedSpec } from "./spec.ts";

/** What passes an open door, in W/K^1.5: two opposed streams through 0.8 × 2 m. */
const OPEN_DOOR = 70;
const OPEN_WINDOW_WATTS_PER_KELVIN = 300;
/** Occupants draw blinds as the sun gets stronger, so its effect levels off here, in W/m². */
const SHADED_SUN = 250;

/** Air with what is light, the inner walls and floors, and the outer walls. Temperatures are in °C. */
export class Room {
  air: number;
  inner: number;
  outer: number;
  /** How far the water at the near end of its radiator is above the air. */
  radiatorKelvin = 0;
  /** For the next step, which uses them up: to the air, and by radiation to the walls. */
  warmWatts = 0;
  radiantWatts = 0;
  /** From people and from the sun, until they are set again. */
  peopleWatts = 0;
  sunWatts = 0;
  directWattsPerKelvin = 0;
  readonly joulesPerKelvin: { air: number; inner: number; outer: number };
  private readonly toInner: number;
  private readonly toOuter: number;
  private readonly throughOuter: number;

  /** `share` is its part of the building. */
  constructor(
    spec: LivedSpec,
    readonly share: number,
    celsius: number,
    outside: number,
  ) {
    const [air, mass] = [share * spec.airJoulesPerKelvin, share * spec.massJoulesPerKelvin];
    this.joulesPerKelvin = { air: 0.6 * air, inner: 0.4 * air + 0.35 * mass, outer: 0.65 * mass };
    this.toInner = 0.7 * share * spec.airToMassWattsPerKelvin;
    this.toOuter = 0.45 * share * spec.airToMassWattsPerKelvin;
    const fabric = share * spec.heatLossWattsPerKelvin * (1 - spec.directLossShare);
    this.throughOuter = 1 / (1 / fabric - 1 / this.toOuter);
    this.air = this.inner = celsius;
    this.outer = celsius - (fabric * (celsius - outside)) / this.toOuter;
  }

  /** Gives the watts that were lost to the outside. */
  advance(seconds: number, outside: number): number {
    const { air, inner, outer, joulesPerKelvin } = this;
    const toInner = this.toInner * (air - inner);
    const toOuter = this.toOuter * (air - outer);
    const direct = this.directWattsPerKelvin * (air - outside);
    const through = this.throughOuter * (outer - outside);
    const radiant = this.radiantWatts + 0.7 * this.sunWatts;
    const warm = this.warmWatts + 0.3 * this.sunWatts;
    this.air += ((warm + this.peopleWatts - toInner - toOuter - direct) * seconds) / joulesPerKelvin.air;
    this.inner += ((toInner + 0.55 * radiant) * seconds) / joulesPerKelvin.inner;
    this.outer += ((toOuter + 0.45 * radiant - through) * seconds) / joulesPerKelvin.outer;
    this.warmWatts = this.radiantWatts = 0;
    return direct + through;
  }
}

/** The rooms of a layout, with walls and doors between them. */
export class Rooms {
  readonly all: Room[];
  readonly living: Room;
  readonly kitchen: Room;
  readonly layout: Layout;
  /** One for each of its joins. */
  readonly links: { one: Room; other: Room; wallWattsPerKelvin: number; open: boolean }[];
  outside: number;
  /** Joules since the start: from sun and people, and to the outside. */
  gainedJoules = 0;
  lostJoules = 0;

  constructor(
    private readonly spec: LivedSpec,
    celsius: number,
    outside: number,
  ) {
    this.layout = layoutOf(spec);
    this.all = this.layout.places.map(({ share }) => new Room(spec, share, celsius, outside));
    this.links = this.layout.joins.map(({ rooms: [one, other], wall }) => ({
      one: this.all[one] as Room,
      other: this.all[other] as Room,
      wallWattsPerKelvin: wall * (0.02 * spec.airToMassWattsPerKelvin),
      open: false,
    }));
    [this.living, this.kitchen] = this.all as [Room, Room];
    this.outside = outside;
  }

  /** Sets the weather for the steps that follow. A room takes more than its share while the sun faces it. */
  expose({ outsideCelsius, sunWattsPerSquareMetre, windMetresPerSecond }: Conditions, localHour: number): void {
    const { spec, layout } = this;
    const sunWatts = spec.sunSquareMetres * SHADED_SUN * Math.tanh(sunWattsPerSquareMetre / SHADED_SUN);
    // Stack effect and wind add in quadrature, and are equal at the usual wind.
    const draught = Math.sqrt(0.5 + 0.5 * (windMetresPerSecond / USUAL_WIND_METRES_PER_SECOND) ** 2);
    const direct = spec.heatLossWattsPerKelvin * (spec.directLossShare + spec.draughtShare * (draught - 1));
    this.outside = outsideCelsius;
    for (const [index, room] of this.all.entries()) {
      const faces = layout.places[index]?.facesHour;
      const facing = faces === undefined ? 0.9 : 0.6 + 0.8 * Math.exp(-(((localHour - faces) / 2.5) ** 2));
      room.directWattsPerKelvin = room.share * direct;
      room.sunWatts = room.share * sunWatts * facing;
    }
  }

  advance(seconds: number, windowOpen: boolean): void {
    for (const { one, other, wallWattsPerKelvin, open } of this.links) {
      const difference = one.air - other.air;
      const watts = difference * (wallWattsPerKelvin + (open ? OPEN_DOOR * Math.sqrt(Math.abs(difference)) : 0));
      one.warmWatts -= watts;
      other.warmWatts += watts;
    }
    const aired = windowOpen ? OPEN_WINDOW_WATTS_PER_KELVIN * (this.living.air - this.outside) : 0;
    this.living.warmWatts -= aired;
    this.lostJoules += aired * seconds;
    for (const room of this.all) {
      this.gainedJoules += (room.peopleWatts + room.sunWatts) * seconds;
      this.lostJoules += room.advance(seconds, this.outside) * seconds;
    }
  }
}
