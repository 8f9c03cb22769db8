import { closeSync, existsSync, openSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { SECOND } from "../../shared/clock.ts";
import { KachelError } from "../../shared/errors.ts";
import { backUpBeforeMigration, checkIntact, rebuild, using } from "../../shared/store/sqlite.ts";

/** Entry n takes the file from format n to n + 1, which `user_version` holds. Ids give the order of arrival. */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE state (key TEXT PRIMARY KEY, json TEXT NOT NULL);
   CREATE TABLE outbox (id INTEGER PRIMARY KEY, stream TEXT NOT NULL, seq INTEGER NOT NULL, json TEXT NOT NULL,
     UNIQUE (stream, seq),
     CHECK (length(stream) = 36 AND stream NOT GLOB '*[^0-9a-f-]*' AND seq BETWEEN 1 AND 2147483647));
   CREATE TABLE records (id INTEGER PRIMARY KEY, stream TEXT NOT NULL, seq INTEGER NOT NULL, kind TEXT NOT NULL,
     started_at INTEGER NOT NULL, json TEXT NOT NULL, UNIQUE (stream, seq));
   CREATE INDEX records_by_time ON records (kind, started_at);
   CREATE TABLE hours (id INTEGER PRIMARY KEY, started_at INTEGER NOT NULL, seconds INTEGER NOT NULL, inside REAL,
     outside REAL, target REAL NOT NULL, duty REAL NOT NULL, starts INTEGER NOT NULL, disturbed INTEGER NOT NULL);
   CREATE INDEX hours_by_time ON hours (started_at);`,
  `ALTER TABLE hours ADD COLUMN room TEXT NOT NULL DEFAULT 'main';
   ALTER TABLE hours ADD COLUMN source_duty REAL;
   ALTER TABLE hours ADD COLUMN source_starts INTEGER;
   DROP INDEX hours_by_time;
   CREATE INDEX hours_by_room ON hours (room, started_at);`,
];

/** The control loop stands still while SQLite waits. */
const BUSY_TIMEOUT = SECOND;

/** Opens a file, or ":memory:", checks it and brings it up to date. */
export function openDatabase(path: string, migrations = MIGRATIONS): Sqlite.Database {
  const formatOf = (db: Sqlite.Database): number => {
    const format = db.pragma("user_version", { simple: true }) as number;
    if (format <= migrations.length) return format;
    throw new KachelError("STORE_TOO_NEW", `${path} was written by a newer Kachel. Upgrade Kachel.`);
  };
  // Merely closing a connection that may write changes the file. Only such a one can roll a journal back, though.
  if (existsSync(`${path}-wal`)) using(new Sqlite(path, { readonly: true }), formatOf);
  // It tells when the house is empty.
  if (path !== ":memory:" && !existsSync(path)) closeSync(openSync(path, "a", 0o600));
  const db = new Sqlite(path, { timeout: BUSY_TIMEOUT });
  try {
    const format = formatOf(db);
    db.pragma("cache_size = -1000");
    checkIntact(db);
    db.pragma("journal_mode = WAL");
    db.pragma("synchronous = FULL");
    db.pragma("journal_size_limit = 4194304");
    if (format === migrations.length) return db;
    if (format > 0) backUpBeforeMigration(path, format);
    db.transaction(() => {
      for (const migration of migrations.slice(formatOf(db))) db.exec(migration);
      db.pragma(`user_version = ${migrations.length}`);
    }).immediate();
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** Gives the name under which the damaged file is kept. */
export function rebuildDatabase(path: string): string {
  return rebuild(path, openDatabase, ["state", "outbox", "records", "hours"]);
}
