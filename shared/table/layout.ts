import { minBy } from "../numbers.ts";
import { type Row, refuse, type Table } from "./table.ts";

const MAX_TITLE_ROWS = 100;
/** A number, or a date with its year. A bare clock time is not: it heads a column in tables with a row a day. */
const VALUE = /^[-+−]?[\d.,]*\d([eE][-+]?\d+)?$|^\d+[-/.]\w+[-/.]\d+|\b(19|20)\d\d\b.*\d:\d\d/;
const UNIT =
  /^(|-|\[.*\]|\(.*\)|(°|deg ?)?[CFK]|[kM]?Wh?|[kK][wW][hH]|[MG]J|[tT]herms?|CCF|ccf|V|A|Hz|k?(VA|var)h?|[€$£]|EUR|W\/m[2²]|m[3³]|m\/s|%|s|UTC)$/;

export type HeaderTest = (cells: string[]) => boolean;

const isComment = ({ cells }: Row): boolean => cells[0]?.[0] === "#";
const filledIn = ({ cells }: Row): number => cells.filter(Boolean).length;
const hasValue = ({ cells }: Row): boolean => cells.some((cell) => cell.length < 100 && VALUE.test(cell));

/** The most common number of cells above one, and how many rows have it. */
export function usualWidth(rows: readonly Row[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) if (cells.length > 1) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width, count] = minBy(counts, ([width, count]) => -count - width / 1e6) ?? [1, 0];
  return { width, count };
}

/** The fullest row of words that has values below it; of equals, the lowest. */
function likelyHeader(rows: readonly Row[], width: number): Row | undefined {
  const above = rows.slice(0, Math.max(0, rows.findLastIndex(hasValue)) || 1);
  const worded = above.filter((row) => !hasValue(row) && filledIn(row) >= width / 2);
  const named = worded.filter((row, at) => at === 0 || !row.cells.every((cell) => UNIT.test(cell)));
  const best = minBy(named.toReversed(), (row) => Number(isComment(row)) * width - Math.min(width, filledIn(row)));
  return named.find((row) => String(row.cells) === String(best?.cells));
}

/** Finds the header among the first rows of a sheet or a text, and leaves out the rows that are no data. */
export function layOut(
  source: Omit<Table, "header" | "units">,
  sample: readonly Row[],
  isHeader: HeaderTest | undefined,
): Table {
  const { name, remarks } = source;
  const top = sample.slice(0, MAX_TITLE_ROWS);
  const { width } = usualWidth(sample);
  const found = top.find(({ cells }) => cells.length > width / 2 && isHeader?.(cells)) ?? likelyHeader(top, width);
  const header = found?.cells ?? new Array<string>(width).fill("");
  const below = found && sample[sample.indexOf(found) + 1];
  const units = below?.cells.every((cell, at) => at === 0 || UNIT.test(cell)) && !hasValue(below) ? below : undefined;
  const [headerLine, lastHeadLine] = [found?.line ?? 0, (units ?? found)?.line ?? 0];

  const isData = (row: Row): boolean => {
    const { line, cells } = row;
    if (line >= headerLine && line <= lastHeadLine) return false;
    let reason: string;
    if (line < headerLine) reason = "Skipped above the header";
    else if (isComment(row) || (cells.length === 1 && header.length > 1)) reason = "Skipped as a note";
    else if (found && header.every((cell, at) => cell === (cells[at] ?? ""))) reason = "Skipped as a repeated header";
    else if (cells.length > header.length && cells.slice(header.length).some(Boolean)) {
      refuse(name, `line ${line} has more cells than the header; is a separator in a value without quotes?`);
    } else return true;
    remarks.add(reason, line);
    return false;
  };
  return {
    ...source,
    header,
    units: units?.cells ?? [],
    titles: top.flatMap(({ line, cells }) => (line < headerLine ? cells : [])),
    async *rows(): AsyncGenerator<Row[]> {
      for await (const rows of source.rows()) yield rows.filter(isData);
    },
  };
}
