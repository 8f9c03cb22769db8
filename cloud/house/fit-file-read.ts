import { NumberColumn } from "../../shared/table/number-column.ts";
import { openTable } from "../../shared/table/open.ts";
import {
  columnsNamed,
  findColumn,
  type Row,
  refuse,
  settledRows,
  type Table,
  type TableOptions,
  wordsOf,
} from "../../shared/table/table.ts";
import { TimeColumn } from "../../shared/table/time-column.ts";
import { Readings } from "./readings.ts";

const MAX_ROWS = 6_000_000;
const ROLES = ["time", "inside", "outside", "heat"] as const;
const CELSIUS_RANGES = { inside: [-20, 50], outside: [-70, 60] } as const;
const SWITCH_WORDS = new Map([
  ...["on", "true", "yes", "heat", "heating", "aan", "an", "ein", "waar", "wahr"].map((word) => [word, 1] as const),
  ...["off", "false", "no", "idle", "uit", "aus", "onwaar", "falsch"].map((word) => [word, 0] as const),
]);

/** Each is a header, or a number from 1. */
export type HouseColumns = Record<(typeof ROLES)[number], string>;

/** What a file says of a house. Temperatures are in °C. */
export interface Measurements {
  name: string;
  inside: Readings;
  outside: Readings;
  heat: Readings;
  /** The heat column's name and unit, as words. */
  heatWords: string;
  /** Whether times are dates, rather than a count from some start. */
  dated: boolean;
  warnings: string[];
}

function celsiusFrom(words: string): (value: number) => number {
  if (/\b(f|degf|fahrenheit)\b/.test(words)) return (value) => (value - 32) / 1.8;
  // No weather is 150 °C, and a K in a header is not always the unit.
  return /\b(k|kelvin)\b/.test(words) ? (value) => (value > 150 ? value - 273.15 : value) : (value) => value;
}

/** A temperature column. Loggers write codes such as -127 or 85 for a failed read. */
class Thermometer {
  readonly numbers: NumberColumn;
  readonly readings = new Readings();
  private readonly toCelsius: (value: number) => number;
  private impossible = 0;
  private example = "";

  constructor(
    private readonly table: Table,
    column: number,
    private readonly role: keyof typeof CELSIUS_RANGES,
    { decimal }: TableOptions,
  ) {
    this.numbers = new NumberColumn(table, column, { decimal, largest: 400 });
    this.toCelsius = celsiusFrom(wordsOf(table, column));
  }

  take(row: Row, time: number): void {
    const value = this.numbers.read(row);
    const [celsius, [lowest, highest]] = [this.toCelsius(value), CELSIUS_RANGES[this.role]];
    if (Number.isNaN(value)) this.table.remarks.add(`No ${this.role} value`, row.line);
    if (celsius < lowest || celsius > highest) {
      if (this.impossible++ === 0) this.example = `line ${row.line} has ${value}`;
      this.table.remarks.add(`Left out as an impossible ${this.role} temperature`, row.line);
    } else this.readings.add(time, celsius);
  }

  check(): void {
    if (this.impossible <= this.readings.times.length / 4) return;
    const advice = "If the column is in Fahrenheit or kelvin, put °F or K in its header";
    refuse(this.table.name, `${this.example}, and many more are no ${this.role} temperature in °C. ${advice}.`);
  }
}

export async function readMeasurements(path: string, options: HouseColumns & TableOptions): Promise<Measurements> {
  const names = ROLES.map((role) => options[role]).filter((name) => !/^\d+$/.test(name));
  const isHeader = (cells: string[]): boolean =>
    names.length > 0 && names.every((name) => columnsNamed(cells, name).length > 0);
  const table = await openTable(path, options, isHeader);
  const columns = ROLES.map((role) => findColumn(table, options[role])) as [number, number, number, number];
  if (new Set(columns).size < ROLES.length) refuse(path, "--time, --inside, --outside and --heat need a column each.");
  const times = new TimeColumn(table, columns[0], options);
  const inside = new Thermometer(table, columns[1], "inside", options);
  const outside = new Thermometer(table, columns[2], "outside", options);
  const [heats, heat] = [new NumberColumn(table, columns[3], { ...options, words: SWITCH_WORDS }), new Readings()];

  let count = 0;
  for await (const rows of settledRows(table, [times, inside.numbers, outside.numbers, heats])) {
    count += rows.length;
    if (count > MAX_ROWS) refuse(path, `it has more than ${MAX_ROWS} rows; keep the last two months.`);
    for (const row of rows) {
      const time = times.read(row);
      if (Number.isNaN(time)) continue;
      inside.take(row, time);
      outside.take(row, time);
      const value = heats.read(row);
      if (Number.isNaN(value)) table.remarks.add("No heat value", row.line);
      if (value < 0) table.remarks.add("Negative heat was taken as none", row.line);
      heat.add(time, Math.max(0, value));
    }
  }
  inside.check();
  outside.check();

  const all = { inside: inside.readings, outside: outside.readings, heat };
  for (const [role, readings] of Object.entries(all)) {
    const clashes = readings.putInOrder();
    if (readings.times.length < 2) refuse(path, `the ${role} column has values at fewer than two times.`);
    if (clashes > readings.times.length / 4) {
      refuse(
        path,
        `many times have several ${role} values. Does the file hold several rooms, or lack the time of day?`,
      );
    }
    if (clashes > 0) {
      table.remarks.add("Different values at one time were averaged; if the clocks went back there, give --timezone");
    }
  }
  const heatWords = wordsOf(table, columns[3]);
  return { name: path, ...all, heatWords, dated: times.kind !== "elapsed", warnings: table.remarks.list() };
}
