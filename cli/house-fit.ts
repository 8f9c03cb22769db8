import { stat, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { fitMeasurements } from "../cloud/house/fit-file.ts";
import { type HouseColumns, readMeasurements } from "../cloud/house/fit-file-read.ts";
import { describeFit, fitPage } from "../cloud/house/fit-file-report.ts";
import { KachelError, messageOf } from "../shared/errors.ts";
import type { TableOptions } from "../shared/table/table.ts";
import { print, table } from "./output.ts";

interface HouseFitOptions extends HouseColumns, TableOptions {
  holdoutHours?: number;
  html?: string;
  json?: boolean;
}

async function writePage(path: string, page: string, source: string): Promise<void> {
  try {
    const [target, data] = [await stat(path).catch(() => undefined), await stat(source)];
    if (target?.ino === data.ino && target.dev === data.dev) throw new Error("it is the file with the measurements");
    await writeFile(path, page);
  } catch (cause) {
    throw new KachelError("CANNOT_WRITE", `Cannot write the page to ${path}: ${messageOf(cause)}`, { cause });
  }
}

export async function runHouseFit(file: string, options: HouseFitOptions): Promise<void> {
  const measurements = await readMeasurements(file, options);
  const fit = fitMeasurements(measurements, options.holdoutHours);
  if (options.html) {
    await writePage(
      options.html,
      fitPage(basename(file), fit, measurements.dated ? (options.timezone ?? "UTC") : undefined),
      file,
    );
  }
  print(options.json, fit.summary, () => table(describeFit(fit.summary)));
  if (!options.json) for (const warning of fit.summary.warnings) process.stderr.write(`warning: ${warning}\n`);
}
