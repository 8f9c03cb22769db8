import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { Kysely, type SqliteDatabase, SqliteDialect } from "kysely";
import { SECOND } from "../../shared/clock.ts";
import { KachelError, messageOf } from "../../shared/errors.ts";
import { migrate } from "./migrations.ts";
import type { Db, Tables } from "./schema.ts";

const BUSY_TIMEOUT = 10 * SECOND;
const MAX_CACHED_STATEMENTS = 128;

export function cloudDatabasePath(dataDir: string): string {
  return join(dataDir, "cloud.db");
}

/** Opens a file, or ":memory:", and brings it up to date. Close it with `destroy()`. */
export async function openStore(path: string): Promise<Db> {
  let sqlite: Sqlite.Database | undefined;
  try {
    mkdirSync(dirname(path), { recursive: true });
    sqlite = new Sqlite(path, { timeout: BUSY_TIMEOUT });
    await useWriteAheadLog(sqlite);
    // An acknowledgement lets the edge forget a record, so a commit must survive a power cut.
    sqlite.pragma("synchronous = FULL");
    const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: forKysely(sqlite) }) });
    await migrate(db);
    return db;
  } catch (cause) {
    sqlite?.close();
    if (cause instanceof KachelError) throw cause;
    throw new KachelError("DATABASE_UNUSABLE", `Cannot open the database ${path}: ${messageOf(cause)}`, { cause });
  }
}

/** When two processes switch a new file at once, SQLite fails one of them without waiting for the busy timeout. */
async function useWriteAheadLog(sqlite: Sqlite.Database): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      sqlite.pragma("journal_mode = WAL");
      return;
    } catch (error) {
      if (attempt === 5 || !(error instanceof Sqlite.SqliteError && error.code === "SQLITE_BUSY")) throw error;
      await sleep(50 * attempt);
    }
  }
}

/** Reuses prepared statements, and makes every transaction take the write lock at once. */
function forKysely(sqlite: Sqlite.Database): SqliteDatabase {
  const statements = new Map<string, Sqlite.Statement>();
  return {
    close: () => sqlite.close(),
    get inTransaction() {
      return sqlite.inTransaction;
    },
    prepare(sql) {
      let statement = statements.get(sql);
      if (!statement) {
        if (statements.size === MAX_CACHED_STATEMENTS) statements.clear();
        // A plain "begin" that reads first fails on its first write, without waiting, if another process wrote since.
        statement = sqlite.prepare(sql === "begin" ? "begin immediate" : sql);
        statements.set(sql, statement);
      }
      return statement;
    },
  };
}
