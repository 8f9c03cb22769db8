import { sum } from "../../shared/numbers.ts";
import { seededRandom } from "../../shared/random.ts";
import { DAYS } from "../../shared/time/week.ts";
import { refitted } from "./refit.ts";
import { type Join, type LivedSpec, type Place, reporting, type Zone } from "./spec.ts";

type Hours = readonly (readonly [from: number, to: number])[];

interface Kind {
  name: string;
  size: number;
  /** Beside the other rooms' emitters. */
  balance: number;
  celsius: number;
  people: Place["people"];
  workdays: Hours;
  weekend: Hours;
}

// biome-ignore format: a table
const KINDS: readonly Kind[] = [
  { name: "Living room", size: 34, balance: 1, celsius: 20.5, people: [4, 2], workdays: [[6.5, 8.5], [17, 22.5]], weekend: [[8, 23]] },
  { name: "Kitchen", size: 14, balance: 0.9, celsius: 20, people: [3, 3], workdays: [[6.5, 8.5], [16.5, 20]], weekend: [[8, 20]] },
  { name: "Office", size: 12, balance: 1.1, celsius: 20.5, people: [1, 0.3], workdays: [[8.5, 17]], weekend: [] },
  { name: "Bedroom", size: 17, balance: 0.95, celsius: 19, people: [0.5, 3], workdays: [[6, 8], [20.5, 23]], weekend: [[7.5, 9.5], [21, 23]] },
  { name: "Bathroom", size: 7, balance: 1.4, celsius: 21.5, people: [0.3, 0], workdays: [[6, 8], [20, 22.5]], weekend: [[7.5, 10.5], [20, 22.5]] },
  { name: "Child's room", size: 12, balance: 1.05, celsius: 20, people: [1, 1.5], workdays: [[15, 20]], weekend: [[9, 20]] },
];
/** It has no radiator, and every room has a door to it. */
const HALL = { size: 9, people: [0.2, 0] } as const;

const timeOf = (hour: number): string => `${String(Math.floor(hour)).padStart(2, "0")}:${hour % 1 ? "30" : "00"}`;

/**
 * The same building and household with a boiler, and three to six rooms that each have a valve, a week and a sensor that
 * reports at 0.2 °C.
 */
export function zoned(house: LivedSpec, kind: "boiler" | "modulating" | "heat-pump", count?: number): LivedSpec {
  const random = seededRandom([...house.name].reduce((hash, letter) => (31 * hash + letter.charCodeAt(0)) | 0, 13));
  const between = (low: number, high: number): number => low + (high - low) * random();
  const halves = (most: number): number => Math.round(2 * between(-most, most)) / 2;
  const spec = kind === house.life.source.kind ? house : refitted(house, kind);
  const drawn = 3 + Math.floor(4 * random());
  const others = KINDS.slice(2).map((one) => ({ one, order: random() }));
  const kinds = [...KINDS.slice(0, 2), ...others.sort((a, b) => a.order - b.order).map(({ one }) => one)].slice(
    0,
    count ?? drawn,
  );

  const zones = kinds.map(({ name, celsius, workdays, weekend }, index): Zone => {
    const [warm, cool] = [celsius + halves(0.5), 16 + halves(1)];
    const entries = (days: Zone["week"][number]["days"], hours: Hours): Zone["week"] =>
      hours.flatMap(([from, to]) => [
        { days, at: timeOf(from + halves(0.5)), target: warm },
        { days, at: timeOf(to + halves(0.5)), target: cool },
      ]);
    const own = { ...reporting(0.2, 60), wallShare: between(0.05, 0.3), draughts: 0 };
    const { wallShare, draughts, sun } = house.life.sensor;
    return {
      name,
      week: [...entries(DAYS.slice(0, 5), workdays), ...entries(DAYS.slice(5), weekend)],
      sensor: index === 0 ? { ...own, wallShare, draughts, sun } : own,
      valve: { exponent: between(0.5, 1), travelSeconds: between(20, 60) },
    };
  });

  const sizes = [...kinds.map(({ size }) => size * between(0.8, 1.25)), HALL.size];
  const all = [...kinds, HALL];
  const crowd = (when: 0 | 1, { people }: (typeof all)[number]): number =>
    people[when] / sum(all.map((one) => one.people[when]));
  const places = all.map((one, index): Place => {
    const size = sizes[index] as number;
    return {
      share: size / sum(sizes),
      emitter: "balance" in one ? (one.balance * between(0.85, 1.2) * size) / (sum(sizes) - HALL.size) : 0,
      facesHour: index === 0 ? house.life.facesHour : random() < 0.6 ? between(8, 17) : undefined,
      people: [crowd(0, one), crowd(1, one)],
    };
  });
  // Rooms that are kept at different temperatures have their doors shut more often.
  const doorOpen = house.life.doorsOpen / 3;
  const joins = kinds.flatMap((_, index): Join[] => [
    { rooms: [index, kinds.length], wall: 0.5, doorOpen },
    ...(index === 1 ? [{ rooms: [0, 1], wall: 1, doorOpen } as const] : []),
    ...(index > 1 ? [{ rooms: [index % 2, index], wall: 0.8 } as const] : []),
    ...(index > 2 ? [{ rooms: [index - 1, index], wall: 0.6 } as const] : []),
  ]);
  const life = { ...spec.life, sensor: (zones[0] as Zone).sensor, zoning: { zones, places, joins } };
  const description = `${zones.length} rooms, ${spec.description.replace(/, (wired|[\d.]+ °C reports)/, "")}`;
  return { ...spec, description, life };
}

/** The same home, read by its valves' own thermometers. These read 2 to 13 K high beside a hot radiator, as real ones do. */
export function readAtValves(spec: LivedSpec): LivedSpec {
  const { zoning } = spec.life;
  if (!zoning) return spec;
  const random = seededRandom(spec.heatLossWattsPerKelvin);
  const zones = zoning.zones.map((zone) => ({
    ...zone,
    sensor: { ...reporting(0.1, 60, 0.1), wallShare: 0, draughts: 0, radiatorShare: 0.05 * 5 ** random() },
  }));
  return { ...spec, life: { ...spec.life, zoning: { ...zoning, zones } } };
}
