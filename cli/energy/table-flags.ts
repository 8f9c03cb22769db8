import { type Command, Option } from "commander";

/** The flags of `TableOptions`. */
export function addTableFlags(command: Command): Command {
  return command
    .option("--timezone <zone>", "for times without an offset (default: UTC)")
    .addOption(new Option("--date-order <order>", "for dates such as 03/04/2027").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "for numbers such as 1,250").choices(["point", "comma"]))
    .option("--encoding <name>", "for a legacy code page, such as windows-1250");
}

/** The flags of `MeterFileOptions`. */
export function addMeterFileFlags(command: Command): Command {
  const kinds = ["interval", "register", "power", "temperature"];
  const append = (column: string, columns: string[] = []): string[] => [...columns, column];
  return addTableFlags(command)
    .addOption(new Option("--kind <kind>", "what the values are").choices(kinds))
    .option("--unit <unit>", "for values whose unit the file does not give, such as kWh, W or m3")
    .addOption(new Option("--stamps <edge>", "which edge of its interval a time marks").choices(["start", "end"]))
    .option("--time-column <column>", "the column with the times, by header or number from 1")
    .option("--column <column>", "read only this column of values; may be repeated", append);
}
