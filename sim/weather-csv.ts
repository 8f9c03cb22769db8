import { parse } from "csv-parse/sync";
import { DateTime, Info } from "luxon";
import { KachelError, messageOf } from "../shared/errors.ts";
import { designCelsiusOf, MAX_GAP_HOURS, Series } from "./series.ts";
import { type Conditions, USUAL_WIND_METRES_PER_SECOND, type Weather } from "./weather.ts";

interface Row {
  line: number;
  cells: string[];
}

interface Quantity {
  name: string;
  header: RegExp;
  /** Related quantities that are not this one. */
  not: RegExp;
  lowest: number;
  highest: number;
  /** Conversions, by the unit that the header names. */
  units: [RegExp, (value: number) => number][];
}

const TIME = /\b(time|timestamp|datetime|date)\b/;
const MISSING = /^(|-|na|n\/a|nan|null|unknown|unavailable)$/i;
const QUANTITIES: Quantity[] = [
  {
    name: "temperature",
    header: /\b(temp|temperature|outside|outdoor|dry ?bulb)\b/,
    not: /\b(inside|indoor|room|dew|wet|soil|apparent|feels|humidity|wind|sun|solar)\b/,
    lowest: -70,
    highest: 60,
    units: [[/\b(f|degf|fahrenheit)\b/, (value) => (value - 32) / 1.8]],
  },
  {
    name: "irradiance",
    header: /\b(sun|solar|ghi|irradiance|radiation)\b/,
    not: /\b(direct|diffuse|hours|duration|j|kj|mj|kw)\b/,
    lowest: -20,
    highest: 2000,
    units: [],
  },
  {
    name: "wind speed",
    header: /\bwind(speed)?\b/,
    not: /\b(dir|direction|bearing|gusts?|chill)\b/,
    lowest: 0,
    highest: 60,
    units: [
      [/\b(km h|kmh|kph)\b/, (value) => value / 3.6],
      [/\b(mph|mp h)\b/, (value) => value * 0.44704],
      [/\b(kn|kt|knots)\b/, (value) => value * 0.51444],
    ],
  },
];

/** A record of measured weather. `timezone` is the home's, and that of times without an offset. */
export function parseWeatherCsv(text: string, path: string, timezone: string): Weather {
  const fail = (problem: string): never => {
    throw new KachelError("BAD_WEATHER", `${path}: ${problem}`);
  };
  if (!Info.isValidIANAZone(timezone)) fail(`"${timezone}" is no time zone; use a name such as Europe/Amsterdam.`);
  const table = readTable(text, fail);
  const headerAt = table.findIndex(({ cells }) => cells.length > 1 && columnsOf(cells).usable);
  const header = table[headerAt]?.cells ?? fail('no header names both a "time" and a "temperature" column.');
  const { time: timeColumns, values: columns } = columnsOf(header);
  columns.forEach((found, which) => {
    const names = found.map((column) => `"${header[column]}"`).join(" and ");
    if (found.length > 1) fail(`${names} could each be the ${QUANTITIES[which]?.name}; keep one of them.`);
  });

  const stamped = table.slice(headerAt + 1).map(({ line, cells }) => {
    if (cells.slice(header.length).some(Boolean)) fail(`line ${line} has more cells than the header.`);
    const stamp = timeColumns.map((column) => cells[column] ?? "").join(" ");
    const moments = momentsOf(stamp, timezone);
    const earliest =
      moments[0] ??
      fail(`line ${line} has "${stamp}" as its time; write it as 2027-01-31 18:00, with or without an offset.`);
    return { line, cells, moments, earliest };
  });
  if ((stamped[0]?.earliest ?? 0) > (stamped.at(-1)?.earliest ?? 0)) stamped.reverse();
  // The hour that autumn repeats is told apart by the order of the rows.
  let previous = Number.NEGATIVE_INFINITY;
  const rows = stamped.map(({ line, cells, moments, earliest }) => {
    previous = moments.find((moment) => moment > previous) ?? earliest;
    return { line, cells, time: previous };
  });
  rows.sort((one, other) => one.time - other.time);

  const [outside, sun, wind] = QUANTITIES.map((quantity, which) => {
    const series = new Series();
    const column = columns[which]?.[0];
    if (column === undefined) return series;
    const convert = quantity.units.find(([unit]) => unit.test(wordsOf(header[column] ?? "")))?.[1] ?? Number;
    // 1,040 could mean a thousand only where a thousand is possible.
    const decimalComma = quantity.highest < 1000 ? /,/ : /,(?!\d{3}$)/;
    for (const { line, cells, time } of rows) {
      const cell = cells[column] ?? "";
      if (MISSING.test(cell)) continue;
      const value = convert(Number(cell.replace("−", "-").replace(decimalComma, ".")));
      if (!(value >= quantity.lowest && value <= quantity.highest)) {
        fail(`line ${line} has "${cell}" as its ${quantity.name}; give a plain number, and the unit in the header.`);
      }
      if (series.times.at(-1) !== time) series.add(time, value);
      else if (series.at(time) !== value) fail(`line ${line} repeats a time with another ${quantity.name}.`);
    }
    return series;
  }) as [Series, Series, Series];

  if (outside.times.length < 2) fail("at least two rows with a temperature are needed.");
  const [from, to] = [outside.times[0] as number, outside.times.at(-1) as number];
  const gap = outside.gapLongerThan(MAX_GAP_HOURS);
  if (gap !== undefined) fail(`temperatures are missing for more than ${MAX_GAP_HOURS} hours after ${iso(gap)}.`);
  return {
    timezone,
    designOutsideCelsius: designCelsiusOf(outside),
    from,
    to,
    at(time: number): Conditions {
      if (time < from || time > to) {
        const message = `${path} covers ${iso(from)} to ${iso(to)}, not ${iso(time)}. Simulate days within it.`;
        throw new KachelError("WEATHER_OUT_OF_RANGE", message);
      }
      return {
        outsideCelsius: outside.at(time) as number,
        sunWattsPerSquareMetre: Math.max(0, sun.at(time) ?? 0),
        windMetresPerSecond: wind.at(time) ?? USUAL_WIND_METRES_PER_SECOND,
      };
    },
  };
}

function readTable(text: string, fail: (problem: string) => never): Row[] {
  const head = text.slice(0, 4096).split(/\r\n?|\n/);
  const linesWith = (mark: string): number => head.filter((line) => line.includes(mark)).length;
  // The comma comes last, since it may be the decimal mark.
  const delimiter = ["\t", ";", "|"].find((mark) => linesWith(mark) >= Math.max(1, linesWith(",") / 2)) ?? ",";
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      comment: "#",
      comment_no_infix: true,
      trim: true,
      relax_column_count: true,
      on_record: (cells: string[], { lines }): null => {
        if (cells.some(Boolean)) rows.push({ line: lines, cells: cells.map((cell) => cell.trim()) });
        return null;
      },
    });
  } catch (error) {
    fail(messageOf(error));
  }
  return rows;
}

function wordsOf(header: string): string {
  return header
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, " ")
    .trim();
}

function columnsOf(header: string[]): { time: number[]; values: number[][]; usable: boolean } {
  const words = header.map(wordsOf);
  const split = [words.indexOf("date"), words.indexOf("time")];
  const time = split.includes(-1) ? [words.findIndex((word) => TIME.test(word))] : split;
  const values = QUANTITIES.map((quantity) =>
    words.flatMap((word, column) => (quantity.header.test(word) && !quantity.not.test(word) ? column : [])),
  );
  return { time, values, usable: time[0] !== -1 && values[0]?.length !== 0 };
}

/** Two moments in the hour that autumn repeats; none for a time that is not year first or Unix seconds. */
function momentsOf(stamp: string, zone: string): number[] {
  if (/^\d{9,10}$/.test(stamp) && !/^(19|20)\d\d(0\d|1[0-2])[0-3]\d[0-2]\d$/.test(stamp)) return [Number(stamp) * 1000];
  if (!/^\d{4}[-/]\d\d[-/]\d\d/.test(stamp)) return [];
  const text = stamp
    .replaceAll("/", "-")
    .replace(/\s+/, "T")
    .replace(/\s*UTC$/, "Z")
    .replace(/\s+/g, "");
  const parsed = DateTime.fromISO(text, { zone, setZone: true });
  if (!parsed.isValid) return [];
  return parsed
    .getPossibleOffsets()
    .map((moment) => moment.toMillis())
    .sort((one, other) => one - other);
}

function iso(time: number): string {
  return new Date(time).toISOString();
}
