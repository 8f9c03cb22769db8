import { IANAZone } from "luxon";
import { DAY, HOUR } from "../shared/clock.ts";
import { KachelError } from "../shared/errors.ts";
import { designCelsiusOf, MAX_GAP_HOURS, Series } from "./series.ts";
import { type Conditions, USUAL_WIND_METRES_PER_SECOND, type Weather } from "./weather.ts";

/** 1970 has no leap day, so its moments serve as positions in the typical year. */
const YEAR = 365 * DAY;
const LEAP_DAY = 59 * DAY;
const MIN_FIELDS = 22;

/** Irradiance is the mean of the hour that ends at the row's time; the others are values at that time. */
const FIELDS = [
  { name: "temperature", index: 6, lowest: -70, highest: 70, missing: 99.9, shift: 0 },
  { name: "irradiance", index: 13, lowest: 0, highest: 2000, missing: 9999, shift: -HOUR / 2 },
  { name: "wind speed", index: 21, lowest: 0, highest: 60, missing: 999, shift: 0 },
] as const;

/** An EnergyPlus weather file: one year of hours in local standard time, repeated every year. */
export function parseEpw(text: string, path: string): Weather {
  const fail = (problem: string): never => {
    throw new KachelError("BAD_WEATHER", `${path}: ${problem}`);
  };
  const rows = text.split(/\r\n?|\n/).map((line) => line.split(",").map((cell) => cell.trim()));
  // Counted from the end, because a place name can hold a comma.
  const location = rows.find((row) => row[0] === "LOCATION")?.filter((cell) => cell !== "");
  const offsetHours = Number(location?.at(-2));
  const timezone = zoneWithOffset(offsetHours) ?? fail("the LOCATION line gives no valid time zone offset.");

  const first = rows.findIndex((row) => row[0] === "DATA PERIODS") + 1;
  if (first === 0) fail("the DATA PERIODS line is missing.");
  const points = FIELDS.map((): [number, number][] => []);
  let previous = 0;
  rows.forEach((row, index) => {
    if (index < first || row.every((cell) => cell === "")) return;
    const line = `line ${index + 1}`;
    if (row.length < MIN_FIELDS) fail(`${line} has ${row.length} fields; EPW has at least ${MIN_FIELDS}, with commas.`);
    const [month = 0, day = 0, hour = 0] = row.slice(1, 4).map(Number);
    if (month === 2 && day === 29) return;
    const date = new Date(Date.UTC(1970, month - 1, day));
    if (date.getUTCMonth() !== month - 1 || !(hour >= 1 && hour <= 24)) fail(`${line} has no valid date and hour.`);
    const position = date.getTime() + hour * HOUR;
    if (position <= previous) fail(`${line} is out of order; the file must hold one row an hour, from 1 January on.`);
    previous = position;
    FIELDS.forEach((field, which) => {
      const cell = row[field.index];
      const value = Number(cell);
      if (cell === "" || value >= field.missing) return;
      if (!(value >= field.lowest && value <= field.highest)) fail(`${line} has "${cell}" as its ${field.name}.`);
      points[which]?.push([position + field.shift, value]);
    });
  });

  const [outside, sun, wind] = points.map(wrapped) as [Series, Series, Series];
  const gap = outside.times.length === 0 ? 0 : outside.gapLongerThan(MAX_GAP_HOURS);
  if (gap !== undefined) {
    const after = new Date(gap).toISOString().slice(5, 10);
    fail(`temperatures are missing for more than ${MAX_GAP_HOURS} hours after ${after}; a whole year is needed.`);
  }
  return {
    timezone,
    designOutsideCelsius: designCelsiusOf(outside),
    at(time: number): Conditions {
      const position = positionInYear(time + offsetHours * HOUR);
      return {
        outsideCelsius: outside.at(position) as number,
        sunWattsPerSquareMetre: sun.at(position) ?? 0,
        windMetresPerSecond: wind.at(position) ?? USUAL_WIND_METRES_PER_SECOND,
      };
    },
  };
}

/** Joins the year's end to its beginning. */
function wrapped(points: [number, number][]): Series {
  const series = new Series();
  const [first, last] = [points[0], points.at(-1)];
  if (!first || !last) return series;
  series.add(last[0] - YEAR, last[1]);
  for (const [position, value] of points) series.add(position, value);
  series.add(first[0] + YEAR, first[1]);
  return series;
}

/** A leap day repeats 28 February. */
function positionInYear(localTime: number): number {
  const year = new Date(localTime).getUTCFullYear();
  const newYear = Date.UTC(year, 0, 1);
  const position = localTime - newYear;
  const leap = Date.UTC(year + 1, 0, 1) - newYear > YEAR;
  return leap && position >= LEAP_DAY ? position - DAY : position;
}

/** Node 20's Intl takes no bare offset, so the offset needs a zone's name. The signs of Etc zones are reversed. */
function zoneWithOffset(hours: number): string | undefined {
  if (!(hours >= -12 && hours <= 14)) return undefined;
  if (Number.isInteger(hours)) return `Etc/GMT${hours > 0 ? "-" : "+"}${Math.abs(hours)}`;
  const offsets = (name: string): number[] =>
    [0, 6].map((month) => IANAZone.create(name).offset(Date.UTC(2025, month)));
  const zones = Intl.supportedValuesOf("timeZone").filter((name) => Math.min(...offsets(name)) === hours * 60);
  return zones.find((name) => Math.max(...offsets(name)) === hours * 60) ?? zones[0];
}
