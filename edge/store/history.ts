import type Sqlite from "better-sqlite3";
import { DAY, HOUR, SECOND } from "../../shared/clock.ts";
import { type Span, spanSchema } from "../../shared/wire/messages.ts";
import { type EdgeRecord, recordSchema, SAMPLE_SECONDS, type Sample } from "../../shared/wire/records.ts";
import { MAIN_ROOM, MAX_ROOMS } from "../../shared/wire/rooms.ts";
import type { Entry, Row } from "./outbox.ts";

const SAMPLES_A_DAY = DAY / (SAMPLE_SECONDS * SECOND);
/** All limits are for each room, and are counts, in the order of arrival, so that no clock can wipe anything. */
const KEPT_SAMPLES = 35 * SAMPLES_A_DAY;
const KEPT_RUNS = 20_000;
const KEPT_HOURS = 5 * 366 * 24;
/** More than the largest home makes. */
const RECORDS_AN_HOUR = 50 * MAX_ROOMS;

/**
 * A sample, or the samples of one hour: `starts` is their sum, and `duty * seconds` their burning time. The same goes
 * for `sourceStarts` and `sourceDuty`.
 */
export interface HistoryPoint extends Omit<Sample, "kind" | "alarms"> {
  /** How much time was recorded. */
  seconds: number;
}

export function pointOf({ kind: _kind, alarms: _alarms, ...values }: Sample): HistoryPoint {
  return { ...values, seconds: SAMPLE_SECONDS };
}

/** What a record is filed under: its kind, and for another room than the main one, `kind/room`. */
export function kindOf(record: EdgeRecord): string {
  return record.kind === "room" ? kindIn(record.room, record.record.kind) : record.kind;
}

export function kindIn(room: string, kind: "run" | "sample"): string {
  return room === MAIN_ROOM ? kind : `${kind}/${room}`;
}

/** Each value of an indexed column of `records`, as the table `found`. It steps from one to the next, and reads no others. */
const distinct = (column: string): string => `WITH RECURSIVE found (value) AS (
  SELECT min(${column}) FROM records UNION ALL
  SELECT (SELECT min(${column}) FROM records WHERE ${column} > value) FROM found WHERE value IS NOT NULL)`;

/** How many rooms besides the main one have samples, whether the settings still list them or not. */
export function countOtherRooms(db: Sqlite.Database): number {
  return db
    .prepare(`${distinct("kind")} SELECT count(*) FROM found WHERE value GLOB 'sample/*'`)
    .pluck()
    .get() as number;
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
  const query = `${distinct("stream")}
    SELECT value AS stream, (SELECT min(seq) FROM records WHERE stream = value) AS first,
      (SELECT max(seq) FROM records WHERE stream = value) AS last
    FROM found WHERE value IS NOT NULL ORDER BY (SELECT id FROM records WHERE stream = value ORDER BY seq LIMIT 1)`;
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

type HourRow = HistoryPoint & { sourceDuty: number | null; sourceStarts: number | null };

export function hoursBetween(db: Sqlite.Database, room: string, from: number, to: number): HistoryPoint[] {
  const rows = db
    .prepare(
      `SELECT started_at AS startedAt, seconds, inside, outside, target, duty, starts, disturbed,
         source_duty AS sourceDuty, source_starts AS sourceStarts
       FROM hours WHERE room = ? AND started_at >= ? AND started_at < ?`,
    )
    .all(room, from, to) as HourRow[];
  return rows.map(({ sourceDuty, sourceStarts, ...row }) => ({
    ...row,
    disturbed: Boolean(row.disturbed),
    ...(sourceDuty !== null && { sourceDuty, sourceStarts }),
  }));
}

const NEWEST = "SELECT id FROM records WHERE kind = ? ORDER BY id DESC LIMIT 1 OFFSET ?";

/** Keeps the history within its limits. It counts only the kinds that were just `added`. */
export function thinHistory(db: Sqlite.Database, added: readonly Entry[]): void {
  const count = db.prepare("SELECT count(*) FROM records WHERE kind = ?").pluck();
  for (const kind of new Set(added.map(({ record }) => kindOf(record)))) {
    if (kind.startsWith("run") && (count.get(kind) as number) > KEPT_RUNS)
      db.prepare(`DELETE FROM records WHERE kind = ? AND id <= (${NEWEST})`).run(kind, kind, KEPT_RUNS);
    if (kind === "sample" && (count.get(kind) as number) >= KEPT_SAMPLES + SAMPLES_A_DAY) thinSamples(db);
  }
}

/**
 * Turns the oldest samples into hours, a day's worth at a time, and drops the other records that came before them. The
 * main room's samples say how far for every room, so one that has left the settings is thinned like the rest.
 */
function thinSamples(db: Sqlite.Database): void {
  // The oldest that stays, or the first of its hour, so that the hour stays whole.
  const cut = db
    .prepare(
      `SELECT min(other.id) FROM records oldest JOIN records other
         ON other.id BETWEEN oldest.id - ${RECORDS_AN_HOUR} AND oldest.id AND +other.kind = 'sample'
           AND other.started_at / ${HOUR} = oldest.started_at / ${HOUR}
       WHERE oldest.id = (${NEWEST})`,
    )
    .pluck()
    .get("sample", KEPT_SAMPLES - 1);
  // In the hour in which valves were added, the room's heat was the source's until then.
  const ofSource = (sum: string, own: string, source: string): string =>
    `iif(count(sample ->> '${source}'), ${sum}(coalesce(sample ->> '${source}', sample ->> '${own}')), NULL)`;
  const rooms = db
    .prepare(
      `INSERT OR IGNORE INTO hours SELECT NULL, started_at / ${HOUR} * ${HOUR} AS hour, count(*) * ${SAMPLE_SECONDS},
         avg(sample ->> 'inside'), avg(sample ->> 'outside'), avg(sample ->> 'target'), avg(sample ->> 'duty'),
         sum(sample ->> 'starts'), max(sample ->> 'disturbed'), room,
         ${ofSource("avg", "duty", "sourceDuty")}, ${ofSource("sum", "starts", "sourceStarts")}
       FROM (SELECT id, started_at, coalesce(json ->> 'room', '${MAIN_ROOM}') AS room,
           coalesce(json -> 'record', json) AS sample
         FROM records WHERE id < ? AND +kind GLOB 'sample*' AND json_valid(json))
       GROUP BY room, hour ORDER BY min(id) RETURNING room`,
    )
    .pluck()
    .all(cut) as string[];
  db.prepare("DELETE FROM records WHERE id < ?").run(cut);
  const drop = db.prepare(`DELETE FROM hours WHERE id IN (SELECT id FROM hours WHERE room = @room ORDER BY id
    LIMIT max(0, (SELECT count(*) FROM hours WHERE room = @room) - ${KEPT_HOURS}))`);
  for (const room of new Set(rooms)) drop.run({ room });
}
