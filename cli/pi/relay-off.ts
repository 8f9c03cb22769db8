import { dirname, join } from "node:path";
import { openGpioRelay, type RelaySettings } from "../../edge/boiler/gpio.ts";
import { KachelError, messageOf } from "../../shared/errors.ts";
import { isControlled } from "./claims.ts";
import { INSTALLED_DATA, settingsPath } from "./paths.ts";
import { rememberedRelay } from "./relay-memory.ts";

/** What was opened counts before what the settings say now. Null for a dry run. */
async function findRelay(config: string | undefined): Promise<RelaySettings | null> {
  const ofService = rememberedRelay(process.env.RUNTIME_DIRECTORY);
  if (ofService !== undefined) return ofService;
  try {
    const { dataDir, relay, dryRun } = (await import("../settings/load.ts")).loadSettings(config, process.env);
    return rememberedRelay(dataDir) ?? (dryRun ? null : relay);
  } catch (cause) {
    const usual = [process.env.KACHEL_DATA_DIR, join(dirname(settingsPath(config)), "kachel-data"), INSTALLED_DATA];
    const relay = usual.map(rememberedRelay).find(Boolean);
    if (relay) return relay;
    // A guess at the polarity could switch the boiler on.
    const advice = "Set KACHEL_DATA_DIR to the data folder, or mend the settings.";
    throw new KachelError("RELAY_UNKNOWN", `The relay's pin is not known. ${advice}\n${messageOf(cause)}`, { cause });
  }
}

export async function relayOff(config: string | undefined): Promise<void> {
  const relay = await findRelay(config);
  if (relay && (await isControlled(relay.pin))) {
    // It would switch on again at once, and so cycle the boiler.
    throw new KachelError("ALREADY_RUNNING", `A running Kachel controls GPIO ${relay.pin}. Stop it to switch off.`);
  }
  if (relay) openGpioRelay(relay).close();
  process.stdout.write(relay ? `The relay on GPIO ${relay.pin} is off.\n` : "This is a dry run: no pin was touched.\n");
}
