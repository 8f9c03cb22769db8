import { type Row, refuse } from "./table.ts";

const MAX_ROW_CHARACTERS = 262_144;
const MAX_COLUMNS = 4096;

/**
 * Cuts text into rows as it arrives. The fast CSV libraries give no line numbers and take one kind of line end;
 * csv-parse does both, at a fraction of the speed (see `npm run bench:house`).
 */
export class RowSplitter {
  private rest = "";
  private line = 0;
  /** A row whose quoted cell goes on in the next line. */
  private open: { line: number; text: string } | undefined;

  constructor(
    private readonly separator: string,
    private readonly name: string,
  ) {}

  /** The rows that `text` completes, without the blank ones. */
  push(text: string): Row[] {
    // A carriage return at the very end may be half of a line end.
    const all = this.rest + text;
    const lines = all.includes("\r") ? all.split(/\r+\n|\n|\r(?!\r*$)/) : all.split("\n");
    this.rest = lines.pop() as string;
    const rows: Row[] = [];
    for (const line of lines) this.take(line, rows);
    this.limit(this.rest, this.line + 1);
    return rows;
  }

  end(): Row[] {
    const rows = this.push("\n");
    if (this.open) refuse(this.name, `the quote that opens in line ${this.open.line} is never closed.`);
    return rows;
  }

  private take(piece: string, rows: Row[]): void {
    const { open } = this;
    this.line++;
    const line = open?.line ?? this.line;
    const text = open ? `${open.text}\n${piece}` : piece;
    this.limit(text, line);
    const quoted = piece.includes('"') && text[0] !== "#";
    const cells = quoted ? this.quotedCells(text) : open ? undefined : text.split(this.separator);
    this.open = cells ? undefined : { line, text };
    if (!cells) return;
    if (cells.length > MAX_COLUMNS) refuse(this.name, `line ${line} has more than ${MAX_COLUMNS} columns.`);
    let filled = false;
    for (let at = 0; at < cells.length; at++) {
      cells[at] = (cells[at] as string).trim();
      filled ||= cells[at] !== "";
    }
    if (filled) rows.push({ line, cells });
  }

  /** Undefined while a quote is open. A quote counts only at the start of a cell, or in Excel's `="007"`. */
  private quotedCells(text: string): string[] | undefined {
    const cells: string[] = [];
    for (let at = 0; at <= text.length; ) {
      let cell = "";
      while (text[at] === " ") at++;
      if (text.startsWith('="', at)) at++;
      while (text[at] === '"') {
        const close = text.indexOf('"', at + 1);
        if (close < 0) return undefined;
        cell += text.slice(at + 1, text[close + 1] === '"' ? close + 1 : close);
        at = close + 1;
      }
      const next = text.indexOf(this.separator, at);
      const end = next < 0 ? text.length : next;
      cell += text.slice(at, end);
      cells.push(cell.startsWith('="') && cell.endsWith('"') ? cell.slice(2, -1) : cell);
      at = end + 1;
    }
    return cells;
  }

  private limit(text: string, line: number): void {
    if (text.length <= MAX_ROW_CHARACTERS) return;
    refuse(this.name, `the row in line ${line} is longer than ${MAX_ROW_CHARACTERS} characters; is a quote left open?`);
  }
}
