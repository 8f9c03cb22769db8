import { type HeaderTest, layOut, usualWidth } from "./layout.ts";
import { RowSplitter } from "./row-splitter.ts";
import { Remarks, type Row, refuse, type Table, type TableOptions } from "./table.ts";
import { textOf } from "./text.ts";

const SAMPLE_CHARACTERS = 262_144;
const SAMPLE_ROWS = 300;
/** The comma comes last, since it may be the decimal mark. */
const SEPARATORS = ["\t", ";", "|", ","];

function sampleRows(text: string, separator: string, path: string): Row[] {
  return new RowSplitter(separator, path).push(text).slice(0, SAMPLE_ROWS);
}

/** The first that cuts about as many rows into equal parts as any other does. */
function separatorOf(text: string, path: string): string {
  const counts = SEPARATORS.map((mark) => (text.includes(mark) ? usualWidth(sampleRows(text, mark, path)).count : 0));
  return SEPARATORS[counts.findIndex((count) => count >= 0.7 * Math.max(...counts))] as string;
}

/** Opens delimited text, plain or gzipped. `isHeader` knows the header by its names, where a caller can. */
export async function openCsv(path: string, { encoding }: TableOptions = {}, isHeader?: HeaderTest): Promise<Table> {
  const remarks = new Remarks();
  let head = "";
  for await (const text of textOf(path, encoding, remarks)) {
    head += text;
    if (head.length > SAMPLE_CHARACTERS) break;
  }
  if (head.trim() === "") refuse(path, "the file is empty.");
  if (head.slice(0, 1024).includes("\0")) refuse(path, "this is not text; save the table as CSV.");
  if (head.length <= SAMPLE_CHARACTERS) head += "\n";
  const declared = /^"?sep=(.)"?[,;\t]*[\r\n]/i.exec(head)?.[1];
  const separator = declared ?? separatorOf(head, path);
  const isContent = ({ line }: Row): boolean => !declared || line > 1;

  let share = 0;
  const note = (reached: number): void => {
    share = reached;
  };
  async function* rows(): AsyncGenerator<Row[]> {
    const splitter = new RowSplitter(separator, path);
    for await (const text of textOf(path, encoding, remarks, note)) yield splitter.push(text).filter(isContent);
    yield splitter.end();
  }
  const decimal = separator === "," ? "point" : undefined;
  return layOut(
    { name: path, decimal, remarks, rows, progress: () => share },
    sampleRows(head, separator, path).filter(isContent),
    isHeader,
  );
}
