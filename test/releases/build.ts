import { execFile, spawnSync } from "node:child_process";
import { readFileSync, realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

const ROOT = join(import.meta.dirname, "../..");
const BINARY = "dist/cli/main.js";
const run = promisify(execFile);

export const TODAY = join(ROOT, BINARY);

/** The full hash, or undefined where git or that part of the history is absent. */
export function commitOf(revision: string): string | undefined {
  const args = ["rev-parse", "--verify", "--quiet", "--end-of-options", `${revision}^{commit}`];
  const { status, stdout } = spawnSync("git", args, { cwd: ROOT, encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}

/** Whether the checkout has every package that another one locks, at the same place and in the same version. */
function hasPackagesOf(folder: string): boolean {
  const lockedIn = (root: string): Record<string, { version?: string }> =>
    JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8")).packages;
  const ours = lockedIn(ROOT);
  return Object.entries(lockedIn(folder)).every(([path, { version }]) => !path || ours[path]?.version === version);
}

/** Builds a commit in an empty folder, and gives the path of its binary. */
export async function buildCommit(commit: string, folder: string): Promise<string> {
  await run("git", ["archive", "--output", join(folder, "source.tar"), commit], { cwd: ROOT });
  await run("tar", ["-xf", "source.tar"], { cwd: folder });
  if (hasPackagesOf(folder)) symlinkSync(realpathSync(join(ROOT, "node_modules")), join(folder, "node_modules"));
  else await run("npm", ["ci", "--include=dev"], { cwd: folder });
  await run("npm", ["run", "build"], { cwd: folder });
  return join(folder, BINARY);
}
