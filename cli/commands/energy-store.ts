import { type Command, Option } from "commander";
import { addMeterFileFlags } from "../energy/table-flags.ts";
import { settingsOf } from "./services.ts";

export function addStoreCommands(energy: Command): void {
  addMeterFileFlags(energy.command("import"))
    .description("store the readings of meter files: all of them or none, and none twice")
    .argument("<files...>")
    .option("--home <id>", "whose meters they are (default: the home setting)")
    .option("--json", "print one JSON document")
    .action(async (files, options, command) =>
      (await import("../energy/import.ts")).runImport(await settingsOf(command), files, options),
    );

  energy
    .command("export")
    .description("write stored readings to a CSV, Parquet or Avro file")
    .argument("<file>")
    .option("--home <id>", "whose meters (default: the home setting)")
    .option("--meter <name>", "only this meter, by name or id; may be repeated", (name, names: string[] = []) => [
      ...names,
      name,
    ])
    .option("--building <name>", "only this building's meters")
    .option("--from <time>", "the first moment, such as 2027-01-01")
    .option("--to <time>", "the moment before which it ends")
    .option("--timezone <zone>", "for --from and --to without an offset (default: UTC)")
    .addOption(new Option("--format <format>", "(default: by the file's ending)").choices(["csv", "parquet", "avro"]))
    .option("--json", "print one JSON document")
    .action(async (file, options, command) =>
      (await import("../energy/export.ts")).runExport(await settingsOf(command), file, options),
    );
}
