import { randomUUID } from "node:crypto";
import Database from "better-sqlite3";
import type { z } from "zod";
import { KachelError, parseJson } from "../../shared/errors.ts";
import type { RecordId, Upload } from "../../shared/messages.ts";
import type { EdgeRecord, Sample } from "../../shared/records.ts";
import type { Stored } from "./stored.ts";

/** Entry n takes the file from format n to n + 1, which `user_version` holds. */
const MIGRATIONS = [
  `CREATE TABLE state (key TEXT PRIMARY KEY, json TEXT NOT NULL);
   CREATE TABLE outbox (id INTEGER PRIMARY KEY, stream TEXT NOT NULL, seq INTEGER NOT NULL, json TEXT NOT NULL,
     UNIQUE (stream, seq));
   CREATE TABLE samples (started_at INTEGER PRIMARY KEY, json TEXT NOT NULL);`,
];

/** The edge's local database: its state, and the records that the cloud has not yet acknowledged. */
export class EdgeStore {
  private readonly stream = randomUUID();
  private seq = 0;

  private constructor(private readonly db: Database.Database) {}

  static open(path: string): EdgeStore {
    const db = new Database(path);
    const format = db.pragma("user_version", { simple: true }) as number;
    if (format > MIGRATIONS.length) {
      db.close();
      throw new KachelError("STORE_TOO_NEW", `${path} was written by a newer Kachel. Upgrade, or restore a backup.`);
    }
    db.pragma("journal_mode = WAL");
    db.pragma("synchronous = FULL");
    db.transaction(() => {
      for (const migration of MIGRATIONS.slice(format)) db.exec(migration);
      db.pragma(`user_version = ${MIGRATIONS.length}`);
    })();
    return new EdgeStore(db);
  }

  /** Reads the value once, and writes it through at every change. */
  stored<T>(key: string, schema: z.ZodType<T>, initial: T): Stored<T> {
    const json = this.db.prepare("SELECT json FROM state WHERE key = ?").pluck().get(key) as string | undefined;
    const write = this.db.prepare("INSERT OR REPLACE INTO state VALUES (?, ?)");
    const stored = {
      value: json === undefined ? initial : parseJson(schema, json, `The stored ${key}`),
      set(value: T): void {
        write.run(key, JSON.stringify(value));
        stored.value = value;
      },
    };
    return stored;
  }

  enqueue(record: EdgeRecord): void {
    this.db
      .prepare("INSERT INTO outbox (stream, seq, json) VALUES (?, ?, ?)")
      .run(this.stream, ++this.seq, JSON.stringify(record));
    if (record.kind !== "sample") return;
    this.db.prepare("INSERT OR REPLACE INTO samples VALUES (?, ?)").run(record.startedAt, JSON.stringify(record));
  }

  /** Oldest first. */
  samples(from: number, to: number): Sample[] {
    const select = this.db.prepare(
      "SELECT json FROM samples WHERE started_at >= ? AND started_at < ? ORDER BY started_at",
    );
    return (select.pluck().all(from, to) as string[]).map((json) => JSON.parse(json));
  }

  /** The oldest records, up to a count and a size. */
  pending(count: number, bytes: number): Upload["records"] {
    const rows = this.db.prepare("SELECT stream, seq, json FROM outbox ORDER BY id LIMIT ?").all(count);
    const records: Upload["records"] = [];
    let size = 0;
    for (const { stream, seq, json } of rows as (RecordId & { json: string })[]) {
      size += json.length;
      if (size > bytes && records.length > 0) break;
      records.push({ stream, seq, record: JSON.parse(json) });
    }
    return records;
  }

  acknowledge(ids: readonly RecordId[]): void {
    const remove = this.db.prepare("DELETE FROM outbox WHERE stream = ? AND seq = ?");
    this.db.transaction(() => {
      for (const { stream, seq } of ids) remove.run(stream, seq);
    })();
  }

  backlog(): number {
    return this.db.prepare("SELECT count(*) FROM outbox").pluck().get() as number;
  }

  close(): void {
    this.db.close();
  }
}
