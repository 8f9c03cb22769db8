import { IANAZone } from "luxon";
import { DAY, HOUR, MINUTE } from "../../shared/clock.ts";
import type { Random } from "../../shared/random.ts";
import { People } from "../people.ts";
import type { Rooms } from "./rooms.ts";
import type { LivedSpec } from "./spec.ts";

/** Something that goes on from one local hour to another. */
type Doing = { from: number; to: number; amount: number };

const MEAN_DOOR_MINUTES = 70;

function amountOf(doings: readonly Doing[], hour: number): number {
  for (const { from, to, amount } of doings) if (hour >= from && hour < to) return amount;
  return 0;
}

/** What the people do, minute by minute. The seed fixes it, whatever the heating does. */
export class Household {
  localHour = 0;
  /** Whether the boiler is busy with hot water. */
  hotWater = false;
  /** How far a draught cools the air at the sensor. */
  draughtKelvin = 0;
  private readonly people: People;
  private midnight = Number.NEGATIVE_INFINITY;
  private today: Record<"cooking" | "stove" | "taps" | "draughts", Doing[]> = {
    cooking: [],
    stove: [],
    taps: [],
    draughts: [],
  };

  constructor(
    private readonly spec: LivedSpec,
    private readonly timezone: string,
    private readonly random: Random,
  ) {
    this.people = new People(spec.peopleWatts, timezone, random);
  }

  /** Call once a minute. */
  live(time: number, rooms: Rooms): void {
    if (time >= this.midnight + DAY) this.planDay(time);
    const [hour, random, today] = [(time - this.midnight) / HOUR, this.random, this.today];
    [this.localHour, this.hotWater, this.draughtKelvin] = [
      hour,
      amountOf(today.taps, hour) > 0,
      amountOf(today.draughts, hour),
    ];

    const [awake, watts] = [hour >= 6.5 && hour < 23, this.people.wattsAt(time)];
    const { places, joins } = rooms.layout;
    rooms.all.forEach((room, index) => {
      room.peopleWatts = watts * (places[index]?.people[awake ? 0 : 1] as number);
    });
    rooms.kitchen.peopleWatts += amountOf(today.cooking, hour);
    rooms.living.peopleWatts += amountOf(today.stove, hour);
    rooms.links.forEach((door, index) => {
      const doorOpen = joins[index]?.doorOpen;
      if (doorOpen === undefined) return;
      const [touched, leftOpen] = [random() < 1 / MEAN_DOOR_MINUTES, random() < doorOpen];
      if (touched && awake) door.open = leftOpen;
    });
  }

  private planDay(time: number): void {
    const offset = IANAZone.create(this.timezone).offset(time + 12 * HOUR) * MINUTE;
    // An hour to spare, for the day on which the clocks go back.
    this.midnight = Math.floor((time + offset + HOUR) / DAY) * DAY - offset;
    const { random, spec } = this;
    const { source, sensor, stoveEvenings } = spec.life;
    const between = (low: number, high: number): number => low + (high - low) * random();
    const doing = (from: number, minutes: number, amount = 1): Doing => ({ from, to: from + minutes / 60, amount });
    const some = (mean: number, one: () => Doing): Doing[] => Array.from({ length: Math.floor(mean + random()) }, one);
    const hotWater = "hotWater" in source ? source.hotWater : "none";
    const combi = (): Doing[] => [
      ...some(1.5, () => doing(between(6.5, 8), between(5, 12))),
      ...some(0.7, () => doing(between(19, 22.5), between(6, 15))),
      ...some(10, () => doing(between(7, 23), between(1, 3))),
    ];
    const stoveWatts = (): number => between(6, 11) * spec.heatLossWattsPerKelvin;
    this.today = {
      cooking: some(0.85, () => doing(between(17, 19), between(20, 60), between(600, 1600))),
      stove: some(stoveEvenings / 7, () => doing(between(18, 20), between(120, 210), stoveWatts())),
      taps:
        hotWater === "none"
          ? []
          : hotWater === "combi"
            ? combi()
            : hotWater.map((hour) => doing(hour, between(25, 50))),
      draughts: some(sensor.draughts, () => doing(between(7, 23), between(2, 6), between(0.5, 2))),
    };
  }
}
