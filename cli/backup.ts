import { createHash } from "node:crypto";
import fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import Sqlite from "better-sqlite3";
import { z } from "zod";
import { restoreCloud } from "../cloud/store/restore.ts";
import { openStore, replacerOf } from "../cloud/store/store.ts";
import { openDatabase, rebuildDatabase } from "../edge/store/format.ts";
import { restoreEdge } from "../edge/store/restore.ts";
import { KachelError, messageOf, parseJson } from "../shared/errors.ts";
import { checkIntact, copyDatabase, isDamage, keepNumbered, syncToDisk, using } from "../shared/sqlite.ts";
import { print } from "./output.ts";
import { surroundingsOf } from "./service.ts";
import type { Settings } from "./settings/schema.ts";

/** The edge first: a record that has left its outbox by then is in the cloud's copy. */
const NAMES = ["edge.db", "cloud.db"] as const;
type Name = (typeof NAMES)[number];
const ON_POSTGRES =
  "The back end's data is in PostgreSQL (cloud.database.url), which this command leaves out. Back it up with pg_dump, and restore it with pg_restore.";
const MANIFEST = "backup.json";
const MAX_MANIFEST_BYTES = 64 * 1024;

const manifestSchema = z.object({
  v: z.literal(1, "this backup was made by a newer Kachel"),
  createdAt: z.iso.datetime(),
  sha256: z.partialRecord(z.enum(NAMES), z.string()),
});
type Manifest = z.infer<typeof manifestSchema>;

const STORES = {
  "edge.db": {
    update: async (path: string): Promise<unknown> => openDatabase(path).close(),
    replace: async (path: string): Promise<unknown> => rebuildDatabase(path),
    restore: restoreEdge,
  },
  "cloud.db": {
    update: async (path: string): Promise<unknown> => (await openStore(path)).destroy(),
    replace: async (path: string): Promise<unknown> => (await replacerOf(path))(),
    restore: restoreCloud,
  },
};

export function backUp({ dataDir, cloud }: Settings, target: string, json: boolean | undefined): void {
  const folder = resolve(target);
  if (fs.existsSync(folder)) throw new KachelError("BACKUP_EXISTS", `${folder} exists already. Give a new name.`);
  const databases = namesIn(dataDir).filter((name) => name !== "cloud.db" || !cloud.database.url);
  const warnings = cloud.database.url ? [ON_POSTGRES] : [];
  if (databases.length === 0 && cloud.database.url) throw new KachelError("USE_PG_DUMP", ON_POSTGRES);
  if (databases.length === 0) throw new KachelError("NO_DATA", `There is no database in ${dataDir} (dataDir).`);
  writeBackup(dataDir, databases, folder);
  print(json, { folder, databases, warnings }, () =>
    [`Saved ${databases.join(" and ")} in ${folder}.`, ...warnings].join("\n"),
  );
}

export async function restore(settings: Settings, source: string, json: boolean | undefined): Promise<void> {
  const { dataDir } = surroundingsOf(settings);
  const staging = fs.mkdtempSync(join(dataDir, "restoring-"));
  try {
    const { createdAt, databases } = await stage(source, staging).catch((cause) => {
      throw new KachelError("BAD_BACKUP", `Cannot restore ${source}; nothing was changed. ${messageOf(cause)}`, {
        cause,
      });
    });
    for (const name of databases) await prepare(name, join(dataDir, name));
    const kept = keepNumbered(join(dataDir, "before-restore"), (folder) => writeBackup(dataDir, databases, folder));
    // The cloud first, so that it has the backup's records before the edge sends any again.
    for (const name of [...databases].reverse()) STORES[name].restore(join(dataDir, name), join(staging, name));
    const text = `Restored ${databases.join(" and ")} from ${createdAt}. To undo it, restore ${kept}.`;
    const warnings = settings.cloud.database.url ? [ON_POSTGRES] : [];
    print(json, { createdAt, databases, kept, warnings }, () => [text, ...warnings].join("\n"));
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}

function namesIn(folder: string): Name[] {
  return NAMES.filter((name) => fs.existsSync(join(folder, name)));
}

function writeBackup(dataDir: string, names: Name[], folder: string): void {
  let partial: string | undefined;
  try {
    partial = fs.mkdtempSync(`${folder}.partial-`);
    const manifest: Manifest = { v: 1, createdAt: new Date().toISOString(), sha256: {} };
    for (const name of names) {
      copyDatabase(join(dataDir, name), join(partial, name));
      manifest.sha256[name] = digestOf(join(partial, name));
    }
    fs.writeFileSync(join(partial, MANIFEST), `${JSON.stringify(manifest, null, 2)}\n`);
    for (const path of [join(partial, MANIFEST), partial]) syncToDisk(path);
    fs.renameSync(partial, folder);
    syncToDisk(dirname(folder));
  } catch (cause) {
    if (partial) fs.rmSync(partial, { recursive: true, force: true });
    throw new KachelError("BACKUP_FAILED", `Cannot back up to ${folder}: ${messageOf(cause)}`, { cause });
  }
}

/** Checks copies of the backup's databases, and brings them to today's format. The backup itself is only read. */
async function stage(source: string, staging: string): Promise<{ createdAt: string; databases: Name[] }> {
  const file = join(source, MANIFEST);
  if (!fs.existsSync(file) || fs.statSync(file).size > MAX_MANIFEST_BYTES) {
    throw new Error("It is not a folder that `kachel backup` made.");
  }
  const { createdAt, sha256 } = parseJson(manifestSchema, fs.readFileSync(file, "utf8"), MANIFEST);
  const databases = NAMES.filter((name) => name in sha256);
  if (databases.length === 0) throw new Error("It holds no database.");
  for (const name of databases) {
    const copy = join(staging, name);
    fs.copyFileSync(join(source, name), copy);
    fs.chmodSync(copy, 0o600);
    if (digestOf(copy) !== sha256[name]) throw new Error(`Its ${name} is damaged: the checksum differs.`);
    using(new Sqlite(copy, { readonly: true }), checkIntact);
    await STORES[name].update(copy);
  }
  return { createdAt, databases };
}

/** Leaves an intact database of today's format to restore into. */
async function prepare(name: Name, path: string): Promise<void> {
  try {
    await STORES[name].update(path);
    using(new Sqlite(path, { readonly: true }), checkIntact);
  } catch (error) {
    if (!isDamage(error)) throw error;
    await STORES[name].replace(path);
  }
}

function digestOf(path: string): string {
  const [hash, buffer, file] = [createHash("sha256"), Buffer.alloc(2 ** 20), fs.openSync(path, "r")];
  try {
    for (let size = fs.readSync(file, buffer); size > 0; size = fs.readSync(file, buffer)) {
      hash.update(buffer.subarray(0, size));
    }
    return hash.digest("hex");
  } finally {
    fs.closeSync(file);
  }
}
