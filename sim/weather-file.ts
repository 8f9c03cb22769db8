import { readFile, stat } from "node:fs/promises";
import { KachelError, messageOf } from "../shared/errors.ts";
import { parseEpw } from "./epw.ts";
import type { Weather } from "./weather.ts";
import { readWeatherCsv } from "./weather-csv.ts";

const MAX_MEGABYTES = 20;

/** Reads EPW or CSV, told apart by content. `timezone` is for CSV; an EPW file states its own. */
export async function readWeather(path: string, timezone: string): Promise<Weather> {
  const text = await readText(path);
  return /^\s*LOCATION,/.test(text) && /^DATA PERIODS/m.test(text)
    ? parseEpw(text, path)
    : readWeatherCsv(path, timezone);
}

async function readText(path: string): Promise<string> {
  try {
    if ((await stat(path)).size > MAX_MEGABYTES * 1e6) throw new Error(`it is larger than ${MAX_MEGABYTES} MB`);
    const bytes = await readFile(path);
    const mark = bytes.subarray(0, 2).toString("hex");
    return new TextDecoder(mark === "fffe" ? "utf-16le" : mark === "feff" ? "utf-16be" : "utf-8").decode(bytes);
  } catch (cause) {
    throw new KachelError("BAD_WEATHER", `Cannot read the weather file ${path}: ${messageOf(cause)}`, { cause });
  }
}
