import { z } from "zod";
import type { AlarmCode } from "../../shared/wire/alarms.ts";
import type { Alarms } from "../alarms.ts";
import type { RoomStore } from "../store/room-store.ts";
import { SOURCE_ALARMS } from "./source.ts";

/** A restart shows nothing about these. The others are put to the test at once. */
const OUTLAST_RESTART: readonly AlarmCode[] = [
  "SENSOR_STALE",
  "SENSOR_STUCK",
  "SENSOR_LOST",
  "NO_HEAT",
  "UNCALLED_HEAT",
  "FROST",
  "OUTBOX_FULL",
  ...SOURCE_ALARMS,
];

/** Raises again what stood at the last stop, and keeps the list up to date. */
export function keepStanding(alarms: Alarms, store: RoomStore): void {
  const standing = store.stored("alarms", z.array(z.string()), []);
  for (const code of OUTLAST_RESTART) if (standing.value.includes(code)) alarms.set(code, true);
  alarms.on("change", (code) => {
    if (OUTLAST_RESTART.includes(code)) standing.set(OUTLAST_RESTART.filter((code) => alarms.has(code)));
  });
}
