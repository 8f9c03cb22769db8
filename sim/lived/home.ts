import { MINUTE, SECOND } from "../../shared/clock.ts";
import { gaussian, type Random, seededRandom } from "../../shared/random.ts";
import type { Conditions, Weather } from "../weather.ts";
import { DryHeat } from "./dry-heat.ts";
import { Forecaster, type Outlook } from "./forecast.ts";
import { Household } from "./household.ts";
import { type Order, type Plant, type PlantReport, Plumbing } from "./plumbing.ts";
import { type Room, Rooms } from "./rooms.ts";
import { WallSensor } from "./sensor.ts";
import type { LivedSpec } from "./spec.ts";

const START_CELSIUS = 18;
const STEP_SECONDS = 20;

/** A home of several rooms with its heating, its household and its sensors, under some weather. */
export class LivedHome {
  /** For heating the rooms, by gross calorific value; hot water is left out. */
  fuelKwh = 0;
  windowOpen = false;
  /** A broken boiler ignores the relay. */
  boilerBroken = false;
  readonly rooms: Rooms;
  readonly plant: Plant;
  private readonly household: Household;
  /** The living room's first. */
  private readonly sensors: WallSensor[];
  private readonly forecaster: Forecaster | undefined;
  private readonly outsideNoise: Random;
  private readonly talks: boolean;
  private conditions: Conditions;
  private elapsedSeconds = 0;
  private minutes = 0;

  constructor(
    spec: LivedSpec,
    private readonly weather: Weather,
    private readonly startTime: number,
    seed: number,
  ) {
    // Separate streams: reading a sensor more often must not change what people do.
    const seeds = seededRandom(seed);
    const stream = (): Random => seededRandom(seeds() * 2 ** 32);
    const { source, forecast } = spec.life;
    this.talks = source.kind === "modulating" || source.kind === "heat-pump";
    this.conditions = weather.at(startTime);
    const { outsideCelsius } = this.conditions;
    this.rooms = new Rooms(spec, Math.max(START_CELSIUS, outsideCelsius), outsideCelsius);
    this.plant = "hotWater" in source ? new Plumbing(spec, source, this.rooms) : new DryHeat(spec, this.rooms);
    this.household = new Household(spec, weather.timezone, stream());
    this.sensors = (spec.life.zoning?.zones ?? [spec.life]).map(
      ({ sensor }, index) => new WallSensor(spec, sensor, this.rooms.all[index] as Room, stream()),
    );
    this.outsideNoise = stream();
    this.forecaster = forecast ? new Forecaster(weather, stream()) : undefined;
  }

  /** Milliseconds since 1970, UTC. */
  get time(): number {
    return this.startTime + Math.round(this.elapsedSeconds * SECOND);
  }

  /** In the living room: the truth, which no controller should see. */
  get airCelsius(): number {
    return this.rooms.living.air;
  }

  get burnerStarts(): number {
    return this.plant.starts;
  }

  insideReading(zone = 0): number {
    return (this.sensors[zone] as WallSensor).read(this.time);
  }

  outsideReading(): number {
    return Math.round(16 * (this.conditions.outsideCelsius + 0.15 * gaussian(this.outsideNoise))) / 16;
  }

  forecast(): Outlook {
    return this.forecaster?.at(this.time) ?? [];
  }

  /** A source on a relay says nothing. */
  report(): PlantReport | undefined {
    return this.talks ? this.plant.report : undefined;
  }

  /** Lets `seconds` pass with the relay as given. */
  step(seconds: number, boilerOn: boolean, order?: Order): void {
    const { rooms, household } = this;
    for (const end = this.elapsedSeconds + seconds; this.elapsedSeconds < end; ) {
      if (this.elapsedSeconds >= this.minutes * 60) {
        const time = this.startTime + this.minutes * MINUTE;
        household.live(time, rooms);
        if (this.minutes++ % 5 === 0) {
          this.conditions = this.weather.at(time);
          rooms.expose(this.conditions, household.localHour);
        }
      }
      const until = Math.min(end, this.minutes * 60, this.elapsedSeconds + STEP_SECONDS);
      const part = until - this.elapsedSeconds;
      this.fuelKwh += this.plant.advance(part, boilerOn && !this.boilerBroken, household.hotWater, order) / 3.6e6;
      rooms.advance(part, this.windowOpen);
      for (const sensor of this.sensors) sensor.advance(part, household, this.conditions.sunWattsPerSquareMetre);
      this.elapsedSeconds = until;
    }
  }
}
