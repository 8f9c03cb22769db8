import { type Command, Option } from "commander";
import { numberFrom } from "../arguments.ts";

export function addHouseCommands(program: Command): void {
  program
    .command("house")
    .description("work with the house model")
    .command("fit <file>")
    .description("fit the house model to a CSV file, and print the heat loss; a column is a header or a number from 1")
    .requiredOption("--time <column>", "a date and time, or seconds")
    .requiredOption("--inside <column>", "the room temperature, in °C unless the header says °F")
    .requiredOption("--outside <column>", "the outside temperature")
    .requiredOption("--heat <column>", "on and off, a duty or a power; it holds until the next row")
    .option("--holdout-hours <n>", "leave the last hours out of the fit, and predict them", numberFrom(0, 8760))
    .option("--timezone <zone>", "for times without an offset", "UTC")
    .addOption(new Option("--date-order <order>", "for dates such as 03/04/2027").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "for numbers such as 1,250").choices(["point", "comma"]))
    .option("--encoding <name>", "for a legacy code page, such as windows-1250")
    .option("--html <file>", "write a page with measured against predicted")
    .option("--json", "print one JSON document")
    .action(async (file, options) => (await import("../house-fit.ts")).runHouseFit(file, options));
}
