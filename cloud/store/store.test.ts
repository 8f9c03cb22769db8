import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { sql } from "kysely";
import { beforeEach, expect, test } from "vitest";
import { recordJob } from "./job-history.ts";
import { openStore } from "./store.ts";

let path: string;
beforeEach(() => {
  const folder = mkdtempSync(join(tmpdir(), "kachel-store-"));
  path = join(folder, "cloud.db");
  return () => rmSync(folder, { recursive: true });
});

test("a reopened database is durable, and a transaction holds the write lock before it writes", async () => {
  await (await openStore(path)).destroy();
  const db = await openStore(path);
  expect((await sql`pragma synchronous`.execute(db)).rows).toEqual([{ synchronous: 2 }]);
  const other = new Sqlite(path, { timeout: 0 });
  expect(other.pragma("journal_mode", { simple: true })).toBe("wal");
  await db.transaction().execute(async () => expect(() => other.exec("begin immediate")).toThrow("locked"));
  other.close();
  await db.destroy();
});

test("a database from a newer Kachel is refused", async () => {
  const db = await openStore(path);
  await db.insertInto("schema_versions").values({ version: 99 }).execute();
  await db.destroy();
  await expect(openStore(path)).rejects.toMatchObject({ code: "DATABASE_TOO_NEW" });
});

test("a file that is no database is set aside and replaced", async () => {
  const text = "something else ".repeat(100);
  writeFileSync(path, text);
  const db = await openStore(path);
  expect(await db.selectFrom("homes").selectAll().execute()).toEqual([]);
  await db.destroy();
  expect(readFileSync(`${path}.damaged-1`, "utf8")).toBe(text);
});

test("the history keeps a job's last 200 turns", async () => {
  const db = await openStore(":memory:");
  const summary = { homes: 1, changed: 1, failed: [] };
  for (let turn = 1; turn <= 210; turn++) await recordJob(db, "score", { startedAt: turn, milliseconds: 1, summary });
  const rows = await db.selectFrom("job_history").select("started_at").orderBy("turn").execute();
  expect([rows.length, rows[0].started_at]).toEqual([200, 11]);
});
