import fs from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { expect, onTestFinished, test } from "vitest";
import { DAY, ManualClock, MINUTE } from "../shared/clock.ts";
import { createLog } from "../shared/process/log.ts";
import { recordOfRoom } from "../shared/wire/records.ts";
import { roomKeyOf } from "../shared/wire/rooms.ts";
import { scratchFolder } from "../test/support/kachel.ts";
import { aRun, aSample, START, uploadOf } from "../test/support/uploads.ts";
import { ingest } from "./ingest.ts";
import { Scheduler } from "./jobs.ts";
import { KEPT, thinHome } from "./retention.ts";
import { scoreHome } from "./scoring/score-home.ts";
import { MIGRATIONS } from "./store/migrations.ts";
import { restoreCloud } from "./store/restore.ts";
import { openStore } from "./store/store.ts";

async function open(path = ":memory:", migrations = MIGRATIONS) {
  const db = await openStore(path, migrations);
  onTestFinished(() => db.destroy());
  const send = (records, seq = 1) => ingest(db, "a", uploadOf(records, seq), START + DAY);
  return { db, send, all: (table) => db.selectFrom(table).selectAll().execute() };
}
const samples = (length, from = START) =>
  Array.from({ length }, (_, i) => aSample({ startedAt: from + i * 5 * MINUTE }));

test("after thinning, a late duplicate is not counted again and a late original is", async () => {
  const { db, send, all } = await open();
  const [late, ...rest] = samples(36);
  await send(rest, 2);
  await send(samples(12, START + 9000 * DAY), 37);
  const thin = () => thinHome(db, "a", START + DAY, { ...KEPT, samples: 12 });
  await thin();
  expect((await send([late, ...rest])).ids).toHaveLength(36);
  await thin();
  expect(await all("hours")).toMatchObject(Array(2).fill({ samples: 12, starts: 12, inside_sum: 12 * 19.5 }));
  expect(await all("samples")).toHaveLength(24);
  expect(await all("received")).toMatchObject([{ first_seq: 1, last_seq: 48 }]);
});

test.for(["main", "attic"])("a backup brings back no sample of the room %s that has become an hour", async (room) => {
  const [path, backup] = ["cloud.db", "backup.db"].map((name) => join(scratchFolder(), name));
  const { db, send, all } = await open(path);
  await send(samples(36).map((sample) => recordOfRoom(room, sample)));
  await sql`vacuum into ${backup}`.execute(db);
  const thin = () => thinHome(db, roomKeyOf("a", room), START + DAY, { ...KEPT, samples: 12 });
  await thin();
  restoreCloud(path, backup);
  await thin();
  expect(await all("hours")).toMatchObject(Array(2).fill({ samples: 12, starts: 12 }));
  expect(await all("samples")).toHaveLength(12);
});

test("old runs lose their readings once scored, and the oldest go", async () => {
  const { db, send, all } = await open();
  await send([0, 1, 2].map((i) => aRun({ startedAt: START + i })));
  const readings = async () => {
    await thinHome(db, "a", START, { ...KEPT, readings: 1, runs: 2 });
    return (await all("runs")).map(({ document }) => JSON.parse(document).readings.length);
  };
  expect(await readings()).toEqual([61, 61]);
  await scoreHome(db, "a");
  expect(await readings()).toEqual([0, 61]);
});

test("the scheduler drops old sets every night", async () => {
  const { db, send, all } = await open();
  await send(samples(1));
  const sets = Array.from({ length: KEPT.sets + 2 }, (_, i) => ({
    home: "a",
    version: i + 1,
    created_at: 0,
    document: "",
  }));
  await db.insertInto("scenario_sets").values(sets).execute();
  const clock = new ManualClock(START);
  const scheduler = new Scheduler(db, { score: "off", cluster: "off" }, { clock, log: createLog("silent") });
  await scheduler.runDue();
  clock.advance(DAY);
  await scheduler.runDue();
  expect(await all("scenario_sets")).toEqual(sets.slice(2));
});

test("a home's alarms are those of its latest sample", async () => {
  const { send, all } = await open();
  await send([aSample({ startedAt: START + 9000 * DAY, alarms: ["NO_HEAT"] })], 1);
  await send([aSample({ startedAt: START + MINUTE, alarms: ["FROST"] })], 3);
  await send([aSample()], 2);
  expect(await all("homes")).toMatchObject([{ alarms: '["FROST"]' }]);
  await send([aSample({ startedAt: START + 2 * MINUTE })], 4);
  expect(await all("homes")).toMatchObject([{ alarms: "[]" }]);
});

test("a full database acknowledges nothing, and takes the upload when there is room", async () => {
  const { db, send, all } = await open();
  await sql`pragma max_page_count = 1`.execute(db);
  await expect(send(samples(200))).rejects.toMatchObject({ code: "DATABASE_UNWRITABLE" });
  await sql`pragma max_page_count = 100000`.execute(db);
  await send(samples(200));
  expect(await all("samples")).toHaveLength(200);
});

test("a database that is found damaged acknowledges nothing, and is replaced", async () => {
  const path = join(scratchFolder(), "cloud.db");
  const first = await open(path);
  await first.send([aRun()]);
  const { rows } = await sql`select rootpage from sqlite_master where name = 'samples'`.execute(first.db);
  await first.db.destroy();
  fs.writeFileSync(path, fs.readFileSync(path).fill(255, (rows[0].rootpage - 1) * 4096, rows[0].rootpage * 4096));
  const { send, all } = await open(path);
  await expect(send(samples(2), 2)).rejects.toMatchObject({ code: "DATABASE_DAMAGED" });
  await send(samples(2), 2);
  expect([(await all("runs")).length, (await all("samples")).length]).toEqual([1, 2]);
  expect(fs.existsSync(`${path}.damaged-1`)).toBe(true);
});

test("a home that has lost its rows of `homes` gets them back from a room's runs", async () => {
  const path = join(scratchFolder(), "cloud.db");
  const { db, send, all } = await open(path);
  await send([recordOfRoom("attic", aRun())]);
  await db.deleteFrom("homes").execute();
  await sql`vacuum into ${`${path}.backup`}`.execute(db);
  restoreCloud(path, `${path}.backup`);
  expect((await all("homes")).map(({ home }) => home).sort()).toEqual(["a", "a/attic"]);
});

test("a migration backs up first", async () => {
  const path = join(scratchFolder(), "cloud.db");
  await (await open(path)).send(samples(3));
  const migrated = await open(path, [...MIGRATIONS, (db) => db.deleteFrom("samples").execute()]);
  expect(await migrated.all("samples")).toEqual([]);
  expect(await (await open(`${path}.format-${MIGRATIONS.length}`)).all("samples")).toHaveLength(3);
});
