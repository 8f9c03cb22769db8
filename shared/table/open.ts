import { openCsv } from "./csv.ts";
import { detect } from "./formats/detect.ts";
import type { HeaderTest } from "./layout.ts";
import type { Table, TableOptions } from "./table.ts";

/** Opens a table in the format that its content shows. `isHeader` knows the header by its names, where a caller can. */
export async function openTable(path: string, options: TableOptions = {}, isHeader?: HeaderTest): Promise<Table> {
  switch ((await detect(path)).format) {
    case "csv":
      return openCsv(path, options, isHeader);
    case "xlsx":
      return (await import("./formats/xlsx.ts")).openXlsx(path, isHeader);
    case "json":
      return (await import("./formats/json.ts")).openJson(path, options);
    case "xml":
      return (await import("./formats/green-button.ts")).openGreenButton(path, options);
    case "parquet":
      return (await import("./formats/parquet.ts")).openParquet(path);
    case "avro":
      return (await import("./formats/avro.ts")).openAvro(path);
  }
}
