import { openCsv } from "./csv.ts";

/** Opens a table in any format that Kachel reads. */
export const openTable: typeof openCsv = (path, options, isHeader) => openCsv(path, options, isHeader);
