import type Sqlite from "better-sqlite3";
import { DAY, HOUR, SECOND } from "../../shared/clock.ts";
import { type Span, spanSchema } from "../../shared/wire/messages.ts";
import { type EdgeRecord, recordSchema, SAMPLE_SECONDS, type Sample } from "../../shared/wire/records.ts";
import type { Entry, Row } from "./outbox.ts";

const SAMPLES_A_DAY = DAY / (SAMPLE_SECONDS * SECOND);
/** All limits are counts, in the order of arrival, so that no clock can wipe anything. */
const KEPT_SAMPLES = 35 * SAMPLES_A_DAY;
const KEPT_RUNS = 20_000;
const KEPT_HOURS = 5 * 366 * 24;

/** A sample, or the samples of one hour: `starts` is their sum, and `duty * seconds` their burning time. */
export interface HistoryPoint extends Omit<Sample, "kind" | "alarms"> {
  /** How much time was recorded. */
  seconds: number;
}

export function pointOf({ kind: _kind, alarms: _alarms, ...values }: Sample): HistoryPoint {
  return { ...values, seconds: SAMPLE_SECONDS };
}

/** What a record is filed under: its kind, and for another room than the main one, `kind/room`. */
export function kindOf(record: EdgeRecord): string {
  return record.kind === "room" ? `${record.record.kind}/${record.room}` : record.kind;
}

/** The plugs' readings are kept only for a cloud that loses them. */
export function addToHistory(db: Sqlite.Database, entries: readonly Entry[]): void {
  const insert = db.prepare("INSERT OR IGNORE INTO records VALUES (NULL, ?, ?, ?, ?, ?)");
  for (const { stream, seq, record } of entries) {
    insert.run(stream, seq, kindOf(record), record.startedAt, JSON.stringify(record));
  }
}

/** How far each stream's records reach, in the file and among those `held` for it, oldest first. Some may be missing. */
export function spansOf(db: Sqlite.Database | undefined, held: readonly Entry[]): Span[] {
  const query = "SELECT stream, min(seq) AS first, max(seq) AS last FROM records GROUP BY stream ORDER BY min(id)";
  const saved = (db?.prepare(query).all() ?? []).flatMap((row) => spanSchema.safeParse(row).data ?? []);
  const spans = new Map(saved.map((span) => [span.stream, span]));
  for (const { stream, seq } of held) spans.set(stream, { stream, first: spans.get(stream)?.first ?? seq, last: seq });
  return [...spans.values()];
}

/** In the order of the spans, and of the numbers within each. */
export function* rowsIn(
  db: Sqlite.Database | undefined,
  held: readonly Entry[],
  spans: readonly Span[],
): Generator<Row> {
  const saved = db?.prepare(
    "SELECT stream, seq, CAST(json AS TEXT) AS json FROM records WHERE stream = ? AND seq BETWEEN ? AND ? ORDER BY seq",
  );
  for (const span of spans) {
    if (saved) yield* saved.iterate(span.stream, span.first, span.last) as Iterable<Row>;
    for (const { stream, seq, record } of held) {
      if (stream === span.stream && seq >= span.first && seq <= span.last) {
        yield { stream, seq, json: JSON.stringify(record) };
      }
    }
  }
}

/** Leaves out what cannot be read. */
export function recordsBetween(db: Sqlite.Database, kind: string, from: number, to: number): EdgeRecord[] {
  const rows = db
    .prepare("SELECT json FROM records WHERE kind = ? AND started_at >= ? AND started_at < ? AND json_valid(json)")
    .pluck()
    .all(kind, from, to) as string[];
  return rows.flatMap((json) => recordSchema.safeParse(JSON.parse(json)).data ?? []);
}

export function hoursBetween(db: Sqlite.Database, from: number, to: number): HistoryPoint[] {
  const rows = db
    .prepare(
      `SELECT started_at AS startedAt, seconds, inside, outside, target, duty, starts, disturbed
       FROM hours WHERE started_at >= ? AND started_at < ?`,
    )
    .all(from, to) as HistoryPoint[];
  return rows.map((row) => ({ ...row, disturbed: Boolean(row.disturbed) }));
}

/** Turns the oldest samples into hours, a day's worth at a time, and drops the other records that came before them. */
export function thinHistory(db: Sqlite.Database): void {
  const newest = "SELECT id FROM records WHERE kind = ? ORDER BY id DESC LIMIT 1 OFFSET ?";
  const count = db.prepare("SELECT count(*) FROM records WHERE kind = ?").pluck();
  if ((count.get("run") as number) > KEPT_RUNS) {
    db.prepare(`DELETE FROM records WHERE kind = 'run' AND id <= (${newest})`).run("run", KEPT_RUNS);
  }
  if ((count.get("sample") as number) < KEPT_SAMPLES + SAMPLES_A_DAY) return;
  // The oldest that stays, or the first of its hour, so that the hour stays whole.
  const cut = db
    .prepare(
      `SELECT min(other.id) FROM records oldest JOIN records other
         ON other.id BETWEEN oldest.id - 100 AND oldest.id AND other.started_at / ${HOUR} = oldest.started_at / ${HOUR}
       WHERE oldest.id = (${newest})`,
    )
    .pluck()
    .get("sample", KEPT_SAMPLES - 1);
  db.prepare(
    `INSERT OR IGNORE INTO hours SELECT NULL, started_at / ${HOUR} * ${HOUR} AS hour, count(*) * ${SAMPLE_SECONDS},
       avg(json ->> 'inside'), avg(json ->> 'outside'), avg(json ->> 'target'), avg(json ->> 'duty'),
       sum(json ->> 'starts'), max(json ->> 'disturbed')
     FROM records WHERE kind = 'sample' AND id < ? AND json_valid(json) GROUP BY hour ORDER BY min(id)`,
  ).run(cut);
  db.prepare("DELETE FROM records WHERE id < ?").run(cut);
  db.exec(`DELETE FROM hours WHERE id <= (SELECT id FROM hours ORDER BY id DESC LIMIT 1 OFFSET ${KEPT_HOURS})`);
}
