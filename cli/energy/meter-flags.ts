import { type Command, InvalidArgumentError, Option } from "commander";
import { DAY, MINUTE } from "../../shared/clock.ts";
import { addMeterFileFlags } from "./table-flags.ts";

/** Minutes, or `daily`, as milliseconds. */
export function parseInterval(text: string): number {
  const interval = /^(daily|day)$/.test(text) ? DAY : Number(text) * MINUTE;
  if (interval > 0 && interval % MINUTE === 0 && DAY % interval === 0) return interval;
  throw new InvalidArgumentError("Give minutes that divide a day, such as 5, 10, 20, 30 or 60, or daily.");
}

/** The flags of `MeterInputFlags`. They stand apart from the loader, so that the program starts without it. */
export function addMeterInputFlags(command: Command): Command {
  const append = (more: string, files: string[] = []): string[] => [...files, more];
  return addMeterFileFlags(
    command
      .requiredOption("--meter <file...>", "readings; repeat for files that continue one another", append)
      .requiredOption("--weather <file...>", "outside temperatures; may be repeated too", append)
      .addOption(new Option("--weather-unit <unit>", "if the weather files do not give it").choices(["C", "F"]))
      .option("--series <name>", "which series of the meter files, by name or number from 1")
      .option("--interval <minutes>", "such as 5, 10, 20, 30, 60 or daily (default: the meter's own)", parseInterval)
      .option("--calendar <file>", "dates of holidays, or times with columns of flags such as occupancy")
      .option("--file-timezone <zone>", "for times without an offset, if they are not in the building's --timezone"),
  );
}
