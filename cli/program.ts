import { createRequire } from "node:module";
import { Command } from "commander";
import { messageOf } from "../shared/errors.ts";
import { addAccessCommands } from "./commands/access.ts";
import { addBackupCommands } from "./commands/backup.ts";
import { addDailyCommands } from "./commands/daily.ts";
import { addEnergyCommands } from "./commands/energy.ts";
import { addHouseCommands } from "./commands/house.ts";
import { addPiCommands } from "./commands/pi.ts";
import { addServiceCommands } from "./commands/services.ts";
import { addSimulationCommands } from "./commands/simulation.ts";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

// Each command imports its code only when it runs, so that the daemon holds no more than it uses.
const program = new Command("kachel")
  .description("A learning thermostat for an on/off boiler")
  .version(version)
  .option("-c, --config <file>", "the settings file (default: KACHEL_CONFIG, ./kachel.yaml or /etc/kachel/kachel.yaml)")
  .configureHelp({ showGlobalOptions: true });
addServiceCommands(program);
addDailyCommands(program);
addAccessCommands(program);
addPiCommands(program);
addBackupCommands(program);
addEnergyCommands(program);
addSimulationCommands(program);
addHouseCommands(program);

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

try {
  await program.parseAsync();
} catch (error) {
  process.stderr.write(`kachel: ${messageOf(error)}\n`, () => process.exit(1));
}
