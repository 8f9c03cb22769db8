import { fieldOf } from "../../boiler/network/dialect.ts";
import type { Grid } from "./set-point.ts";
import type { Wish } from "./setting.ts";

/** Where a valve takes the room's temperature. */
export interface Inlet {
  key: string;
  /** What 1 °C is written as. */
  scale: number;
  grid: Grid;
  /** What makes it regulate on the temperature that it is fed, and on its own again. */
  use?: Wish | undefined;
  drop?: Wish | undefined;
  /** Whether `local_temperature` then shows what it regulates on. */
  mirrored: boolean;
}

/** How a radiator valve is worked, going by what zigbee2mqtt says that it exposes. */
export interface Fittings {
  setPoint: string;
  grid: Grid;
  /** What keeps it to its set point, and off any week of its own. */
  modes: Wish[];
  inlet: Inlet | undefined;
  /** A Sonoff has the degrees between which its thermostat moves. A Bosch takes a demand, for a quarter of an hour. */
  position: "degrees" | "demand" | undefined;
  /** The keys that it can be asked for. */
  askable: ReadonlySet<string>;
}

export const DEGREES = { opening: "valve_opening_degree", closing: "valve_closing_degree" };
export const DEMAND = "pi_heating_demand";
export const ADAPTIVE = "smart_temperature_control";

const [WRITE, ASK] = [2, 4];
/** Some valves take their lowest and highest set points for "off" and "on". */
const WIDEST: Grid = { lowest: 5, highest: 35, step: 0.5 };
const FED: Grid = { lowest: 0, highest: 35, step: 0.1 };

type Features = ReadonlyMap<string, unknown>;

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

function featuresWith(access: number, exposes: unknown): Features {
  const all = listOf(exposes).flatMap((one) => (fieldOf(one, "type") === "climate" ? fieldOf(one, "features") : [one]));
  const allowed = all.filter((one) => Number(fieldOf(one, "access")) & access);
  return new Map(allowed.map((one) => [String(fieldOf(one, "property")), one]));
}

function gridOf(feature: unknown, widest: Grid, scale = 1): Grid {
  const given = (key: string, otherwise: number): number => {
    const value = fieldOf(feature, key);
    return typeof value === "number" ? value / scale : otherwise;
  };
  return {
    lowest: Math.max(widest.lowest, given("value_min", widest.lowest)),
    highest: Math.min(widest.highest, given("value_max", widest.highest)),
    step: Math.max(widest.step, given("value_step", widest.step)),
  };
}

/** The first of `values` that the valve offers for the key. The words differ between releases of zigbee2mqtt. */
function choice(writable: Features, key: string, ...values: string[]): Wish | undefined {
  const offered = listOf(fieldOf(writable.get(key), "values"));
  const value = values.find((one) => offered.includes(one));
  return value === undefined || offered.length < 2 ? undefined : { key, value, mute: true };
}

function flag(writable: Features, key: string): Wish | undefined {
  return writable.has(key) ? { key, value: true, mute: true } : undefined;
}

function modesOf(writable: Features): Wish[] {
  const preset = choice(writable, "preset", "manual");
  const system = choice(writable, "system_mode", "heat", "auto");
  return [
    // On a Tuya valve that has `force`, the system mode "heat" holds the valve open.
    choice(writable, "force", "normal") ?? (system && preset ? { ...system, serves: (is) => is !== "off" } : system),
    preset,
    choice(writable, "operating_mode", "manual"),
    choice(writable, "programming_operation_mode", "setpoint"),
    flag(writable, "heat_available"),
  ].filter((wish: Wish | undefined) => wish !== undefined);
}

function inletOf(writable: Features): Inlet | undefined {
  const at = (key: string, scale = 1): Inlet | undefined =>
    writable.has(key) ? { key, scale, grid: gridOf(writable.get(key), FED, scale), mirrored: false } : undefined;
  const danfoss = at("external_measured_room_sensor", 100);
  if (danfoss) {
    // Unless it is told that it is covered, it only learns an offset from what it is fed.
    return {
      ...danfoss,
      use: flag(writable, "radiator_covered"),
      drop: { key: danfoss.key, value: -8000, mute: true },
    };
  }
  const selector = writable.has("sensor") ? "sensor" : "temperature_sensor_select";
  const use = choice(writable, selector, "remote_temperature", "external");
  const drop = choice(writable, selector, "local_temperature", "internal");
  const input = at("external_temperature_input");
  if (!input || !use || !drop) return at("remote_temperature");
  // Earlier releases call a Sonoff that is fed again after a gap "external_3".
  return { ...input, use: { ...use, serves: (is) => is === "external_3" }, drop, mirrored: true };
}

/** Undefined for a device that takes no set point. */
export function fittingsOf(exposes: unknown): Fittings | undefined {
  const writable = featuresWith(WRITE, exposes);
  const setPoint = ["occupied_heating_setpoint", "current_heating_setpoint"].find((key) => writable.has(key));
  if (setPoint === undefined) return undefined;
  const degrees = writable.has(DEGREES.opening) && writable.has(DEGREES.closing);
  return {
    setPoint,
    grid: gridOf(writable.get(setPoint), WIDEST),
    modes: modesOf(writable),
    inlet: inletOf(writable),
    position: degrees ? "degrees" : writable.has(DEMAND) ? "demand" : undefined,
    askable: new Set(featuresWith(ASK, exposes).keys()),
  };
}
