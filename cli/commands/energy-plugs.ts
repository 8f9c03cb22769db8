import { type Command, InvalidArgumentError } from "commander";
import { numberFrom } from "../arguments.ts";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

const listOf = (text: string): string[] => text.split(",").map((item) => item.trim());

function hoursOf(text: string): number[][] {
  return listOf(text).map((span) => {
    const [from, to] = (/^(\d\d?)(?::00)?-(\d\d?)(?::00)?$/.exec(span) ?? []).slice(1).map(Number);
    if (from !== undefined && to !== undefined && from !== to && from < 24 && to <= 24) return [from, to];
    throw new InvalidArgumentError("Give whole hours, such as 6-18 or 7-9,17-21.");
  });
}

function daysOf(text: string): number[] {
  const days = listOf(text.toLowerCase()).flatMap((span) => {
    const [from = -1, to = from, ...more] = span.split("-").map((day) => DAYS.indexOf(day));
    if (from < 0 || to < 0 || more.length > 0) throw new InvalidArgumentError("Give days such as mon-fri or mon,sat.");
    return Array.from({ length: ((to - from + 7) % 7) + 1 }, (_, at) => ((from + at) % 7) + 1);
  });
  return [...new Set(days)];
}

export function addPlugCommands(energy: Command): void {
  energy
    .command("plugs")
    .description("report on smart plugs: peak loads, energy by time of day, and use at high rate")
    .argument("[file]", "CSV, Parquet or Avro in the DEBS 2014 layout; without it, the stored plugs")
    .option("--timezone <zone>", "for hours, days and months (default: UTC for a file, else the home's)")
    .option("--threshold <watts>", "the summed load to look for (default: 350)", numberFrom(0.001, 1e9))
    .option("--high-hours <spans>", "the hours at high rate (default: 6-18)", hoursOf)
    .option("--high-days <days>", "the days with a high rate (default: mon-fri)", daysOf)
    .option("--holidays <dates>", "days at low rate, such as 2027-03-29,12-25", (text, before: string[] = []) => [
      ...before,
      ...listOf(text),
    ])
    .option("--high-price <price>", "of a kWh; with --low-price, shows what shifting saves", numberFrom(-1e6, 1e6))
    .option("--low-price <price>", "of a kWh", numberFrom(-1e6, 1e6))
    .option("--home <id>", "whose stored plugs (default: this home's)")
    .option("--json", "print one JSON document")
    .action(async (file, flags, command) => (await import("../energy/plugs.ts")).runPlugs(file, flags, command));
}
