import { join } from "node:path";
import type { Clock } from "../../shared/clock.ts";
import type { Log } from "../../shared/log.ts";
import type { Alarms } from "../alarms.ts";
import { EdgeStore } from "./store.ts";

export function edgeDatabasePath(dataDir: string): string {
  return join(dataDir, "edge.db");
}

export function openEdgeStore(dataDir: string, _deps: { clock: Clock; log: Log; alarms: Alarms }): EdgeStore {
  return EdgeStore.open(edgeDatabasePath(dataDir));
}
