import type { Forecast } from "../../edge/devices.ts";
import { plainReadings, type Readings } from "../../edge/readings.ts";
import { DAY, type ManualClock, MINUTE, SECOND } from "../../shared/clock.ts";
import { SETBACK_CELSIUS } from "../../shared/control/comfort.ts";
import { MAIN_ROOM } from "../../shared/wire/rooms.ts";
import type { LivedHome } from "../../sim/lived/home.ts";
import type { Room } from "../../sim/lived/rooms.ts";
import type { Tally } from "../../sim/tally.ts";
import type { Rig } from "./rig.ts";
import type { Told } from "./season.ts";

export const roomIdAt = (index: number): string => (index === 0 ? MAIN_ROOM : `room-${index + 1}`);

/** The settings of simulated rooms, the main one first. */
export function roomSettingsOf(names: readonly string[]): object[] {
  return names.map((name, index) => ({ id: roomIdAt(index), name }));
}

/** From one reading for each room, the main one included. */
export function readingsOfRooms(
  insides: readonly (number | null)[],
  onRadiator?: boolean,
): Map<string, Readings["inside"]> {
  const probesOf = (inside: number | null): Readings["inside"] =>
    plainReadings(inside, null).inside.map((probe) => (onRadiator ? { ...probe, onRadiator } : probe));
  return new Map(insides.map((inside, index) => [roomIdAt(index), probesOf(inside)]));
}

export interface RoomsCall {
  on: boolean;
  flow?: { celsius: number } | undefined;
  rooms: readonly { target: number; position: number }[];
}
export type RoomsHeating = (
  insides: number[],
  outside: number,
  forecast: Forecast,
  told: Told,
) => RoomsCall | Promise<RoomsCall>;

/** Kachel, with valves that take a position. */
export function heatingOf(rig: Rig, onRadiator?: boolean): RoomsHeating {
  return async (insides, outside, forecast, told) => {
    const read = readingsOfRooms(insides, onRadiator);
    const { on, flow } = await rig.step(null, outside, forecast, { ...told, rooms: read, inside: read.get(MAIN_ROOM) });
    const rooms = rig.positions.map((position, at) => ({
      target: rig.thermostat.rooms[at]?.last?.target ?? 0,
      position,
    }));
    return { on, flow, rooms };
  };
}

/** As `liveOneDay`, in a home with `zones` rooms. Each room's tally also counts the whole home's starts and fuel. */
export async function liveOneDayInRooms(
  home: LivedHome,
  zones: number,
  heating: RoomsHeating,
  clock: ManualClock,
  tallies: readonly Tally[] = [],
): Promise<void> {
  const seconds = MINUTE / SECOND;
  for (let minute = 0; minute < DAY / MINUTE; minute++) {
    const insides: number[] = [];
    for (let zone = 0; zone < zones; zone++) insides.push(home.insideReading(zone));
    const decided = heating(insides, home.outsideReading(), home.forecast(), { source: home.report() });
    const { on, flow, rooms } = decided instanceof Promise ? await decided : decided;
    const [fuelBefore, startsBefore] = [home.fuelKwh, home.burnerStarts];
    for (const [zone, { position }] of rooms.entries()) home.plant.moveValve?.(zone, position);
    home.step(seconds, on, flow);
    clock.advance(MINUTE);
    const [fuelKwh, burnerStarts] = [home.fuelKwh - fuelBefore, home.burnerStarts - startsBefore];
    tallies.forEach((tally, zone) => {
      const [{ target, position }, { air }] = [rooms[zone] as RoomsCall["rooms"][number], home.rooms.all[zone] as Room];
      const warm = target > SETBACK_CELSIUS;
      tally.add({ seconds, airCelsius: air, target, warm, boilerOn: on, fuelKwh, burnerStarts, position });
    });
  }
}
