import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { describe, expect, onTestFinished, test } from "vitest";
import { restoreSet } from "../cloud/clustering/cluster-home.ts";
import { ingest, ingestUploads } from "../cloud/ingest.ts";
import { clusterHomes, runJob, Scheduler, scoreHomes } from "../cloud/jobs.ts";
import { KEPT, thinHome } from "../cloud/retention.ts";
import { addHome, listHomes, revokeHome, validDigests } from "../cloud/store/credentials.ts";
import { expire } from "../cloud/store/expiry.ts";
import { findHomes, fleetTotals, homesToSummarise, jobHistory, summariseHome } from "../cloud/store/fleet.ts";
import { progressOf, touchHomes } from "../cloud/store/homes.ts";
import { recordJob } from "../cloud/store/job-history.ts";
import { MIGRATIONS } from "../cloud/store/migrations.ts";
import { makePartitions } from "../cloud/store/partitions.ts";
import { openPostgres } from "../cloud/store/postgres.ts";
import { quarantined } from "../cloud/store/quarantine.ts";
import { roomsOf } from "../cloud/store/rooms.ts";
import { samplesBetween } from "../cloud/store/samples.ts";
import { latestSet, markAllUnpublished, markPublished, recentSets, unpublishedSets } from "../cloud/store/sets.ts";
import { burningBetween } from "../energy/boiler.ts";
import { checkHome } from "../energy/faults/pipeline.ts";
import { runsOf } from "../energy/faults/runs.ts";
import { acknowledge, faultsOf } from "../energy/faults/store.ts";
import { importFiles } from "../energy/import.ts";
import { latestAverages, publishAverages } from "../energy/live/averages.ts";
import { ingestMeters } from "../energy/live/messages.ts";
import { updateAverages } from "../energy/live/update-averages.ts";
import { homeMeters, usageByBucket } from "../energy/series.ts";
import { addMeter, deleteMeter, metersOf } from "../energy/store/meters.ts";
import { putReadings, readingsBetween } from "../energy/store/readings.ts";
import { finishImports, Staging } from "../energy/store/staging.ts";
import { Forecaster } from "../energy/stream/forecaster.ts";
import { outlookOf } from "../energy/stream/outlook.ts";
import { DAY, HOUR, ManualClock, MINUTE } from "../shared/clock.ts";
import { createLog } from "../shared/process/log.ts";
import { gaussian, seededRandom } from "../shared/random.ts";
import { recordOfRoom } from "../shared/wire/records.ts";
import { scratchFolder, until } from "./support/kachel.ts";
import { postgres, postgresForSuite } from "./support/postgres.ts";
import { simulatedSeason } from "./support/season.ts";
import { aRun, aSample, learnedMinutes, roomRecordsOf, START, uploadOf } from "./support/uploads.ts";
import { cloudSettingsSchema, modules, openCloudStore, openStore } from "./support/whole-cloud.ts";

const server = postgresForSuite();
const DEFAULTS = cloudSettingsSchema.parse({});
const NOW = START + 100 * DAY;
const GAS = { building: "", name: "Gas", unit: "kWh", kind: "interval", role: "main" };
const context = { clock: new ManualClock(NOW), log: createLog("silent"), modules };

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const atOnce = (count, work) => Promise.all(times(count, work));
const all = (db, table) => db.selectFrom(table).selectAll().execute();
const samples = (count, from = START) => times(count, (i) => aSample({ startedAt: from + i * 5 * MINUTE }));
const message = (home, time, value, name = "Gas") => ({
  home,
  payload: JSON.stringify({ v: 1, time, meters: [{ name, unit: "kWh", kind: "interval", value }] }),
});

async function open(url) {
  const db = await openCloudStore(cloudSettingsSchema.parse({ database: { url } }), scratchFolder());
  onTestFinished(() => db.destroy());
  return db;
}

function csv(rows) {
  const path = join(scratchFolder(), "meter.csv");
  const lines = rows.map(([time, value]) => `${new Date(time).toISOString()},${value}`);
  writeFileSync(path, ["time,Gas (kWh)", ...lines].join("\n"));
  return path;
}

describe.for(["SQLite", "PostgreSQL"])("the store on %s", (dialect) => {
  const it = test.skipIf(dialect === "PostgreSQL" && !postgres);
  const fresh = async () => open(dialect === "SQLite" ? undefined : await server.newDatabase());

  it("overlapping uploads store each record once, even one that comes again with another time", async () => {
    const db = await fresh();
    const records = samples(60);
    await atOnce(12, (i) => ingest(db, "a", uploadOf(records.slice(4 * i, 4 * i + 16), 4 * i + 1), NOW));
    await ingest(db, "a", uploadOf(samples(1, START + 40 * DAY)), NOW);
    expect(await all(db, "samples")).toHaveLength(60);
    expect(await all(db, "received")).toEqual([{ home: "a", stream: "s", first_seq: 1, last_seq: 60 }]);
  });

  it("rooms learn apart, count as no homes, and one that fails holds up no other", async () => {
    const db = await fresh();
    const alarmed = recordOfRoom("attic", aSample({ startedAt: NOW, alarms: ["FROST"] }));
    await ingest(
      db,
      "a",
      uploadOf([aRun(), alarmed, ...roomRecordsOf("attic", 2, 0, 3), ...roomRecordsOf("bath", 9, 0, 3)]),
      NOW,
    );
    // Their ids sort on either side of the first one's rooms.
    for (const home of ["a-b", "a0"]) await ingest(db, home, uploadOf(roomRecordsOf("cellar", 7, 0, 1)), NOW);
    await db.updateTable("runs").set({ document: "{" }).where("home", "=", "a/attic").execute();
    const failed = [{ home: "a", reason: expect.stringMatching(/^Room attic: /) }];
    expect(await scoreHomes(db, context)).toMatchObject({ homes: 3, failed });
    expect(await clusterHomes(db, context)).toEqual({ homes: 3, changed: 4, failed: [] });
    const sets = await Promise.all(["a", "a/attic", "a/bath", "a0", "a0/cellar"].map((key) => latestSet(db, key)));
    expect(sets.map(learnedMinutes)).toEqual([5, undefined, 9, undefined, 7]);

    expect(await roomsOf(db, "a")).toEqual(["main", "attic", "bath"]);
    expect((await findHomes(db, { limit: 9 }, NOW)).map(({ home }) => home)).toEqual(["a", "a-b", "a0"]);
    expect(await findHomes(db, { search: "attic", limit: 9 }, NOW)).toEqual([]);
    expect(await fleetTotals(db, NOW)).toMatchObject({ homes: 3, alarms: 0 });
    for (const job of ["thin", "summarise"])
      expect(await runJob(db, job, context)).toMatchObject({ homes: 3, failed: [] });
  });

  it("a room's runs do not raise the version of the main room's restored set", async () => {
    const db = await fresh();
    await ingest(db, "a", uploadOf([aRun()]), NOW);
    for (const job of [scoreHomes, clusterHomes]) await job(db, context);
    await restoreSet(db, "a", 1, NOW);
    await ingest(db, "a", uploadOf([recordOfRoom("attic", aRun({ setVersion: 40 }))], 2), NOW);
    expect((await latestSet(db, "a")).version).toBe(2);
  });

  it("a 33rd room and an odd id are quarantined, and a room that has long been silent frees its place", async () => {
    const db = await fresh();
    const ids = [...times(32, (i) => `room-${i}`), "../b", "x/y", "main"];
    const records = ids.map((room) => ({ kind: "room", startedAt: START, room, record: aSample() }));
    const set = { version: 1, createdAt: 1, strategy: "classic" };
    const holds = { v: 1, set: { ...set, version: 0 }, rooms: [{ room: "room-0", set }] };
    const send = (holds, now, upload) => ingest(db, "a", JSON.stringify({ ...JSON.parse(upload), holds }), now);
    const { ids: acknowledged, lacks } = await send(holds, NOW, uploadOf(records));
    expect([acknowledged.length, lacks.refused.length, lacks.set, lacks.rooms]).toEqual([35, 4, false, ["room-0"]]);
    const refused = await quarantined(db, "a", 9);
    expect(refused.filter(({ reason }) => reason.includes("at most 32 rooms"))).toMatchObject([
      { excerpt: expect.stringContaining("room-31") },
    ]);
    expect((await send({ ...holds, rooms: [{ room: "more", set }] }, NOW, uploadOf([]))).lacks.rooms).toEqual([]);
    expect([refused.length, (await all(db, "homes")).length]).toEqual([4, 32]);
    await send(holds, NOW + 31 * DAY, uploadOf([records[31]], 32));
    expect(await all(db, "samples")).toHaveLength(32);
  });

  it("uploads of many homes with rooms do not deadlock with the publisher", async () => {
    const [db, homes] = [await fresh(), ["a", "b", "c"]];
    const sets = homes.flatMap((home) => [home, `${home}/x`, `${home}/y`]).map((home) => ({ home, version: 1 }));
    for (let seq = 1; seq < 20; seq += 2) {
      const payload = uploadOf(
        ["y", "x"].map((room) => recordOfRoom(room, aSample())),
        seq,
      );
      const batch = homes.map((home) => ({ home, payload }));
      await Promise.all([markPublished(db, sets), ingestUploads(db, batch, NOW), markAllUnpublished(db)]);
    }
    expect(await all(db, "samples")).toHaveLength(60);
  });

  it("the home's starts and burning are the source's, also once they are hours, and rooms are thinned too", async () => {
    const db = await fresh();
    const own = samples(96, NOW - DAY);
    const ofSource = own.map((sample) => ({ ...sample, sourceDuty: 0.75, sourceStarts: 2 }));
    await ingest(db, "a", uploadOf([...ofSource, ...own.map((sample) => recordOfRoom("attic", sample))]), NOW);
    await summariseHome(db, "a", NOW);
    expect(await fleetTotals(db, NOW)).toMatchObject({ startsPerDay: 2 * 288 });
    const burned = async () => (await burningBetween(db, "a", 0, NOW, 1)).amounts.reduce((sum, hours) => sum + hours);
    expect(await burned()).toBeCloseTo(6);
    await thinHome(db, "a", NOW, { ...KEPT, samples: 0 });
    expect(await burned()).toBeCloseTo(6);

    const sets = times(KEPT.sets + 1, (i) => ({ home: "a/attic", version: i + 1, created_at: 0, document: "" }));
    await db.insertInto("scenario_sets").values(sets).execute();
    expect(await runJob(db, "thin", context)).toMatchObject({ homes: 1, changed: 1 });
  });

  it("takes zero bytes, fractions and numbers past 32 bits, and bounds the quarantine", async () => {
    const db = await fresh();
    await atOnce(110, (i) => ingest(db, "a", `bad\0${i}`, NOW));
    expect((await quarantined(db, "a", 200)).map(({ excerpt }) => excerpt[3])).toEqual(times(100, () => "\uFFFD"));
    const meter = await addMeter(db, "a", { ...GAS, name: "a\0b" });
    await putReadings(db, meter, { times: [1, 2, 2], values: [1, 2, 1e300] });
    expect([...(await readingsBetween(db, meter, 1.5, Number.POSITIVE_INFINITY)).values]).toEqual([1e300]);
    expect(await quarantined(db, "\0", 1)).toEqual([]);
    await db
      .updateTable("homes")
      .set({ usable_runs: 2 ** 40 })
      .execute();
    expect((await progressOf(db, "a")).usableRuns).toBe(2 ** 40);
  });

  it("jobs side by side score each run once, make one set, and number their turns", async () => {
    const db = await fresh();
    for (let seq = 1; seq < 250; seq += 50)
      await ingest(
        db,
        "a",
        uploadOf(
          times(50, () => aRun()),
          seq,
        ),
        NOW,
      );
    for (const job of [scoreHomes, clusterHomes]) {
      expect((await atOnce(3, () => job(db, context))).flatMap(({ failed }) => failed)).toEqual([]);
    }
    expect(await progressOf(db, "a")).toEqual({ setVersion: 1, usableRuns: 250, clusteredRuns: 250 });
    await atOnce(3, () => restoreSet(db, "a", 1, NOW));
    expect((await recentSets(db, "a", 9)).map(({ version }) => version)).toEqual([4, 3, 2, 1]);
    const due = await unpublishedSets(db, 9);
    await markPublished(db, due);
    expect([due.length, await unpublishedSets(db, 9)]).toEqual([1, []]);
    const summary = { homes: 1, changed: 0, failed: [{ home: "a", reason: "no" }] };
    await atOnce(8, () => recordJob(db, "x", { startedAt: NOW, milliseconds: 0.5, summary }));
    expect(new Set((await all(db, "job_history")).filter(({ job }) => job === "x").map(({ turn }) => turn)).size).toBe(
      8,
    );
    expect(await jobHistory(db, { failed: true, limit: 50 })).toHaveLength(8);
  });

  it("thinning beside uploads loses no sample and counts none twice", async () => {
    const db = await fresh();
    const kept = { ...KEPT, samples: 5, runs: 2, readings: 1 };
    await ingest(
      db,
      "a",
      uploadOf(
        times(3, (i) => aRun({ startedAt: START + i })),
        1000,
      ),
      NOW,
    );
    await scoreHomes(db, context);
    await atOnce(20, async (i) => {
      await ingest(db, "a", uploadOf(samples(12, START + (20 - i) * HOUR), 12 * i + 1), NOW);
      await thinHome(db, "a", NOW, kept);
    });
    const thinned = (await all(db, "hours")).reduce((count, hour) => count + hour.samples, 0);
    expect([thinned, (await all(db, "samples")).length]).toEqual([235, 5]);
    expect((await all(db, "runs")).map((run) => run.has_readings).sort()).toEqual([0, 1]);
  });

  it("retention spares ten years by default, follows its setting, and distrusts a clock that jumped", async () => {
    const db = await fresh();
    const ages = [9000, 3660, 400, 25, 1];
    const rows = ages.map((days) => [NOW - days * DAY, days]);
    const meter = await addMeter(db, "a", GAS);
    await putReadings(db, meter, { times: rows.map(([time]) => time), values: ages });
    await ingest(db, "a", uploadOf(rows.map(([startedAt]) => aSample({ startedAt }))), NOW);
    const left = async (settings, now) => {
      await atOnce(2, () => expire(db, settings, now, modules));
      const { values } = await readingsBetween(db, meter, 0, NOW);
      return [[...values], (await all(db, "samples")).length, (await all(db, "hours")).length];
    };
    expect(await left(DEFAULTS.retention, NOW + 20_000 * DAY)).toEqual([ages, 5, 0]);
    expect(await left({ readingMonths: 1200, sampleMonths: 1200 }, NOW)).toEqual([ages, 5, 0]);
    expect(await left(DEFAULTS.retention, NOW)).toEqual([ages.slice(1), 2, 3]);
    expect(await left({ readingMonths: 6, sampleMonths: 6 }, NOW)).toEqual([[25, 1], 2, 3]);
  });

  it("the fleet is listed in byte order, searched literally and totalled in numbers", async () => {
    const db = await fresh();
    const homes = ["a-c", "a0", "a_a", "ab"];
    await touchHomes(db, homes, 0);
    await ingest(db, "ab", uploadOf(samples(144, NOW - DAY).map((one) => ({ ...one, alarms: ["FROST"] }))), NOW);
    const found = async (query) => (await findHomes(db, { limit: 9, ...query }, NOW)).map(({ home }) => home);
    expect(await found({})).toEqual(homes);
    expect(await found({ after: "a0", filter: "silent" })).toEqual(["a_a"]);
    expect([await found({ search: "A_" }), await found({ search: "\0" })]).toEqual([["a_a"], []]);
    for (const home of await homesToSummarise(db, NOW)) await summariseHome(db, home, NOW);
    expect(await fleetTotals(db, NOW)).toMatchObject({ homes: 4, alarms: 1, silent: 3, startsPerDay: 288 });
  });

  it("one of several that add a home gets its secret", async () => {
    const db = await fresh();
    const tries = await Promise.allSettled(times(4, () => addHome(db, "a", NOW)));
    expect(tries.flatMap(({ reason }) => reason?.code ?? [])).toEqual(times(3, () => "HOME_EXISTS"));
    expect((await validDigests(db, ["a", "b"])).size).toBe(1);
    await revokeHome(db, "a", NOW + 1);
    expect(await listHomes(db)).toEqual([{ home: "a", createdAt: NOW, revokedAt: NOW + 1 }]);
    expect((await validDigests(db, ["a"])).size).toBe(0);
  });

  it("an import is summed, corrected by a later one whoever finishes it, and deleted", async () => {
    const db = await fresh();
    const path = csv(times(24 * 40, (hour) => [START + hour * HOUR, 2]));
    await atOnce(2, () => importFiles(db, "a", [path], { kind: "interval" }, { now: NOW }));
    const [meter] = await homeMeters(db, "a");
    expect([...(await usageByBucket(db, meter, [START, START + DAY, START + 40 * DAY])).amounts]).toEqual([48, 1872]);
    for (const [value, count] of [
      [3, 20_000],
      [4, 1],
    ]) {
      const staging = new Staging(db);
      await staging.begin(NOW);
      await staging.add(meter.id, {
        times: times(count, (i) => START + count - 1 - i),
        values: times(count, () => value),
      });
      await staging.commit(async () => {});
    }
    await atOnce(3, () => finishImports(db));
    expect([...(await readingsBetween(db, meter.id, START, START + 2)).values]).toEqual([4, 3]);
    await deleteMeter(db, meter.id);
    expect([await metersOf(db, "a"), await all(db, "readings")]).toEqual([[], []]);
  });

  it("an import warns of rows that disagree about one time", async () => {
    const db = await fresh();
    const hours = times(30, (hour) => [START + hour * HOUR, hour]);
    const stored = async (home, ...files) => {
      const { warnings, meters } = await importFiles(db, home, files.map(csv), { kind: "interval" }, { now: NOW });
      return [warnings.join(), (await readingsBetween(db, meters[0].id, START, START + 1)).values[0]];
    };
    expect(await stored("a", hours.toReversed())).toEqual(["", 0]);
    expect(await stored("b", [...hours, [START, 7]])).toEqual([expect.stringContaining("different values"), 7]);
    expect(await stored("c", hours, hours.with(0, [START, 8]))).toEqual([expect.stringContaining("different"), 8]);
    const sameTime = hours.map(([, value]) => [START, value]);
    expect(await stored("d", sameTime)).toEqual([expect.stringContaining("added up"), 435]);
  });

  it("live readings from several writers give the windows' means, each published once", async () => {
    const db = await fresh();
    await atOnce(12, async (i) => {
      const homes = i % 2 ? ["a", "b"] : ["b", "a"];
      await ingestMeters(
        db,
        homes.map((home) => message(home, START + i * 10 * MINUTE, i)),
        NOW,
      );
      await updateAverages(db, DEFAULTS.averages);
    });
    const [windows] = await latestAverages(db, "b");
    expect(windows.map(({ mean }) => mean)).toEqual([1, 2.5, 5.5, 8.5, 10]);
    const publish = () => publishAverages(db, async () => {});
    expect([await publish(), await publish()]).toEqual([10, 0]);
  });

  it("two workers find and announce a fault once, and keep one model that follows new readings", async () => {
    const db = await fresh();
    const random = seededRandom(1);
    const hours = times(150 * 24, (hour) => NOW - 150 * DAY + hour * HOUR);
    const use = (time) => (time % DAY > 8 * HOUR ? 30 : 10) * (1 + 0.04 * gaussian(random));
    const isDead = (time) => time >= NOW - 8 * DAY && time < NOW - 7 * DAY;
    const meter = await addMeter(db, "a", GAS);
    await putReadings(db, meter, { times: hours, values: hours.map((time) => (isDead(time) ? 0 : use(time))) });
    const notices = [];
    await atOnce(2, () => checkHome(db, "a", { ...context, notify: async (notice) => notices.push(notice) }));
    const faults = await faultsOf(db, meter);
    expect(faults).toMatchObject([{ kind: "dead", from: NOW - 8 * DAY, to: NOW - 7 * DAY }]);
    expect([notices.length, (await runsOf(db, meter)).length]).toEqual([1, 2]);
    expect(await acknowledge(db, meter, faults[0].id, NOW)).toBe(true);

    const [clock, log] = [new ManualClock(NOW), { error: ({ reason }) => expect.soft(reason).toBeUndefined() }];
    const workers = times(2, () => new Forecaster(db, { halfLifeDays: 60, timezone: "UTC" }, { clock, log }));
    for (let hour = 0; hour < 6; hour++) {
      if (hour > 0) await ingestMeters(db, [message("a", NOW + (hour - 1) * HOUR, 10)], clock.now());
      await atOnce(2, (i) => workers[i].runDue());
      clock.advance(HOUR);
    }
    expect(await all(db, "models")).toMatchObject([{ builds: 1, predicted_to: NOW + 5 * HOUR }]);
    expect((await all(db, "models"))[0].learned_to).toBeGreaterThan(NOW);
    expect((await outlookOf(db, (await homeMeters(db, "a"))[0])).coming).toHaveLength(24);
    await deleteMeter(db, meter);
    expect([await all(db, "faults"), await all(db, "models")]).toEqual([[], []]);
  });
});

describe.skipIf(!postgres)("PostgreSQL", () => {
  const placesOf = async (db, table) => {
    const { rows } = await sql`select tableoid::regclass::text as name from ${sql.id(table)} order by 1`.execute(db);
    return rows.map(({ name }) => name);
  };

  test.for(["classic", "adaptive"])("gives SQLite's %s set, from uploads in another order", async (strategy) => {
    const season = await simulatedSeason("terraced", { strategy });
    await season.days(2);
    const recorded = [
      ...(await all(season.cloud, "runs")).map(({ document }) => JSON.parse(document)),
      ...(await samplesBetween(season.cloud, "home", 0, NOW)),
    ];
    const uploads = times(Math.ceil(recorded.length / 40), (i) =>
      uploadOf(recorded.slice(40 * i, 40 * i + 40), 40 * i + 1),
    );
    const learn = async (db, order) => {
      await Promise.all(order.map((upload) => ingest(db, "a", upload, NOW)));
      await scoreHomes(db, context);
      await clusterHomes(db, context);
      return latestSet(db, "a");
    };
    const expected = await learn(await openStore(":memory:"), uploads);
    expect(expected.strategy).toBe(strategy);
    expect(await learn(await open(await server.newDatabase()), uploads.toReversed())).toEqual(expected);
  });

  test("months get partitions, wrong clocks do not, and retention drops them", async () => {
    const db = await open(await server.newDatabase());
    const moments = [Date.UTC(2018, 4, 9), NOW - 25 * DAY, NOW - DAY];
    await importFiles(db, "a", [csv(moments.map((time) => [time, 1]))], { kind: "interval" }, { now: NOW });
    expect(await placesOf(db, "readings")).toEqual(["readings_2018_05", "readings_2027_03", "readings_2027_04"]);
    await ingest(db, "a", uploadOf([...moments, Date.UTC(2090, 0)].map((startedAt) => aSample({ startedAt }))), NOW);
    await expire(db, { readingMonths: 240, sampleMonths: 240 }, NOW, modules);
    expect(await placesOf(db, "samples")).toEqual([
      "samples_2018_05",
      "samples_2027_03",
      "samples_2027_04",
      "samples_other",
    ]);
    const clock = new ManualClock(NOW);
    const scheduler = new Scheduler(db, {}, { ...context, clock, retention: { readingMonths: 12, sampleMonths: 12 } });
    await scheduler.runDue();
    clock.advance(DAY);
    await scheduler.runDue();
    expect((await sql`select 1 from pg_tables where tablename like '%2018%'`.execute(db)).rows).toEqual([]);
    expect(await all(db, "hours")).toMatchObject([{ started_at: moments[0], samples: 1 }]);
  });

  test("making partitions fails no writer, and gives way to a long transaction", async () => {
    const db = await open(await server.newDatabase());
    const month = (index) => Date.UTC(2020, index, 2);
    await atOnce(40, (i) =>
      i % 4
        ? putReadings(db, i, { times: [month(i >> 3)], values: [1] })
        : makePartitions(db, "readings", [month(i >> 3)], NOW),
    );
    expect(await placesOf(db, "readings")).toEqual(times(30, (i) => `readings_2020_0${Math.floor(i / 6) + 1}`));
    await db.transaction().execute(async (tx) => {
      await putReadings(tx, 1, { times: [month(9)], values: [1] });
      await makePartitions(db, "readings", [month(9)], NOW);
    });
    expect((await placesOf(db, "readings")).at(-1)).toBe("readings_other");
  });

  test("several start at once, and an upgrade waits for the operator", async () => {
    const url = await server.newDatabase();
    await atOnce(4, () => open(url));
    const upgrade = (upgradeTo) => openPostgres({ url, poolSize: 1, upgradeTo }, [...MIGRATIONS, async () => {}]);
    await expect(upgrade(MIGRATIONS.length)).rejects.toMatchObject({ code: "UPGRADE_NEEDED" });
    await (await upgrade(MIGRATIONS.length + 1)).destroy();
    await expect(open(url)).rejects.toMatchObject({ code: "DATABASE_TOO_NEW" });
  });

  test("a restart fails the transaction under way and no later one, and no error shows the password", async () => {
    const url = await server.newDatabase();
    const db = await open(url);
    await atOnce(3, (i) => touchHomes(db, [`h${i}`], NOW));
    let refusal = "";
    const cut = db.transaction().execute(async (tx) => {
      await touchHomes(tx, ["lost"], NOW);
      await server.restart(async () => {
        refusal = await open(url.replace("@", ":hunter2@")).catch(({ message }) => message);
      });
    });
    await expect(cut).rejects.toThrow();
    expect(refusal).toContain("ECONNREFUSED");
    expect(refusal).not.toContain("hunter2");
    await until(async () => expect(await all(db, "homes")).toHaveLength(3));
  });
});
