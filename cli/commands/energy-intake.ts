import type { Command } from "commander";
import { addMeterFileFlags } from "../energy/table-flags.ts";

export function addIntakeCommands(energy: Command): void {
  addMeterFileFlags(energy.command("inspect <file>"))
    .description("show the meters in a file, their totals, and all that was skipped or assumed")
    .option("--json", "print one JSON document")
    .action(async (file, options) => (await import("../energy/inspect.ts")).runInspect(file, options));
}
