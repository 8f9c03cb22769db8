import type Sqlite from "better-sqlite3";
import type { z } from "zod";
import { type Clock, DAY, MINUTE, systemClock } from "../../shared/clock.ts";
import { KachelError, messageOf } from "../../shared/errors.ts";
import type { Basics } from "../../shared/process/log.ts";
import { identityOf, isDamage } from "../../shared/store/sqlite.ts";
import type { RecordId, Span, Upload } from "../../shared/wire/messages.ts";
import type { EdgeRecord, Run, Sample } from "../../shared/wire/records.ts";
import { MAIN_ROOM } from "../../shared/wire/rooms.ts";
import type { Alarms } from "../alarms.ts";
import { openDatabase, rebuildDatabase } from "./format.ts";
import {
  addToHistory,
  countOtherRooms,
  type HistoryPoint,
  hoursBetween,
  kindIn,
  kindOf,
  pointOf,
  recordsBetween,
  rowsIn,
  spansOf,
  thinHistory,
} from "./history.ts";
import { batchOf, HELD_RECORDS, Outbox } from "./outbox.ts";
import { REPLACEABLE, type RoomStore } from "./room-store.ts";
import { lastGoodPath, State } from "./state.ts";
import type { Stored } from "./stored.ts";

const COMMIT_EVERY = 15 * MINUTE;
const RETRY_EVERY = MINUTE;
/** Damage is mended at once; its alarm stays for the owner to see. */
const DAMAGE_SHOWN_FOR = DAY;

export interface Supervision extends Basics {
  alarms: Alarms;
}

const byTime = (a: { startedAt: number }, b: { startedAt: number }): number => a.startedAt - b.startedAt;

/** The edge's state, outbox and history. It works from memory, and keeps the database up to date when it can. */
export class EdgeStore {
  private db: Sqlite.Database | undefined;
  private readonly state: State;
  private readonly outbox = new Outbox();
  private readonly clock: Clock;
  private identity: number | undefined;
  private dataVersion: unknown;
  private commitAt = 0;
  private failing = false;
  private damaged = false;
  private damageShownUntil = 0;
  private closed = false;

  private constructor(
    private readonly path: string,
    private readonly supervision: Supervision | undefined,
  ) {
    this.clock = supervision?.clock ?? systemClock;
    this.state = new State({
      copyPath: path === ":memory:" ? undefined : lastGoodPath(path),
      onChange: () => this.commit(),
      // The reason is left out: it can quote the value, which may be a secret.
      onUnreadable: (key) => this.showDamage({ key }, "a stored value is unreadable; using its last good one"),
    });
  }

  /** Under supervision no call throws: trouble becomes an alarm. Without, as in a command, it is thrown. */
  static open(path: string, supervision?: Supervision): EdgeStore {
    const store = new EdgeStore(path, supervision);
    store.state.readCopy();
    store.commit();
    return store;
  }

  get isOpen(): boolean {
    return !this.closed;
  }

  /** A change is committed at once. `value` follows what another process, such as a restore, writes. */
  stored<T>(key: string, schema: z.ZodType<T>, initial: T): Stored<T> {
    return this.state.stored(key, schema, initial);
  }

  enqueue(record: EdgeRecord): void {
    this.reportDropped(this.outbox.add(record));
    if (this.outbox.crowded && !this.failing) this.commit();
    else this.commitIfDue();
  }

  /** The five-minute samples that began from `from` and before `to`, oldest first. */
  samples(from: number, to: number): Sample[] {
    return this.records("sample", from, to) as Sample[];
  }

  runs(from: number, to: number): Run[] {
    return this.records("run", from, to) as Run[];
  }

  /** Samples where they are still kept, and hours before that. */
  history(from: number, to: number): HistoryPoint[] {
    return this.historyOf(MAIN_ROOM, from, to);
  }

  room(id: string): RoomStore {
    if (id === MAIN_ROOM) return this;
    return {
      stored: (key, schema, initial) => this.state.stored(`${key}/${id}`, schema, initial, REPLACEABLE.includes(key)),
      samples: (from, to) => this.records(kindIn(id, "sample"), from, to) as Sample[],
      runs: (from, to) => this.records(kindIn(id, "run"), from, to) as Run[],
      history: (from, to) => this.historyOf(id, from, to),
    };
  }

  /** The oldest records that the cloud has not acknowledged, up to a count and a size. */
  pending(count: number, bytes: number): Upload["records"] {
    return this.read((db) => this.outbox.pending(db, count, bytes));
  }

  /** The records that could be sent again. */
  spans(): Span[] {
    return this.read((db) => spansOf(db, this.outbox.held));
  }

  /** The first records in the spans that are still kept, up to a count and a size. */
  kept(spans: readonly Span[], count: number, bytes: number): Upload["records"] {
    return this.read((db) => batchOf(rowsIn(db, this.outbox.held, spans), count, bytes));
  }

  acknowledge(ids: readonly RecordId[]): void {
    this.read((db) => this.outbox.acknowledge(db, ids));
    if (this.outbox.crowded && !this.failing) this.commit();
    if (this.backlog() < HELD_RECORDS / 2) this.supervision?.alarms.set("OUTBOX_FULL", false);
  }

  backlog(): number {
    return this.outbox.backlog;
  }

  /** Takes up what other processes wrote, commits when that is due, and tries again after a failure. */
  maintain(): void {
    if (this.clock.monotonic() >= this.damageShownUntil) this.supervision?.alarms.set("STORAGE_CORRUPT", false);
    this.read((db) => {
      if (!db || this.failing) return;
      this.connect();
      this.state.writeCopy();
    });
    this.commitIfDue();
  }

  close(): void {
    try {
      this.commit();
    } finally {
      this.closed = true;
      this.disconnect();
    }
  }

  private historyOf(room: string, from: number, to: number): HistoryPoint[] {
    const hours = this.read((db) => (db ? hoursBetween(db, room, from, to) : []));
    return [...hours, ...this.room(room).samples(from, to).map(pointOf)].sort(byTime);
  }

  private records(kind: string, from: number, to: number): EdgeRecord[] {
    const saved = this.read((db) => (db ? recordsBetween(db, kind, from, to) : []));
    const held = this.outbox.held
      .map(({ record }) => record)
      .filter((record) => kindOf(record) === kind && record.startedAt >= from && record.startedAt < to);
    return [...saved, ...held].map((record) => (record.kind === "room" ? record.record : record)).sort(byTime);
  }

  /** Answers from memory alone when the database fails. */
  private read<T>(query: (db: Sqlite.Database | undefined) => T): T {
    try {
      return query(this.db);
    } catch (error) {
      this.fail(error);
      return query(undefined);
    }
  }

  private commitIfDue(): void {
    if (this.clock.monotonic() >= this.commitAt || (this.state.urgent && !this.failing)) this.commit();
  }

  private commit(): void {
    if (this.closed) return;
    try {
      try {
        this.write();
      } catch (error) {
        if (!this.supervision || this.damaged || !isDamage(error)) throw error;
        this.noteDamage(error);
        this.write();
      }
      this.commitAt = this.clock.monotonic() + COMMIT_EVERY;
      this.failing = false;
      this.supervision?.alarms.set("STORAGE_FAILED", false);
    } catch (error) {
      this.fail(error);
    }
  }

  private write(): void {
    const db = this.connect();
    if (this.state.changed || this.outbox.changed) {
      const { rows, dropped } = db
        .transaction(() => {
          this.state.write(db);
          addToHistory(db, this.outbox.held);
          thinHistory(db, this.outbox.held);
          return this.outbox.write(db, () => countOtherRooms(db));
        })
        .immediate();
      this.state.committed();
      this.outbox.committed(rows);
      this.reportDropped(dropped);
    }
    this.state.writeCopy();
  }

  private connect(): Sqlite.Database {
    if (identityOf(this.path) !== this.identity) this.disconnect();
    // Another process may have replaced the damaged file already.
    if (this.damaged && this.identity !== undefined && identityOf(this.path) === this.identity) {
      this.showDamage({ kept: rebuildDatabase(this.path) }, "replaced the damaged database by what could be saved");
    }
    this.damaged = false;
    const justOpened = !this.db;
    const db = this.db ?? openDatabase(this.path);
    [this.db, this.identity] = [db, identityOf(this.path)];
    const dataVersion = db.pragma("data_version", { simple: true });
    if (justOpened || dataVersion !== this.dataVersion) {
      this.state.load(db, justOpened);
      this.outbox.load(db);
      this.dataVersion = dataVersion;
    }
    return db;
  }

  private disconnect(): void {
    this.db?.close();
    this.db = undefined;
  }

  private fail(cause: unknown): void {
    const reason = messageOf(cause);
    if (!this.supervision) {
      this.disconnect();
      throw new KachelError("STORAGE_FAILED", `Cannot use the database ${this.path}: ${reason}`, { cause });
    }
    if (isDamage(cause) && !this.damaged) {
      this.noteDamage(cause);
      if (!this.failing) this.commitAt = 0;
      else this.commitAt = this.clock.monotonic() + RETRY_EVERY;
      this.failing = true;
      return;
    }
    // A full disk can still be read. After anything else, such as a remount, only a new connection may work.
    if (!/FULL|ENOSPC|BUSY/.test(String((cause as { code?: string }).code))) this.disconnect();
    if (!this.failing) this.supervision.log.error({ path: this.path, reason }, "cannot save; going on from memory");
    this.failing = true;
    this.commitAt = this.clock.monotonic() + RETRY_EVERY;
    this.supervision.alarms.set("STORAGE_FAILED", true);
  }

  private noteDamage(error: unknown): void {
    if (!this.db) this.identity = identityOf(this.path);
    this.disconnect();
    this.damaged = true;
    this.showDamage({ path: this.path, reason: messageOf(error) }, "the database is damaged");
  }

  private showDamage(details: object, message: string): void {
    this.supervision?.log.error(details, message);
    this.damageShownUntil = this.clock.monotonic() + DAMAGE_SHOWN_FOR;
    this.supervision?.alarms.set("STORAGE_CORRUPT", true);
  }

  private reportDropped(dropped: number): void {
    if (dropped === 0) return;
    this.supervision?.log.warn({ dropped }, "the outbox is full; dropped its oldest records");
    this.supervision?.alarms.set("OUTBOX_FULL", true);
  }
}
