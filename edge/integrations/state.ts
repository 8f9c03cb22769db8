import { round } from "../../shared/numbers.ts";
import { toFahrenheit } from "../../shared/units.ts";
import type { RoomStatus, Status } from "../status.ts";
import { sourceStateOf } from "./heat-source.ts";
import { waterStateOf } from "./hot-water.ts";

const MODES = { schedule: "auto", hold: "heat", off: "off" } as const;
/** Home Assistant refuses a longer state. */
const MAX_STATE_LENGTH = 255;

/**
 * A room in Home Assistant's words. Both units are always there, so a change of unit cannot be misread.
 * The target has two decimals, so that it survives a conversion; readings have one, so that noise is no change.
 */
function climateOf(room: RoomStatus | Status, { outside, dryRun }: Status): object {
  const { inside, target, source } = room;
  const temperatures = (convert: (celsius: number) => number): object => ({
    inside: inside === null ? null : round(convert(inside), 1),
    outside: outside === null ? null : round(convert(outside), 1),
    target: round(convert(target), 2),
  });
  return {
    version: 1,
    celsius: temperatures((celsius) => celsius),
    fahrenheit: temperatures(toFahrenheit),
    mode: MODES[room.mode],
    preset: source === "boost" || source === "away" ? source : "none",
    action: room.heated && !dryRun ? "heating" : source === "off" ? "off" : "idle",
    window: room.windowOpen,
    why: room.why.slice(0, MAX_STATE_LENGTH),
    valves: room.valves?.length ? room.valves : undefined,
  };
}

/** The home and its main room. */
export function stateOf(status: Status): object {
  return {
    ...climateOf(status, status),
    boiler: status.boiler && !status.dryRun,
    alarms: status.alarmDetails,
    hotWater: status.hotWater && waterStateOf(status.hotWater, status.dryRun),
    heatSource: status.heatSource && sourceStateOf(status.heatSource),
  };
}

export function roomStateOf(room: RoomStatus, status: Status): object {
  return { ...climateOf(room, status), alarms: status.alarmDetails.filter((alarm) => alarm.room === room.id) };
}
