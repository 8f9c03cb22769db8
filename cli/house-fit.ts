import { basename } from "node:path";
import { fitMeasurements } from "../cloud/house/fit-file.ts";
import { type HouseColumns, readMeasurements } from "../cloud/house/fit-file-read.ts";
import { describeFit, fitPage } from "../cloud/house/fit-file-report.ts";
import type { TableOptions } from "../shared/table/table.ts";
import { print, table } from "./output.ts";
import { writePage } from "./write-page.ts";

interface HouseFitOptions extends HouseColumns, TableOptions {
  holdoutHours?: number;
  html?: string;
  json?: boolean;
}

export async function runHouseFit(file: string, options: HouseFitOptions): Promise<void> {
  const measurements = await readMeasurements(file, options);
  const fit = fitMeasurements(measurements, options.holdoutHours);
  if (options.html) {
    await writePage(
      options.html,
      fitPage(basename(file), fit, measurements.dated ? (options.timezone ?? "UTC") : undefined),
      [file],
    );
  }
  print(options.json, fit.summary, () => table(describeFit(fit.summary)));
  if (!options.json) for (const warning of fit.summary.warnings) process.stderr.write(`warning: ${warning}\n`);
}
