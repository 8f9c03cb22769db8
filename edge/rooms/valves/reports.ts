import { DEMAND } from "./fittings.ts";
import type { Grid } from "./set-point.ts";

/** What a valve has reported, by key. zigbee2mqtt repeats the old values with every new one. */
export type Report = Readonly<Record<string, unknown>>;

export const OWN_READING = "local_temperature";
const SHARES = ["position", DEMAND];
const RUNNING = "running_state";
/** The keys by which a valve says whether water passes. */
export const SIGNS = [...SHARES, RUNNING];
/** An opening of a few percent is within the play of the pin. */
const LEAST_PERCENT = 5;

const FLOORS = ["min_heat_setpoint_limit", "min_temperature"];
const CEILINGS = ["max_heat_setpoint_limit", "max_temperature"];
const FROST = "frost_protection_temperature";
export const LIMITS = [...FLOORS, ...CEILINGS, FROST];

const WINDOW = "It has shut for what it takes for an open window. Switch its own window detection off.";
const UNFITTED = "It has not adapted to the radiator. Fit it, and start its calibration.";
const HINDRANCES: [key: string, values: unknown[], sentence: string][] = [
  ["window_open", [true], WINDOW],
  ["window_open_internal", ["open", "external_open"], WINDOW],
  ["mounted_mode_active", [true], UNFITTED],
  ["calibrated", [false], UNFITTED],
  ["valve_adapt_status", ["ready_to_calibrate", "error"], UNFITTED],
];

export function numberIn(report: Report, key: string): number | undefined {
  const value = report[key];
  return typeof value === "number" && Number.isFinite(value) ? value : undefined;
}

export function ownReadingIn(report: Report): number | undefined {
  const celsius = numberIn(report, OWN_READING);
  return celsius !== undefined && celsius > -20 && celsius < 80 ? celsius : undefined;
}

/** Undefined for a valve that does not say. One sign is enough, since the others may be old. */
export function saysOpen(report: Report): boolean | undefined {
  const signs = [
    ...SHARES.flatMap((key) => numberIn(report, key) ?? []).map((percent) => percent >= LEAST_PERCENT),
    ...(typeof report[RUNNING] === "string" ? [report[RUNNING] === "heat"] : []),
  ];
  return signs.length > 0 ? signs.includes(true) : undefined;
}

/** Why the valve will not follow its set point, as a sentence. */
export function hindranceIn(report: Report): string | undefined {
  return HINDRANCES.find(([key, values]) => values.includes(report[key]))?.[2];
}

/** `grid`, within the limits that the owner has set on the valve. A Sonoff's frost temperature is its "off". */
export function limitedBy(report: Report, grid: Grid): Grid {
  const given = (keys: string[]): number[] => keys.flatMap((key) => numberIn(report, key) ?? []);
  const floor = Math.max(...given(FLOORS), ...given([FROST]).map((celsius) => celsius + grid.step));
  const lowest = Math.max(grid.lowest, grid.step * Math.ceil(floor / grid.step));
  const highest = Math.min(grid.highest, grid.step * Math.floor(Math.min(...given(CEILINGS)) / grid.step));
  return lowest < highest ? { ...grid, lowest, highest } : grid;
}
