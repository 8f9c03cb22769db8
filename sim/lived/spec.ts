import { type Random, seededRandom } from "../../shared/random.ts";
import type { DAYS } from "../../shared/time/week.ts";
import { builtInHouse, type HouseSpec, randomHouse } from "../houses.ts";

export interface BoilerSpec {
  /** The last two are told their flow temperature. */
  kind: "boiler" | "modulating" | "heat-pump";
  /** A heat pump's share of Carnot's COP. */
  carnotShare?: number;
  /** The lowest output, as a share of the highest. At 1 it cannot turn down. */
  lowestShare: number;
  /** How long the burner waits after it has gone out, and how long the pump runs on after a call. */
  restMinutes: number;
  overrunMinutes: number;
  /** Whether it lowers its flow temperature in mild weather. */
  compensated: boolean;
  /** Hot water takes priority: at each tap, or for a cylinder at these local hours. */
  hotWater: "none" | "combi" | readonly number[];
}

export interface SensorSpec {
  /** How much of its reading is the wall that it hangs on. */
  wallShare: number;
  /** In kelvin. With a threshold it reports only such a change, or when its heartbeat is due. */
  resolution: number;
  threshold: number;
  heartbeatMinutes: number;
  /** Dips from a door, a day. */
  draughts: number;
  /** The local hour at which the sun reaches it, and the kelvin that full sun then adds. */
  sun?: { hour: number; kelvin: number };
  /** For one in a valve's head: how much of its reading is the radiator. */
  radiatorShare?: number;
}

/** A room's part of the building, and of the household's heat by day and by night. */
export interface Place {
  share: number;
  /** Its part of all emitters, at a balance of 1 its share of the building. */
  emitter: number;
  /** The local hour at which it gets most sun, if its windows face one way. */
  facesHour?: number | undefined;
  people: readonly [awake: number, asleep: number];
}

/** Two rooms side by side. `wall` is its size beside a usual one; `doorOpen` the share of the time, if there is a door. */
export interface Join {
  rooms: readonly [number, number];
  wall: number;
  doorOpen?: number;
}

/** The living room comes first, and the kitchen second. */
export interface Layout {
  places: readonly Place[];
  joins: readonly Join[];
}

/** A room with a motor valve and a sensor of its own. */
export interface Zone {
  name: string;
  week: { days: (typeof DAYS)[number][]; at: string; target: number }[];
  sensor: SensorSpec;
  /** Its flow is its position to this power, and it takes so long from shut to open. */
  valve: { exponent: number; travelSeconds: number };
}

/** What a household adds to a building. */
export interface Life {
  source: BoilerSpec | { kind: "furnace" | "electric" };
  sensor: SensorSpec;
  /** The living room's part of the heat loss, and its emitter's size beside those of the other rooms. */
  livingShare: number;
  livingBalance: number;
  /** Where the wax valves, or the heaters' own thermostats, in kitchen, hall and bedrooms are set. */
  otherCelsius: readonly [number, number, number];
  /** The share of the time that the living room's doors stand open. */
  doorsOpen: number;
  /** The local hour at which the living room gets most sun. */
  facesHour: number;
  /** Evenings a week on which a stove burns. */
  stoveEvenings: number;
  /** Whether the thermostat gets a weather forecast. */
  forecast: boolean;
  /** In place of the four usual rooms. The zones are its first places. */
  zoning?: Layout & { zones: readonly Zone[] };
}

export type LivedSpec = HouseSpec & { life: Life; designOutsideCelsius: number };

const WIRED = { wallShare: 0.15, resolution: 1 / 16, threshold: 0, heartbeatMinutes: 0, draughts: 2 };
export const reporting = (threshold: number, heartbeatMinutes: number, resolution = 0.01): SensorSpec => ({
  ...WIRED,
  resolution,
  threshold,
  heartbeatMinutes,
});
const COMBI: BoilerSpec = {
  kind: "boiler",
  lowestShare: 0.3,
  restMinutes: 3,
  overrunMinutes: 3,
  compensated: false,
  hotWater: "combi",
};
const FAMILY: Life = {
  source: COMBI,
  sensor: WIRED,
  livingShare: 0.36,
  livingBalance: 1,
  otherCelsius: [19, 17, 18],
  doorsOpen: 0.3,
  facesHour: 13,
  stoveEvenings: 0,
  forecast: true,
};

/** The terraced house with a family in it, and one thing changed at a time. */
const LIVES: Record<string, Partial<Life>> = {
  family: {},
  "family-0.2": { sensor: reporting(0.2, 60) },
  "family-0.5": { sensor: reporting(0.5, 55) },
  "family-1": { sensor: reporting(1, 60, 0.1) },
  cylinder: { source: { ...COMBI, hotWater: [5.5, 18.5] } },
  "old-boiler": { source: { ...COMBI, lowestShare: 1, restMinutes: 10, hotWater: "none" } },
  furnace: { source: { kind: "furnace" } },
  electric: { source: { kind: "electric" } },
};
export const LIVED_NAMES: readonly string[] = Object.keys(LIVES);

function describe({ source, sensor, stoveEvenings }: Life): string {
  const traits =
    "hotWater" in source
      ? [
          source.kind !== "boiler" && source.kind,
          typeof source.hotWater === "object" ? "cylinder" : source.hotWater === "combi" ? "combi" : "boiler",
          source.lowestShare === 1 && "one output",
          source.compensated && "compensated",
        ]
      : [source.kind];
  const sensing = [sensor.threshold > 0 ? `${sensor.threshold} °C reports` : "wired", sensor.sun && "sun on it"];
  return [...traits, ...sensing, stoveEvenings > 0 && "stove"].filter(Boolean).join(", ");
}

export function livedIn(house: HouseSpec, name: string, life: Life, designOutsideCelsius: number): LivedSpec {
  const floor = house.emitter.kind === "floor" && "hotWater" in life.source;
  const description = `${house.heatLossWattsPerKelvin} W/K, ${floor ? "heated floor, " : ""}${describe(life)}`;
  return { ...house, name, description, life, designOutsideCelsius };
}

export function livedHome(name: string, designOutsideCelsius: number): LivedSpec {
  const life = { ...FAMILY, ...LIVES[name] };
  return livedIn(builtInHouse("terraced", designOutsideCelsius), name, life, designOutsideCelsius);
}

export function withFamily(house: HouseSpec, designOutsideCelsius: number): LivedSpec {
  return livedIn(house, house.name, FAMILY, designOutsideCelsius);
}

function oneOf<T>(random: Random, ...choices: [weight: number, choice: T][]): T {
  let left = random();
  for (const [weight, choice] of choices) {
    left -= weight;
    if (left < 0) return choice;
  }
  return (choices[0] as [number, T])[1];
}

/** A random building, with a heat source, a sensor and a household drawn apart from it and from each other. */
export function randomHome(seed: number, designOutsideCelsius: number): LivedSpec {
  const random = seededRandom(~seed);
  const between = (low: number, high: number): number => low + (high - low) * random();
  const halfHour = (low: number, high: number): number => Math.round(2 * between(low, high)) / 2;
  const modulates = random() < 0.7;
  const boiler: BoilerSpec = {
    kind: "boiler",
    lowestShare: modulates ? between(0.15, 0.45) : 1,
    restMinutes: between(3, 10),
    overrunMinutes: between(1, 8),
    compensated: modulates && random() < 0.35,
    hotWater: oneOf<BoilerSpec["hotWater"]>(
      random,
      [0.5, "combi"],
      [0.35, [halfHour(4.5, 7), halfHour(16.5, 20)]],
      [0.15, "none"],
    ),
  };
  const kind = oneOf<SensorSpec>(
    random,
    [0.4, WIRED],
    [0.25, reporting(0.2, 60)],
    [0.25, reporting(0.5, 55)],
    [0.05, reporting(1, 60, 0.1)],
    [0.05, reporting(1, 60, 1)],
  );
  const sun = { hour: between(10, 15), kelvin: between(0.5, 2) };
  const life: Life = {
    source: oneOf<Life["source"]>(random, [0.7, boiler], [0.15, { kind: "furnace" }], [0.15, { kind: "electric" }]),
    sensor: { ...kind, wallShare: between(0.05, 0.3), draughts: between(0, 5), sun: random() < 0.25 ? sun : undefined },
    livingShare: between(0.28, 0.45),
    livingBalance: between(0.85, 1.2),
    otherCelsius: [between(18, 21), between(15, 19), between(16, 20)],
    doorsOpen: between(0.1, 0.7),
    facesHour: between(9, 16),
    stoveEvenings: random() < 0.15 ? between(0.5, 2) : 0,
    forecast: random() < 0.8,
  };
  return livedIn(randomHouse(seed, designOutsideCelsius), `random-${seed}`, life, designOutsideCelsius);
}
