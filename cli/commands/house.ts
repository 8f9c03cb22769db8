import type { Command } from "commander";
import { numberFrom } from "../arguments.ts";
import { addTableFlags } from "../energy/table-flags.ts";

export function addHouseCommands(program: Command): void {
  const fit = program
    .command("house")
    .description("work with the house model")
    .command("fit <file>")
    .description("fit the house model to a CSV file, and print the heat loss; a column is a header or a number from 1")
    .requiredOption("--time <column>", "a date and time, or seconds")
    .requiredOption("--inside <column>", "the room temperature, in °C unless the header says °F")
    .requiredOption("--outside <column>", "the outside temperature")
    .requiredOption("--heat <column>", "on and off, a duty or a power; it holds until the next row")
    .option("--holdout-hours <n>", "leave the last hours out of the fit, and predict them", numberFrom(0, 8760));
  addTableFlags(fit)
    .option("--html <file>", "write a page with measured against predicted")
    .option("--json", "print one JSON document")
    .action(async (file, options) => (await import("../house-fit.ts")).runHouseFit(file, options));
}
