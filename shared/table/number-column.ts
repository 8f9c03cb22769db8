import { type Column, type Decimal, quote, type Row, refuse, type Table } from "./table.ts";

const MISSING = /^(|[-–—?.]+|#?n\/?a|n\.a\.|nan|nil|null|none|missing|unknown|unavailable|\\N|#[a-z/0]+[!?])$/i;
const WHOLE = /^-?\d+$/;
const PLAIN_POINT = /^-?\d+(\.\d+)?$/;
const SPELLINGS: Record<Decimal, RegExp> = {
  point: /^[-+]?(?=\.?\d)(\d*|[1-9]\d{0,2}([,\s'’]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?(e[-+]?\d+)?$/i,
  comma: /^[-+]?(?=,?\d)(\d*|[1-9]\d{0,2}([.\s'’]\d{3})+)(,\d*)?(e[-+]?\d+)?$/i,
};

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

export function isNumber(cell: string): boolean {
  return cell.length < 64 && !(Number.isNaN(numberIn(cell, "point")) && Number.isNaN(numberIn(cell, "comma")));
}

/** NaN when the cell is no number with that decimal mark. */
function numberIn(cell: string, decimal: Decimal): number {
  if ((decimal === "point" ? PLAIN_POINT : WHOLE).test(cell)) return Number(cell);
  const text = cell
    .replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize("NFKC"))
    .replace(/^'/, "")
    .replace(/^[−–]/, "-");
  if (!SPELLINGS[decimal].test(text)) return Number.NaN;
  return Number(decimal === "point" ? text.replace(/[,\s'’]/g, "") : text.replace(/[.\s'’]/g, "").replace(",", "."));
}

export interface NumberOptions {
  decimal?: Decimal;
  /** No real value is further from zero. Where that is under a thousand, 1,040 is not in doubt. */
  largest?: number;
  /** Lower-case words that stand for numbers. */
  words?: ReadonlyMap<string, number>;
  /** Other columns of the table, whose decimal mark holds here too if this one leaves it open. */
  peers?: readonly NumberColumn[];
}

/** A column of numbers. Its first value that only one decimal mark can explain decides for all. */
export class NumberColumn implements Column {
  private decimal: Decimal | undefined;
  private doubt: Row | undefined;

  constructor(
    private readonly table: Table,
    private readonly column: number,
    private readonly options: NumberOptions = {},
  ) {
    this.decimal = options.decimal;
  }

  learn(rows: readonly Row[]): boolean {
    for (const row of rows) {
      if (this.decimal) break;
      const cell = row.cells[this.column] ?? "";
      if (WHOLE.test(cell)) continue;
      const [point, comma] = [numberIn(cell, "point"), numberIn(cell, "comma")];
      if (Object.is(point, comma)) continue;
      if (Number.isNaN(point)) this.decimal = "comma";
      else if (Number.isNaN(comma)) this.decimal = "point";
      else this.doubt ??= row;
    }
    return !this.decimal && this.doubt !== undefined;
  }

  settle(): void {
    const marks = new Set(this.options.peers?.flatMap((peer) => peer.decimal ?? []));
    if (marks.size === 1) {
      [this.decimal] = marks;
      return;
    }
    const { line, cells } = this.doubt as Row;
    const cell = cells[this.column] as string;
    const [point, comma] = [numberIn(cell, "point"), numberIn(cell, "comma")];
    const mark = cell.includes(".") ? "point" : "comma";
    const tooLarge = Math.max(Math.abs(point), Math.abs(comma)) > (this.options.largest ?? Number.POSITIVE_INFINITY);
    if (!tooLarge && mark !== this.table.decimal) {
      const choice = `${point} or ${comma}; give --decimal point or --decimal comma`;
      refuse(this.table.name, `line ${line} has ${quote(cell)}, which could be ${choice}.`);
    }
    this.decimal = mark;
  }

  /** NaN for a missing value. */
  read({ line, cells }: Row): number {
    const cell = cells[this.column] ?? "";
    if (cell === "") return Number.NaN;
    const value = numberIn(cell, this.decimal ?? "point");
    if (Number.isFinite(value)) return value;
    if (isMissing(cell)) return Number.NaN;
    const known = this.options.words?.get(cell.toLowerCase());
    if (known !== undefined) return known;
    const problem = Number.isFinite(numberIn(cell, this.decimal === "comma" ? "point" : "comma"))
      ? `but the column is read with a decimal ${this.decimal} (see --decimal)`
      : "which is no number; give plain numbers, and the unit in the header";
    return refuse(this.table.name, `line ${line} has ${quote(cell)} in column ${this.column + 1}, ${problem}.`);
  }
}
