import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { sql } from "kysely";
import { describe, expect, onTestFinished, test } from "vitest";
import { UPLOADS } from "../cloud/jetstream/subjects.ts";
import { clusterHomes, scoreHomes } from "../cloud/jobs.ts";
import { addHome } from "../cloud/store/credentials.ts";
import { samplesBetween } from "../cloud/store/samples.ts";
import { latestSet } from "../cloud/store/sets.ts";
import { DAY, systemClock } from "../shared/clock.ts";
import { createLog } from "../shared/process/log.ts";
import { seededRandom } from "../shared/random.ts";
import { MAX_MESSAGE_BYTES } from "../shared/wire/messages.ts";
import { connectHome, startRole } from "./support/cluster.ts";
import { kachel, scratchFolder, settingsFile, until } from "./support/kachel.ts";
import { natsServer, startNats } from "./support/nats.ts";
import { postgres, postgresForSuite } from "./support/postgres.ts";
import { simulatedSeason } from "./support/season.ts";
import { aRun, aSample, START, uploadOf } from "./support/uploads.ts";
import { cloudSettingsSchema, openCloudStore, startCloud } from "./support/whole-cloud.ts";

const OFF = { score: "off", cluster: "off" };
const OFTEN = "*/2 * * * * *";
const server = postgresForSuite();
const context = { clock: systemClock, log: createLog("silent") };

async function learn(db) {
  for (const job of [scoreHomes, clusterHomes]) await job(db, context);
}

async function engines(replicas, nats = {}) {
  const [bus, url] = await Promise.all([startNats(replicas), server.newDatabase()]);
  const cloud = {
    nats: { servers: bus.servers, replicas, ...nats },
    database: { url, poolSize: 5 },
    jobs: OFF,
  };
  const db = await openCloudStore(cloud, "");
  onTestFinished(() => db.destroy().then(() => bus.stop()));
  const count = async (table) => (await db.selectFrom(table).selectAll().execute()).length;
  return { bus, cloud, db, count };
}

/** What a simulated thermostat uploads in two days. */
async function recordsOf(house, strategy) {
  const { days, cloud } = await simulatedSeason(house, { strategy, cloud: { jobs: OFF } });
  await days(2);
  const runs = await cloud.selectFrom("runs").select("document").orderBy("seq").execute();
  const samples = await samplesBetween(cloud, "home", 0, 2 * START);
  // Moved ahead of the clock: a run's weight fades with its age, and the two modes do not learn in the same second.
  const shift = Math.ceil((Date.now() - START) / DAY + 7) * DAY;
  const records = [...runs.map(({ document }) => JSON.parse(document)), ...samples];
  return records.map((record) => ({ ...record, startedAt: record.startedAt + shift }));
}

function uploadsOf(records, size) {
  const firsts = Array.from({ length: Math.ceil(records.length / size) }, (_, index) => index * size);
  return firsts.map((first) => uploadOf(records.slice(first, first + size), first + 1));
}

async function metric(service, name) {
  const lines = (await (await service.call("/metrics")).text()).split("\n");
  return Number(
    lines
      .find((line) => line.startsWith(`${name} `))
      ?.split(" ")
      .at(-1) ?? 0,
  );
}

const timeless = (set) => JSON.parse(JSON.stringify(set).replaceAll(String(set.createdAt), "0"));

test("a role says what it lacks", async () => {
  const { code, stderr } = await kachel(["cloud", "--role", "worker", "-c", settingsFile({})]);
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining("needs cloud.nats.servers, and needs cloud.database.url"),
  ]);
});

describe.skipIf(!natsServer || !postgres)("on NATS and PostgreSQL", { timeout: 300_000 }, () => {
  test("shuffled and repeated uploads give the embedded mode's sets, once", async () => {
    const input = { classic: await recordsOf("leaky", "classic"), adaptive: await recordsOf("terraced", "adaptive") };
    const settings = cloudSettingsSchema.parse({ listen: { port: 0 }, jobs: OFF });
    const { db: alone, brokerUrl, stop } = await startCloud(settings, { ...context, dataDir: scratchFolder() });
    onTestFinished(stop);
    const expected = {};
    for (const [home, records] of Object.entries(input)) {
      const edge = await connectHome({ broker: new URL(brokerUrl).host }, home, await addHome(alone, home, 0));
      for (const upload of uploadsOf(records, 50)) await edge.send("records", upload);
      await edge.acknowledged(records.length);
    }
    await learn(alone);
    for (const home of Object.keys(input)) expected[home] = timeless(await latestSet(alone, home));
    expect(expected.classic.strategy).toBe("classic");
    expect(expected.adaptive.house).toBeDefined();

    const { cloud, db, count } = await engines(3);
    const [first, second, ...storing] = await Promise.all(
      ["gateway", "gateway", "worker", "worker"].map((role) => startRole(role, cloud)),
    );
    const [random, secrets, edges] = [seededRandom(1), {}, {}];
    for (const [home, records] of Object.entries(input)) {
      secrets[home] = await addHome(db, home, 0);
      const both = [await connectHome(first, home, secrets[home]), await connectHome(second, home, secrets[home])];
      const uploads = [...uploadsOf(records, 7), ...uploadsOf(records, 7), ...uploadsOf(records, 120)];
      const shuffled = uploads.map((upload) => [random(), upload]).sort(([a], [b]) => a - b);
      await Promise.all(shuffled.map(([, upload], index) => both[index % 2].send("records", upload)));
      for (const edge of both) await edge.acknowledged(records.length);
      edges[home] = both[0];
    }
    expect((await count("runs")) + (await count("samples"))).toBe(input.classic.length + input.adaptive.length);
    expect(await count("received")).toBe(2);
    expect(await Promise.all(storing.map((worker) => worker.stop()))).toEqual([0, 0]);

    const jobs = { score: OFTEN, cluster: OFTEN };
    const workers = await Promise.all([1, 2].map(() => startRole("worker", { ...cloud, jobs })));
    for (const [home, { heard }] of Object.entries(edges)) {
      await until(() => expect(heard.set.map(timeless)).toEqual([expected[home]]));
    }
    await until(async () => {
      const turns = await workers[0].get("/api/jobs?job=cluster");
      expect(turns.reduce((sum, { changed }) => sum + changed, 0)).toBe(2);
    });
    expect(await count("scenario_sets")).toBe(2);

    // Each second has one turn of publishing, whichever worker takes it.
    const published = async () => {
      const name = 'kachel_worker_items_total{queue="publish",outcome="done"}';
      return (await metric(workers[0], name)) + (await metric(workers[1], name));
    };
    const before = await until(async () => {
      expect(await metric(workers[0], 'kachel_queue_messages{queue="publish",state="waiting"}')).toBe(0);
      return { at: Date.now(), turns: await published() };
    });
    await until(async () => expect(await published()).toBeGreaterThanOrEqual(before.turns + 8));
    expect(Date.now() - before.at).toBeGreaterThan(5000);

    const moved = await connectHome(second, "classic", secrets.classic);
    await until(() => expect(moved.heard.set.map(timeless)).toEqual([expected.classic]));
    await moved.send("restore", JSON.stringify({ v: 1, version: 1 }));
    await until(() => expect(edges.classic.heard.set.at(-1)).toMatchObject({ version: 2, restoredFrom: 1 }));
    const meters = [{ name: "main", unit: "W", kind: "power", value: 300 }];
    await moved.send("meters", JSON.stringify({ v: 1, id: "m", time: Date.now(), meters }));
    await until(() => expect(moved.heard.receipts).toEqual([{ v: 1, stored: ["m"], refused: [] }]));
    await until(() => expect(moved.heard.averages[0].averages[0].meter).toBe("main"));
    expect(await count("set_aside")).toBe(0);
  });

  test("a full stream refuses, a resend is stored once, and a lost answer or set still comes", async () => {
    const { bus, cloud, db, count } = await engines(1, { backlogMegabytes: 1 });
    const gateway = await startRole("gateway", cloud);
    expect([(await fetch(`${gateway.url}/healthz`)).status, (await fetch(`${gateway.url}/metrics`)).status]).toEqual([
      200, 401,
    ]);
    const edge = await connectHome(gateway, "a", await addHome(db, "a", 0));
    const nats = await connect({ servers: bus.servers });
    onTestFinished(() => nats.close());
    const waiting = async () => (await (await jetstreamManager(nats)).streams.info(UPLOADS)).state.messages;
    const upload = uploadOf([aRun()]);
    for (const _ of [1, 2, 3]) await edge.send("records", upload);
    await edge.send("records", "x".repeat(3 * MAX_MESSAGE_BYTES));
    const confirmed = edge.send("records", uploadOf([aSample()], 2).padEnd(MAX_MESSAGE_BYTES));
    await gateway.said("could not hand a message to JetStream");
    expect([await waiting(), edge.heard.ack]).toEqual([2, []]);

    const worker = await startRole("worker", cloud);
    await confirmed;
    await edge.acknowledged(2);
    expect((await worker.get("/api/quarantine"))[0].reason).toContain(`has ${3 * MAX_MESSAGE_BYTES} bytes`);
    await until(async () => expect(await waiting()).toBe(0));
    edge.heard.ack.length = 0;
    await edge.send("records", upload);
    await edge.acknowledged(1);
    expect(await count("runs")).toBe(1);

    await bus.nodes[0].kill();
    for (const { call } of [gateway, worker])
      await until(async () => expect((await call("/healthz")).status).toBe(503));
    const held = edge.send("records", uploadOf([aSample()], 3));
    await learn(db);
    await until(() => expect(edge.heard.set).toMatchObject([{ version: 1 }]));
    await bus.nodes[0].start();
    await held;
    await edge.acknowledged(2);
    for (const { call } of [gateway, worker])
      await until(async () => expect((await call("/healthz")).status).toBe(200));
  });

  test("a dead worker's batch is redelivered, what fails is set aside, and an outage sets nothing aside", async () => {
    const { cloud, db, count } = await engines(1);
    const scoring = { ...cloud, jobs: { ...OFF, score: OFTEN } };
    await sql`alter table samples add constraint no_bad check (home <> 'bad')`.execute(db);
    await sql`alter table runs add constraint no_bad check (home <> 'bad' or status = 'pending')`.execute(db);
    const gateway = await startRole("gateway", cloud);
    const [good, bad] = await Promise.all(
      ["good", "bad"].map(async (home) => connectHome(gateway, home, await addHome(db, home, 0))),
    );
    await good.send("records", uploadOf([aSample()]));
    await bad.send("records", uploadOf([aSample()]));
    await good.send("records", uploadOf([aSample()], 2));

    // The first worker dies in the middle of this batch.
    const lock = await db.startTransaction().execute();
    await sql`lock table received`.execute(lock);
    const doomed = await startRole("worker", cloud);
    await until(async () => expect(await metric(doomed, 'kachel_queue_messages{queue="small",state="held"}')).toBe(3));
    await doomed.stop("SIGKILL");
    await lock.rollback().execute();
    const worker = await startRole("worker", scoring);
    await good.acknowledged(2);
    const aside = async () => (await worker.get("/api/set-aside")).items;
    await until(async () =>
      expect(await aside()).toMatchObject([
        { job: "records", about: "bad", reason: expect.stringContaining("no_bad") },
      ]),
    );
    expect(bad.heard.ack).toEqual([]);
    await sql`alter table samples drop constraint no_bad`.execute(db);
    expect((await worker.call(`/api/set-aside/${(await aside())[0].id}/retry`, "POST")).status).toBe(204);
    await bad.acknowledged(1);
    expect(await aside()).toEqual([]);

    await server.restart(async () => {
      await good.send("records", uploadOf([aRun()], 3));
      await worker.said("could not use the database");
      // Turns pile up, so the outage has lasted longer than the tries of an item take.
      await until(async () =>
        expect(await metric(worker, 'kachel_queue_messages{queue="score",state="waiting"}')).toBeGreaterThan(1),
      );
      expect(good.heard.ack.flatMap(({ ids }) => ids)).not.toContainEqual({ stream: "s", seq: 3 });
    });
    await good.acknowledged(3);
    expect(worker.output).not.toContain("work item aside");
    expect(await count("set_aside")).toBe(0);

    await bad.send("records", uploadOf([aRun()], 2));
    await until(async () => expect(await aside()).toMatchObject([{ job: "score", about: "bad" }]));
    await until(async () =>
      expect((await worker.get("/api/jobs?failed=true"))[0].failed).toMatchObject([{ home: "bad" }]),
    );
    await sql`alter table runs drop constraint no_bad`.execute(db);
    await until(async () => expect(await aside()).toEqual([]));
    expect(await db.selectFrom("runs").select("status").execute()).toEqual([
      { status: "scored" },
      { status: "scored" },
    ]);
  });
});
