import type { z } from "zod";
import type { Run, Sample } from "../../shared/wire/records.ts";
import type { HistoryPoint } from "./history.ts";
import type { Stored } from "./stored.ts";

/** One room's part of the store. The store itself is the main room's. */
export interface RoomStore {
  stored<T>(key: string, schema: z.ZodType<T>, initial: T): Stored<T>;
  samples(from: number, to: number): Sample[];
  runs(from: number, to: number): Run[];
  history(from: number, to: number): HistoryPoint[];
}

/**
 * What the sensors, the samples or the cloud give again. Outside the main room these wait for the next commit and stay
 * out of the last good copy, so that twelve rooms write to the SD card about as often as one.
 */
export const REPLACEABLE: readonly string[] = ["probes", "need", "set", "sets"];
