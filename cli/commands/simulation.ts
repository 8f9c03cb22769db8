import { type Command, Option } from "commander";
import { KachelError } from "../../shared/errors.ts";
import { integerFrom, numberFrom } from "../arguments.ts";
import { settingsOf } from "./services.ts";

const FLEET_OPTIONS = ["broker", "seconds", "speed", "wait"];

export function addSimulationCommands(program: Command): void {
  const house = (): Option => new Option("--house <name>", "a built-in house, or random:SEED").default("terraced");

  program
    .command("demo")
    .description("serve a simulated home in fast time, on 127.0.0.1 and with no login")
    .option("--port <n>", "the HTTP port", integerFrom(0, 65535), 8080)
    .option("--speed <n>", "simulated seconds a second", numberFrom(1, 6000), 60)
    .option("--days <n>", "the days of history that it opens with", integerFrom(0, 60), 23)
    .addOption(house())
    .action(async (options) => (await import("../simulation/demo.ts")).runDemo(options));

  program
    .command("simulate")
    .description("run a season in a simulated house, and print comfort, starts and fuel")
    .addOption(house())
    .option("--weather <file>", "an EPW or CSV file (default: generated weather)")
    .option("--timezone <zone>", "for times without an offset in a CSV file", "UTC")
    .option("--start <date>", "the first day, as 2027-01-04 (default: that day, or a CSV file's first)")
    .option("--days <n>", "the length of the season", integerFrom(1, 3660), 30)
    .option("--strategy <name>", "adaptive or classic")
    .option("--seed <n>", "for generated weather, people and exploration", integerFrom(0, 2 ** 31), 1)
    .addOption(
      new Option("--fleet <n>", "in place of a season, run this many homes against a back end on this machine")
        .argParser(integerFrom(1, 10_000))
        .conflicts(["house", "weather", "timezone", "start", "days"]),
    )
    .option("--broker <url...>", "with --fleet: the gateways (default: the broker in the settings)")
    .option("--seconds <n>", "with --fleet: how long it runs", integerFrom(1, 3600), 60)
    .option("--speed <n>", "with --fleet: simulated seconds a second", numberFrom(1, 100_000), 60)
    .option("--wait <seconds>", "with --fleet: for connections, and the last acknowledgements", integerFrom(1, 600), 90)
    .option("--json", "print one JSON document")
    .action(async (options, command) => {
      if (options.fleet) return (await import("../simulation/fleet.ts")).runFleet(await settingsOf(command), options);
      const stray = FLEET_OPTIONS.find((name) => command.getOptionValueSource(name) === "cli");
      if (stray) throw new KachelError("BAD_OPTION", `--${stray} needs --fleet.`);
      return (await import("../simulation/simulate.ts")).runSimulate(options);
    });

  program
    .command("cosim")
    .description("let an outside simulator play the house, in JSON lines on standard input and output")
    .action(async () => (await import("../simulation/cosim.ts")).runCosim(process.stdin, process.stdout));
}
