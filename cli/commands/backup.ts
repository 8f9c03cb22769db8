import type { Command } from "commander";
import { settingsOf } from "./services.ts";

export function addBackupCommands(program: Command): void {
  program
    .command("backup")
    .description("save both databases, also while Kachel runs")
    .argument("<folder>", "a new folder")
    .option("--json", "print one JSON document")
    .action(async (folder, { json }, command) =>
      (await import("../backup.ts")).backUp(await settingsOf(command), folder, json),
    );

  program
    .command("restore")
    .description("bring back a backup's schedule, wishes and history, also while Kachel runs")
    .argument("<folder>", "made by `kachel backup`")
    .option("--json", "print one JSON document")
    .action(async (folder, { json }, command) =>
      (await import("../backup.ts")).restore(await settingsOf(command), folder, json),
    );

  const cloud = program.commands.find((command) => command.name() === "cloud");
  cloud
    ?.command("migrate")
    .description("copy cloud.db into the empty PostgreSQL database of the settings, and verify the copy")
    .option("--verify", "only compare the two")
    .option("--json", "print one JSON document")
    .action(async (options, command) =>
      (await import("../migrate.ts")).migrateCloud(await settingsOf(command), options),
    );

  cloud
    ?.command("quarantine")
    .description("uploads that could not be read")
    .command("list", { isDefault: true })
    .description("list the latest, with the reasons")
    .option("--home <id>", "only this home's")
    .option("--json", "print one JSON document")
    .action(async (options, command) =>
      (await import("../quarantine.ts")).listQuarantine(await settingsOf(command), options),
    );
}
