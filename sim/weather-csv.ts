import { KachelError } from "../shared/errors.ts";
import { NumberColumn } from "../shared/table/number-column.ts";
import { openTable } from "../shared/table/open.ts";
import { quote, settledRows, type Table, wordsOf } from "../shared/table/table.ts";
import { TimeColumn } from "../shared/table/time-column.ts";
import { designCelsiusOf, MAX_GAP_HOURS, Series } from "./series.ts";
import { type Conditions, USUAL_WIND_METRES_PER_SECOND, type Weather } from "./weather.ts";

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
const MAX_ROWS = 1_000_000;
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
export async function readWeatherCsv(path: string, timezone: string): Promise<Weather> {
  const fail = (problem: string): never => {
    throw new KachelError("BAD_WEATHER", `${path}: ${problem}`);
  };
  const table = await openTable(path, {}, (header) => columnsOf({ header, units: [] }).usable);
  const { time: timeColumn, values: columns, usable } = columnsOf(table);
  if (!usable) fail('no header names both a "time" and a "temperature" column.');
  const numbers = columns.map((found, which) => {
    const { name, highest } = QUANTITIES[which] as Quantity;
    const names = found.map((column) => quote(table.header[column] ?? "")).join(" and ");
    if (found.length > 1) fail(`${names} could each be the ${name}; keep one of them.`);
    return found.map((column) => new NumberColumn(table, column, { largest: 2 * highest }))[0];
  });

  const times = new TimeColumn(table, timeColumn, { timezone });
  const rows: { line: number; time: number; values: number[] }[] = [];
  try {
    for await (const batch of settledRows(table, [times, ...numbers.flatMap((column) => column ?? [])])) {
      for (const row of batch) {
        const time = times.read(row);
        if (Number.isNaN(time)) fail(`line ${row.line} has no time.`);
        rows.push({ line: row.line, time, values: numbers.map((column) => column?.read(row) ?? Number.NaN) });
      }
      if (rows.length > MAX_ROWS) fail(`it has more than ${MAX_ROWS} rows.`);
    }
  } catch (error) {
    // The simulator has none of the flags that the reader suggests.
    const advice = /; give --(date-order|decimal).*/;
    if (!(error instanceof KachelError && advice.test(error.message))) throw error;
    throw new KachelError("BAD_WEATHER", error.message.replace(advice, "; write it as 2027-01-31, or as 1040.0."));
  }
  if (times.kind === "elapsed") fail("its times must be dates or Unix times.");
  rows.sort((one, other) => one.time - other.time);

  const [outside, sun, wind] = QUANTITIES.map((quantity, which) => {
    const series = new Series();
    const column = columns[which]?.[0];
    if (column === undefined) return series;
    const convert = quantity.units.find(([unit]) => unit.test(wordsOf(table, column)))?.[1] ?? Number;
    for (const { line, values, time } of rows) {
      const value = convert(values[which] as number);
      if (Number.isNaN(value)) continue;
      if (value < quantity.lowest || value > quantity.highest) {
        fail(`line ${line} has "${values[which]}" as its ${quantity.name}; give the unit in the header.`);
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

function columnsOf(table: Pick<Table, "header" | "units">): { time: number; values: number[][]; usable: boolean } {
  const words = table.header.map((_, column) => wordsOf(table, column));
  const time = words.findIndex((word) => TIME.test(word));
  const values = QUANTITIES.map((quantity) =>
    words.flatMap((word, column) => (quantity.header.test(word) && !quantity.not.test(word) ? column : [])),
  );
  return { time, values, usable: time !== -1 && values[0]?.length !== 0 };
}

function iso(time: number): string {
  return new Date(time).toISOString();
}
