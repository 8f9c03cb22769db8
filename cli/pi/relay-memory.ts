import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { openGpioRelay, type RelaySettings, relaySettingsSchema } from "../../edge/boiler/gpio.ts";
import { messageOf, parseJson } from "../../shared/errors.ts";
import type { Log } from "../../shared/log.ts";
import { isControlled } from "./claims.ts";

const FILE = "relay.json";
const BOOT_ID = "/proc/sys/kernel/random/boot_id";

const memorySchema = z.object({ v: z.literal(1), boot: z.string(), relay: relaySettingsSchema.nullable() });

function bootId(): string {
  return existsSync(BOOT_ID) ? readFileSync(BOOT_ID, "utf8").trim() : "";
}

/**
 * The relay as last opened, null after a dry run, undefined if unknown. An earlier boot does not count: its pin
 * has been reset since, and may have been wired anew.
 */
export function rememberedRelay(folder: string | undefined): RelaySettings | null | undefined {
  if (folder === undefined) return undefined;
  try {
    const { boot, relay } = parseJson(memorySchema, readFileSync(join(folder, FILE), "utf8"), FILE);
    return boot === bootId() ? relay : undefined;
  } catch {
    return undefined;
  }
}

/** Notes which relay is about to be opened (null for none), after switching off an earlier one on another pin. */
export async function takeOverRelay(relay: RelaySettings | null, dataDir: string, log: Log): Promise<void> {
  const earlier = rememberedRelay(dataDir);
  if (relay && earlier && earlier.pin !== relay.pin && !(await isControlled(earlier.pin))) {
    try {
      openGpioRelay(earlier).close();
    } catch (error) {
      log.warn({ reason: messageOf(error) }, "cannot switch off the relay's earlier pin");
    }
  }
  // systemd's folder is in memory, and is found without the settings.
  for (const folder of [process.env.RUNTIME_DIRECTORY, relay && dataDir]) {
    if (!folder) continue;
    try {
      writeFileSync(join(folder, `${FILE}.new`), JSON.stringify({ v: 1, boot: bootId(), relay }));
      renameSync(join(folder, `${FILE}.new`), join(folder, FILE));
    } catch (error) {
      // A full disk must not keep the house cold.
      log.warn({ reason: messageOf(error) }, "cannot note the relay's pin");
    }
  }
}
