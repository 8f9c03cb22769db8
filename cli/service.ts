import { mkdirSync } from "node:fs";
import { type Clock, systemClock } from "../shared/clock.ts";
import { KachelError, messageOf } from "../shared/errors.ts";
import { createLog, type Log } from "../shared/log.ts";
import type { Settings } from "./settings/schema.ts";

export interface Surroundings {
  clock: Clock;
  log: Log;
  dataDir: string;
}

export function surroundingsOf({ dataDir, logLevel }: Settings): Surroundings {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  } catch (cause) {
    throw new KachelError("DATA_DIR", `Cannot make the data folder (dataDir): ${messageOf(cause)}`, { cause });
  }
  return { clock: systemClock, log: createLog(logLevel), dataDir };
}

/** Runs a service until a signal comes or the parent process goes, and then stops it in order. */
export async function serve(start: () => Promise<{ stop(): Promise<void> }>): Promise<void> {
  const asked = new Promise((resolve) => {
    for (const event of ["SIGINT", "SIGTERM", "SIGHUP", "disconnect"]) process.on(event, resolve);
  });
  const service = await start();
  await asked;
  await service.stop();
  process.exit(0);
}
