import fs from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { z } from "zod";
import { DAY, HOUR, ManualClock, MINUTE } from "../../shared/clock.ts";
import { using } from "../../shared/store/sqlite.ts";
import { recordOfRoom } from "../../shared/wire/records.ts";
import { scratchFolder } from "../../test/support/kachel.ts";
import { aRun, aSample, START } from "../../test/support/uploads.ts";
import { Alarms } from "../alarms.ts";
import { MIGRATIONS, openDatabase } from "./format.ts";
import { HELD_RECORDS, OUTBOX_RECORDS } from "./outbox.ts";
import { restoreEdge } from "./restore.ts";
import { lastGoodPath } from "./state.ts";
import { EdgeStore } from "./store.ts";

const newPath = () => join(scratchFolder(), "edge.db");
const query = (path, sql) => using(new Sqlite(path), (db) => db.prepare(sql).pluck().get());
const EVER = [0, 8e15];

function open(path = newPath()) {
  const [clock, alarms, logged] = [new ManualClock(START), new Alarms(), []];
  const log = { warn: (entry) => logged.push(entry), error() {} };
  const store = EdgeStore.open(path, { clock, alarms, log });
  const fill = (count, from = START) => {
    for (let i = 0; i < count; i++) store.enqueue(aSample({ startedAt: from + i * 5 * MINUTE, duty: i % 2 }));
  };
  return { path, clock, alarms, logged, store, fill, word: store.stored("word", z.string(), "initial") };
}

function overwrite(path, position, length) {
  const file = fs.openSync(path, "r+");
  fs.writeSync(file, Buffer.alloc(length, 0xff), 0, length, position);
  fs.closeSync(file);
}

test("records and acknowledgements wait 15 minutes for the disk, and the owner's changes do not", () => {
  const { path, store, clock, word, fill } = open();
  word.set("warm");
  expect(query(path, "SELECT json FROM state")).toBe('"warm"');
  fill(3);
  store.acknowledge(store.pending(1, 1e6));
  clock.jumpTo(START + 9000 * DAY);
  store.maintain();
  expect([query(path, "SELECT count(*) FROM records"), store.backlog()]).toEqual([0, 2]);
  clock.advance(15 * MINUTE);
  store.maintain();
  const first = store.pending(1, 1e6);
  store.acknowledge([...first, ...first]);
  expect(store.pending(9, 1e6).map(({ seq }) => seq)).toEqual([3]);
  expect([query(path, "SELECT count(*) FROM outbox"), store.backlog()]).toEqual([2, 1]);
  store.close();
  expect(open(path).store.backlog()).toBe(1);
});

test("a sample keeps its sun and what the sensor reported, across a restart and when it is sent again", () => {
  const [before, sample] = [open(), aSample({ sun: 310, within: 0.5, heard: 19.25 })];
  before.store.enqueue(sample);
  before.store.close();
  const { store } = open(before.path);
  expect(store.samples(...EVER)).toEqual([sample]);
  expect(store.pending(9, 1e6)).toMatchObject([{ record: sample }]);
  store.acknowledge(store.pending(9, 1e6));
  expect(store.kept(store.spans(), 9, 1e6)).toMatchObject([{ record: sample }]);
});

test("a full outbox drops its oldest and says how many, and history is thinned whatever the clock does", () => {
  const { path, store, alarms, logged, fill } = open();
  store.enqueue(aRun());
  fill(OUTBOX_RECORDS - 240);
  fill(120, 0);
  fill(120, 0);
  fill(120, START + 20_000 * DAY);
  store.enqueue(aRun({ target: 21 }));
  store.close();
  expect([alarms.active, logged]).toEqual([["OUTBOX_FULL"], [{ dropped: 122 }]]);
  const again = open(path).store;
  expect([again.backlog(), again.pending(1, 1)[0].seq]).toEqual([OUTBOX_RECORDS, 123]);
  expect(Math.floor(again.samples(...EVER).length / 288)).toBe(35);
  expect(again.samples(0, DAY)).toHaveLength(240);
  expect(again.runs(...EVER).map(({ target }) => target)).toEqual([21]);
  expect(again.history(START, START + HOUR)).toMatchObject([{ seconds: 3600, duty: 0.5, starts: 12, inside: 19.5 }]);
  expect(again.history(...EVER).reduce((sum, { starts }) => sum + starts, 0)).toBe(OUTBOX_RECORDS + 120);
});

test.each([
  ["header", () => 0, 0],
  ["middle", (size) => 4096 * Math.floor(size / 8192), 1900],
])("with a damaged %s, the file is kept and the rest is saved", (_, positionIn, least) => {
  const first = open();
  first.word.set("warm");
  first.fill(2000);
  first.store.close();
  overwrite(first.path, positionIn(fs.statSync(first.path).size), 4096);
  const damaged = fs.readFileSync(first.path);
  const { store, word, alarms, clock, path } = open(first.path);
  expect([word.value, alarms.active]).toEqual(["warm", ["STORAGE_CORRUPT"]]);
  expect(fs.readFileSync(`${path}.damaged-1`).equals(damaged)).toBe(true);
  expect(Math.min(store.backlog(), store.samples(...EVER).length)).toBeGreaterThanOrEqual(least);
  expect(query(path, "SELECT json FROM state")).toBe('"warm"');
  clock.advance(DAY);
  store.maintain();
  expect(alarms.active).toEqual([]);
});

test("damage while it runs is mended, with what was held", () => {
  const { path, store, word, alarms, fill } = open();
  fill(50);
  word.set("warm");
  using(new Sqlite(path), (db) => db.pragma("wal_checkpoint(TRUNCATE)"));
  overwrite(path, 0, fs.statSync(path).size);
  fill(2);
  expect(store.samples(...EVER)).toHaveLength(2);
  store.maintain();
  expect(alarms.active).toEqual(["STORAGE_CORRUPT"]);
  expect([query(path, "SELECT json FROM state"), query(path, "SELECT count(*) FROM outbox")]).toEqual(['"warm"', 2]);
  expect(fs.existsSync(`${path}.damaged-1`)).toBe(true);
});

test("an unreadable value gives way to its last good one, and an unreadable record holds up no other", () => {
  const first = open();
  first.word.set("warm");
  first.fill(2);
  first.store.close();
  using(new Sqlite(first.path), (db) =>
    db.exec("UPDATE state SET json = '{'; UPDATE outbox SET json = '{' WHERE seq = 1"),
  );
  const { path, store, word, alarms } = open(first.path);
  expect([word.value, alarms.active]).toEqual(["warm", ["STORAGE_CORRUPT"]]);
  expect(store.pending(9, 1e6)).toMatchObject([{ record: "{" }, { record: { kind: "sample" } }]);
  store.maintain();
  expect(query(path, "SELECT json FROM state WHERE key = 'word.unreadable'")).toBe("{");
});

test("a newer format is never touched, and memory stays bounded", () => {
  const path = newPath();
  using(new Sqlite(path), (db) => db.pragma("user_version = 99"));
  const before = fs.readFileSync(path);
  const { store, word, alarms, fill } = open(path);
  word.set("warm");
  fill(HELD_RECORDS + 5);
  expect([word.value, store.backlog()]).toEqual(["warm", HELD_RECORDS]);
  expect(alarms.active).toEqual(["STORAGE_FAILED", "OUTBOX_FULL"]);
  store.close();
  expect(fs.readFileSync(path).equals(before)).toBe(true);
  expect(() => EdgeStore.open(path)).toThrow("newer Kachel");
});

test("a migration backs up first", () => {
  const { path, store, word } = open();
  word.set("warm");
  store.close();
  openDatabase(path, [...MIGRATIONS, "DELETE FROM state"]).close();
  expect(query(path, "SELECT count(*) FROM state")).toBe(0);
  expect(open(`${path}.format-${MIGRATIONS.length}`).word.value).toBe("warm");
});

test("restoring twice into a new database brings thinned history back once", () => {
  const saved = open();
  saved.fill(40 * 288);
  saved.store.close();
  const { path, store, word, fill } = open();
  fill(12, START + 50 * DAY);
  word.set("later");
  for (const _ of [1, 2]) restoreEdge(path, saved.path);
  store.maintain();
  expect(word.value).toBe("initial");
  expect(store.history(...EVER).reduce((sum, { starts }) => sum + starts, 0)).toBe(40 * 288 + 12);
});

const startsIn = (points) => points.reduce((sum, { starts }) => sum + starts, 0);

test("rooms shorten neither the history nor the outbox, and a removed one is thinned, kept and restored", () => {
  const saved = open();
  for (let step = 0; step < 38 * 288; step++) {
    const startedAt = START + step * 5 * MINUTE;
    const source = step >= 6 && { sourceDuty: 0.8, sourceStarts: 2 };
    saved.store.enqueue(aSample({ startedAt, ...source }));
    for (const room of ["attic", "bath", "cellar", ...(step < 288 ? ["gone"] : [])])
      saved.store.enqueue(recordOfRoom(room, aSample({ startedAt, inside: room.length })));
  }
  expect([saved.store.backlog(), saved.alarms.active]).toEqual([(4 * 38 + 1) * 288, []]);
  expect(saved.store.backlog()).toBeGreaterThan(OUTBOX_RECORDS);
  saved.store.close();

  const { path, store } = open();
  for (const _ of [1, 2]) restoreEdge(path, saved.path);
  for (const room of ["main", "bath"]) {
    expect(Math.floor(store.room(room).samples(...EVER).length / 288)).toBe(35);
    expect(startsIn(store.room(room).history(...EVER))).toBe(38 * 288);
  }
  expect(store.history(START, START + 2 * HOUR)).toMatchObject([
    { inside: 19.5, duty: expect.closeTo(0.4), starts: 12, sourceDuty: expect.closeTo(0.6), sourceStarts: 18 },
    { seconds: 3600, sourceDuty: expect.closeTo(0.8), sourceStarts: 24 },
  ]);
  const gone = store.room("gone").history(...EVER);
  expect(gone.map(({ seconds, inside, sourceDuty }) => [seconds, inside, sourceDuty])).toEqual(
    Array(24).fill([3600, 4, undefined]),
  );
});

test("a room's week is saved at once, while its set waits for the next commit and stays out of the copy", () => {
  const { path, store, clock } = open();
  const [set, schedule] = ["set", "schedule"].map((key) => store.room("attic").stored(key, z.string(), ""));
  set.set("learned");
  store.maintain();
  expect(query(path, "SELECT count(*) FROM state")).toBe(0);
  clock.advance(15 * MINUTE);
  store.maintain();
  expect(query(path, "SELECT json FROM state WHERE key = 'set/attic'")).toBe('"learned"');
  schedule.set("warm");
  expect(query(path, "SELECT json FROM state WHERE key = 'schedule/attic'")).toBe('"warm"');
  expect(JSON.parse(fs.readFileSync(lastGoodPath(path), "utf8")).state).toEqual({ "schedule/attic": '"warm"' });
});

test("the hours of format 1 become the main room's", () => {
  const path = newPath();
  using(openDatabase(path, MIGRATIONS.slice(0, 1)), (db) =>
    db.exec(`INSERT INTO hours VALUES (1, ${START}, 3600, 19, 4, 20, 0.5, 3, 0)`),
  );
  const { store } = open(path);
  const hour = { startedAt: START, seconds: 3600, inside: 19, outside: 4, target: 20, duty: 0.5, starts: 3 };
  expect([store.history(...EVER), store.room("attic").history(...EVER)]).toEqual([[{ ...hour, disturbed: false }], []]);
  expect(query(`${path}.format-1`, "SELECT count(*) FROM hours")).toBe(1);
});
