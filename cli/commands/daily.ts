import { type Command, InvalidArgumentError } from "commander";
import type { Wish } from "../daily.ts";
import { settingsOf } from "./services.ts";

/** The ranges of °C and °F do not overlap, so a bare number is clear. */
function wishOf(typed: string): Wish {
  const text = typed.trim().toLowerCase();
  if (text === "off" || text === "schedule") return { mode: text };
  const [, digits, unit] = /^(\d+(?:[.,]\d+)?) ?°?([cf])?$/.exec(text) ?? [];
  const value = Number(digits?.replace(",", "."));
  if (unit !== "f" && value >= 5 && value <= 30) return { celsius: value };
  if (unit !== "c" && value >= 41 && value <= 86) return { fahrenheit: value };
  throw new InvalidArgumentError("Give 5 to 30 (°C), 41F to 86F, off or schedule.");
}

export function addDailyCommands(program: Command): void {
  const daily = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .option("--json", "print the status as one JSON document, in °C")
      .option("--url <url>", "the thermostat (default: the one in the settings)")
      .option("--token-file <file>", "a file with a token from `kachel token add`");

  daily("status", "show what the running thermostat sees and does").action(async (options, command) =>
    (await import("../daily.ts")).runDaily(undefined, options, () => settingsOf(command)),
  );
  daily("set", "set the target, switch off, or go back to the schedule")
    .argument("<target>", "such as 21, 21.5, 70F, off or schedule", wishOf)
    .action(async (wish, options, command) =>
      (await import("../daily.ts")).runDaily(wish, options, () => settingsOf(command)),
    );
}
