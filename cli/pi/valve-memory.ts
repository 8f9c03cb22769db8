import { readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { anyRelaySchema } from "../../edge/boiler/relay-settings.ts";
import { radiatorValveSchema } from "../../edge/rooms/valves/settings.ts";
import { parseJson } from "../../shared/errors.ts";
import type { Log } from "../../shared/process/log.ts";
import { bootId, note } from "./relay-memory.ts";

const FILE = "valves.json";

const memorySchema = z.object({
  v: z.literal(1),
  boot: z.string(),
  relays: z.array(anyRelaySchema),
  radiators: z.array(z.object({ valve: radiatorValveSchema, celsius: z.number().optional() })),
});
export type ValveMemory = Omit<z.infer<typeof memorySchema>, "v" | "boot">;

/** The valves that Kachel last had its hands on. A pin has been reset since an earlier boot, and may have been wired anew. */
export function rememberedValves(folder: string | undefined): (ValveMemory & { thisBoot: boolean }) | undefined {
  if (folder === undefined) return undefined;
  try {
    const { boot, relays, radiators } = parseJson(memorySchema, readFileSync(join(folder, FILE), "utf8"), FILE);
    const thisBoot = boot === bootId();
    return { relays: thisBoot ? relays : [], radiators, thisBoot };
  } catch {
    return undefined;
  }
}

export function rememberValves(memory: ValveMemory, dataDir: string, log: Log): void {
  for (const folder of [process.env.RUNTIME_DIRECTORY, dataDir]) {
    if (folder) note(join(folder, FILE), JSON.stringify({ v: 1, boot: bootId(), ...memory }), log);
  }
}
