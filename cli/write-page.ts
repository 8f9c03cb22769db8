import { stat, writeFile } from "node:fs/promises";
import { KachelError, messageOf } from "../shared/errors.ts";

/** Writes a report, but never over one of the files that it was made from. */
export async function writePage(path: string, page: string, inputs: (string | string[] | undefined)[]): Promise<void> {
  try {
    const target = await stat(path).catch(() => undefined);
    for (const read of await Promise.all(inputs.flatMap((input) => input ?? []).map((file) => stat(file)))) {
      if (read.ino === target?.ino && read.dev === target.dev) throw new Error("it is one of the files read");
    }
    await writeFile(path, page);
  } catch (cause) {
    throw new KachelError("CANNOT_WRITE", `Cannot write the page to ${path}: ${messageOf(cause)}`, { cause });
  }
}
