import { join } from "node:path";
import { SECOND } from "../../shared/clock.ts";
import { EdgeStore, type Supervision } from "./store.ts";

/** Real time, whatever the passed clock does. */
const MAINTAIN_EVERY = 2 * SECOND;

export function edgeDatabasePath(dataDir: string): string {
  return join(dataDir, "edge.db");
}

/** The daemon's store: it never throws, and looks after itself until it is closed. */
export function openEdgeStore(dataDir: string, supervision: Supervision): EdgeStore {
  const store = EdgeStore.open(edgeDatabasePath(dataDir), supervision);
  const timer = setInterval(() => (store.isOpen ? store.maintain() : clearInterval(timer)), MAINTAIN_EVERY).unref();
  return store;
}
