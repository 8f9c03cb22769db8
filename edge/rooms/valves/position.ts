import { MINUTE } from "../../../shared/clock.ts";
import { ADAPTIVE, DEGREES, DEMAND, type Fittings } from "./fittings.ts";
import { numberIn, type Report } from "./reports.ts";
import type { Wish } from "./setting.ts";

/** A Bosch takes over again after 15 minutes. */
const DEMAND_RENEWED = 10 * MINUTE;

const degrees = (opening: number, closing: number): Wish[] => [
  { key: DEGREES.opening, value: opening },
  { key: DEGREES.closing, value: closing },
];

/** Holds a valve open or shut, whatever its thermostat says. Only whole strokes: small ones lose a Sonoff its end stop. */
export function pinned({ position }: Fittings, report: Report, open: boolean): Wish[] {
  const percent = open ? 100 : 0;
  if (position === "demand") return [{ key: DEMAND, value: percent, lasts: DEMAND_RENEWED }];
  return [...(report[ADAPTIVE] === true ? [{ key: ADAPTIVE, value: false }] : []), ...degrees(percent, 100 - percent)];
}

/** Gives a valve back to its thermostat. Unless Kachel `pins` it, degrees that leave it room to move are the owner's. */
export function freed({ position }: Fittings, report: Report, pins: boolean): Wish[] {
  const room = (numberIn(report, DEGREES.opening) ?? 100) + (numberIn(report, DEGREES.closing) ?? 100) > 100;
  return position === "degrees" && (pins || !room) ? degrees(100, 100) : [];
}
