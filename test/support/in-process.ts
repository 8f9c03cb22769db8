import { vi } from "vitest";
import { KachelCommand } from "../../cli/command.ts";
import backup from "../../cli/commands/backup.ts";
import device from "../../cli/commands/cloud/device.ts";
import home from "../../cli/commands/cloud/home.ts";
import jobCommand from "../../cli/commands/cloud/jobs.ts";
import migrate from "../../cli/commands/cloud/migrate.ts";
import sets from "../../cli/commands/cloud/sets.ts";
import restore from "../../cli/commands/restore.ts";
import tokenCommand from "../../cli/commands/token.ts";
import { messageOf } from "../../shared/errors.ts";

const cloud = new KachelCommand("cloud");
for (const command of [device, home, migrate, sets, jobCommand("score"), jobCommand("cluster")])
  cloud.addCommand(command);
cloud.addCommand(tokenCommand("token", "cloud"));
const program = new KachelCommand("kachel").option("-c, --config <file>");
for (const command of [backup, restore, tokenCommand("token", "kachel"), cloud]) program.addCommand(command);

/**
 * As `kachel`, for the commands that work on a data folder. Loading the binary takes a second, and their work a few
 * hundredths. Run one at a time.
 */
export async function kachelHere(args) {
  const result = { code: 0, stdout: "", stderr: "" };
  const spies = ["stdout", "stderr"].map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => {
      result[name] += text;
      return true;
    }),
  );
  try {
    await program.parseAsync(args, { from: "user" });
    return result;
  } catch (error) {
    return { ...result, code: 1, stderr: `${result.stderr}kachel: ${messageOf(error)}\n` };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}
