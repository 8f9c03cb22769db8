import type { Command } from "commander";
import { addMeterInputFlags } from "../energy/meter-flags.ts";

export function addFaultCommands(energy: Command): void {
  addMeterInputFlags(energy.command("faults"))
    .description("find over- and under-use, spikes, stuck and dead meters, lost setbacks and drift")
    .option("--train-until <time>", "learn from what is before, and report from then on (default: all, for both)")
    .option("--html <file>", "also write a report with a chart")
    .option("--json", "print one JSON document")
    .action(async (flags) => (await import("../energy/faults.ts")).runFaults(flags));
}
