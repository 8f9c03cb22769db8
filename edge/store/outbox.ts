import { randomUUID } from "node:crypto";
import type Sqlite from "better-sqlite3";
import { keyOfRecord as keyOf, type RecordId, type Upload } from "../../shared/wire/messages.ts";
import type { EdgeRecord } from "../../shared/wire/records.ts";

/** Thirty days of a room's samples with a run every two minutes. */
const ROOM_RECORDS = 30 * (288 + 720);
/** For the main room and the plugs' readings. */
export const OUTBOX_RECORDS = ROOM_RECORDS + 30 * 96;
/** While nothing can be written. */
export const HELD_RECORDS = 5000;

export type Entry = RecordId & { record: EdgeRecord };
export type Row = RecordId & { json: string };

/** The records that the cloud has not acknowledged: those in the file, and those that wait for the next commit. */
export class Outbox {
  /** Every record since the last commit, oldest first. */
  readonly held: Entry[] = [];
  private readonly stream = randomUUID();
  private seq = 0;
  private readonly unsent = new Map<string, Entry>();
  /** Rows of the file that the next commit deletes. */
  private readonly acknowledged = new Map<string, RecordId>();
  private rows = 0;

  get backlog(): number {
    return Math.max(0, this.rows - this.acknowledged.size) + this.unsent.size;
  }

  get changed(): boolean {
    return this.held.length + this.acknowledged.size > 0;
  }

  /** Whether so much waits in memory that a commit should not. Every batch has to step over the acknowledged rows. */
  get crowded(): boolean {
    return Math.max(this.held.length, this.acknowledged.size) >= HELD_RECORDS / 2;
  }

  /** Takes up a file that is new, or that another process has changed. At worst, a record is sent twice. */
  load(db: Sqlite.Database): void {
    this.rows = db.prepare("SELECT count(*) FROM outbox").pluck().get() as number;
    this.acknowledged.clear();
  }

  /** Gives the number of unsent records that had to make room. */
  add(record: EdgeRecord): number {
    const entry = { stream: this.stream, seq: ++this.seq, record };
    this.held.push(entry);
    this.unsent.set(keyOf(entry), entry);
    const oldest = this.held.length > HELD_RECORDS ? this.held.shift() : undefined;
    return Number(oldest !== undefined && this.unsent.delete(keyOf(oldest)));
  }

  /** Oldest first, up to a count and a size. */
  pending(db: Sqlite.Database | undefined, count: number, bytes: number): Upload["records"] {
    return batchOf(this.waiting(db), count, bytes);
  }

  acknowledge(db: Sqlite.Database | undefined, ids: readonly RecordId[]): void {
    const others = ids.filter((id) => !this.unsent.delete(keyOf(id)));
    const find = db?.prepare("SELECT 1 FROM outbox WHERE stream = ? AND seq = ?");
    for (const id of others) if (find?.get(id.stream, id.seq)) this.acknowledged.set(keyOf(id), id);
  }

  /** Call it in a transaction, and `committed` after that. `otherRooms` is asked only when the backlog is long. */
  write(db: Sqlite.Database, otherRooms: () => number): { rows: number; dropped: number } {
    let { rows } = this;
    const remove = db.prepare("DELETE FROM outbox WHERE stream = ? AND seq = ?");
    for (const { stream, seq } of this.acknowledged.values()) rows -= remove.run(stream, seq).changes;
    const insert = db.prepare("INSERT OR IGNORE INTO outbox VALUES (NULL, ?, ?, ?)");
    for (const { stream, seq, record } of this.unsent.values())
      rows += insert.run(stream, seq, JSON.stringify(record)).changes;
    const dropped = rows > OUTBOX_RECORDS ? Math.max(0, rows - OUTBOX_RECORDS - otherRooms() * ROOM_RECORDS) : 0;
    db.prepare("DELETE FROM outbox WHERE id IN (SELECT id FROM outbox ORDER BY id LIMIT ?)").run(dropped);
    return { rows: rows - dropped, dropped };
  }

  committed(rows: number): void {
    this.rows = rows;
    this.held.length = 0;
    this.unsent.clear();
    this.acknowledged.clear();
  }

  private *waiting(db: Sqlite.Database | undefined): Generator<Row> {
    if (db && this.rows > this.acknowledged.size) {
      const rows = db
        .prepare(
          `SELECT stream, seq, CAST(json AS TEXT) AS json FROM outbox
           WHERE stream || '/' || seq NOT IN (SELECT value FROM json_each(?)) ORDER BY id`,
        )
        .iterate(JSON.stringify([...this.acknowledged.keys()]));
      yield* rows as Iterable<Row>;
    }
    for (const { stream, seq, record } of this.unsent.values()) yield { stream, seq, json: JSON.stringify(record) };
  }
}

/** The first rows, up to a count and a size, as they are uploaded. */
export function batchOf(rows: Iterable<Row>, count: number, bytes: number): Upload["records"] {
  const records: Upload["records"] = [];
  let size = 0;
  for (const { stream, seq, json } of rows) {
    size += json.length;
    if (records.length === count || (size > bytes && records.length > 0)) break;
    records.push({ stream, seq, record: recordOf(json) });
  }
  return records;
}

/** An unreadable row goes up as text: the cloud quarantines and acknowledges it, and the rows behind it move on. */
function recordOf(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return json.slice(0, 2000);
  }
}
