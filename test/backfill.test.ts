import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import Sqlite from "better-sqlite3";
import { connectAsync } from "mqtt";
import { describe, expect, onTestFinished, test } from "vitest";
import { loadSettings } from "../cli/settings/load.ts";
import { ingest } from "../cloud/ingest.ts";
import { recentSets, unpublishedSets } from "../cloud/store/sets.ts";
import { systemClock } from "../shared/clock.ts";
import { createLog } from "../shared/process/log.ts";
import { using } from "../shared/store/sqlite.ts";
import { connectHome } from "./support/cluster.ts";
import { kachelHere } from "./support/in-process.ts";
import { installed } from "./support/installed.ts";
import { freePort, scratchFolder, settingsFile, until } from "./support/kachel.ts";
import { countsIn, edgeAt, learn } from "./support/lost-records.ts";
import { mosquitto, startMosquitto } from "./support/mosquitto.ts";
import { aRun, aSample, learnedMinutes, recordsOf, roomRecordsOf, uploadOf } from "./support/uploads.ts";
import { openStore, startCloud } from "./support/whole-cloud.ts";

const LONG = { timeout: 240_000 };

async function backEnd(broker) {
  const port = await freePort();
  const jobs = { score: "off", cluster: "off" };
  const file = settingsFile({ dataDir: "data", cloud: { listen: { port }, jobs, broker } });
  const [data, saved] = [join(dirname(file), "data"), join(scratchFolder(), "backup")];
  const run = (...args) => kachelHere([...args, "--json", "-c", file]);
  const { secret } = JSON.parse((await run("cloud", "home", "add", "home")).stdout);
  const cloud = {
    file,
    run,
    login: broker ?? { url: `mqtt://127.0.0.1:${port}`, username: "home", password: secret },
    connect: () => connectHome({ broker: `127.0.0.1:${port}` }, "home", secret),
    async start() {
      const context = { clock: systemClock, log: createLog("silent"), dataDir: data };
      const service = await startCloud(loadSettings(file, {}).cloud, context);
      onTestFinished(service.stop);
      cloud.service = service;
    },
    async look(query) {
      if (cloud.service) return query(cloud.service.db);
      const db = await openStore(join(data, "cloud.db"));
      return query(db).finally(() => db.destroy());
    },
    has: (steps, inAllRooms = steps) =>
      until(async () => expect(await cloud.look(countsIn)).toEqual([inAllRooms, inAllRooms, steps])),
    versions: async (key = "home") => (await cloud.look((db) => recentSets(db, key, 99))).map(({ version }) => version),
    async backUp() {
      fs.rmSync(saved, { recursive: true, force: true });
      expect(await run("backup", saved)).toMatchObject({ code: 0 });
    },
    /** Stops it, and leaves only what the backup had. */
    async loseAll(how = "copying the file back") {
      await cloud.service.stop();
      cloud.service = undefined;
      fs.rmSync(data, { recursive: true });
      if (how === "kachel restore") return expect(await run("restore", saved)).toMatchObject({ code: 0 });
      fs.mkdirSync(data);
      fs.copyFileSync(join(saved, "cloud.db"), join(data, "cloud.db"));
    },
  };
  await cloud.start();
  return cloud;
}

/** The backup has ten steps and set 1. The edge has more of both. */
async function aheadOfItsBackup(steps, sets) {
  const cloud = await backEnd();
  const edge = await edgeAt(cloud.login);
  for (let version = 1, from = 0; version <= sets; version++) {
    const to = version === 1 ? 10 : steps - sets + version;
    await edge.live(recordsOf(from, to));
    await learn(cloud.file);
    await edge.uses({ version });
    if (version === 1) await cloud.backUp();
    from = to;
  }
  return { cloud, edge };
}

const resent = ({ output }) => [...output.matchAll(/"records":(\d+),"msg":"sent records again/g)].map(([, n]) => +n);
const total = (numbers) => numbers.reduce((sum, one) => sum + one, 0);

test.for(["kachel restore", "copying the file back"])(
  "a cloud gets its records and set back after %s, and a set restored then is taken",
  LONG,
  async (how) => {
    const { cloud, edge } = await aheadOfItsBackup(150, 3);
    await cloud.loseAll(how);
    expect(await cloud.look(countsIn)).toEqual([10, 10, 10]);
    await cloud.start();
    await cloud.has(150);
    await until(() => expect(total(resent(edge))).toBeGreaterThanOrEqual(3 * 140));
    await until(async () => expect(await cloud.versions()).toEqual([3, 1]));

    const saved = join(scratchFolder(), "edge");
    await edge.api.put("schedule", []);
    await edge.api.put("target", { celsius: 23 });
    await kachelHere(["backup", saved, "-c", edge.file]);
    await edge.api.put("target", { celsius: 16 });

    expect((await edge.restoreSet(2)).status).toBe(400);
    const restored = await cloud.run("cloud", "sets", "restore", "1");
    expect(JSON.parse(restored.stdout)).toMatchObject({ version: 4 });
    await edge.uses({ version: 4, restoredFrom: 1 });
    await cloud.has(150);

    // The edge's own backup has set 3, which must not stay in use.
    await kachelHere(["restore", saved, "-c", edge.file]);
    await until(async () => expect((await edge.api.get("status")).target).toBe(23));
    await edge.uses({ version: 4 });
  },
);

test.for([
  ["restored", 2],
  ["restored", 3],
  ["learned", 3],
])("a set that is %s before the edge is back outranks its version %i", LONG, async ([made, held]) => {
  const { cloud, edge } = await aheadOfItsBackup(20, held);
  await cloud.loseAll();
  if (made === "restored") await cloud.run("cloud", "sets", "restore", "1");
  else {
    await cloud.look((db) => ingest(db, "home", uploadOf([aRun()]), Date.now()));
    await learn(cloud.file);
  }
  const [second] = await cloud.look((db) => recentSets(db, "home", 1));
  expect(second.version).toBe(2);
  await cloud.start();
  await edge.uses({ ...second, version: held + 1 });
  await cloud.has(20);
  expect(await cloud.versions()).toEqual([held + 1, 2, 1]);

  // The edge's set 2 is another than the cloud's.
  expect((await edge.restoreSet(2)).status).toBe(400);
  expect(await (await edge.restoreSet(1)).json()).toMatchObject({ version: held + 2, restoredFrom: 1 });
});

test.for([2, 7])("an edge of the first release that holds version %i gets a restored set too", async (held) => {
  const cloud = await backEnd();
  const edge = await cloud.connect();
  await edge.send("records", uploadOf([aRun({ startedAt: 1e12 })]));
  await edge.acknowledged(1);
  await learn(cloud.file);
  await cloud.run("cloud", "sets", "restore", "1");
  // Its clock is behind, so that every run seems to have begun before the set was made.
  for (const [index, setVersion] of [held, held + 1, held + 1].entries()) {
    await edge.send("records", uploadOf([aRun({ setVersion, startedAt: 1e12 + index + 1 })], index + 2));
    await edge.acknowledged(index + 2);
  }
  await until(() => expect(edge.heard.set.at(-1)).toMatchObject({ version: held + 1, restoredFrom: 1 }));
  expect(await cloud.versions()).toEqual([held + 1, 2, 1]);
  expect(edge.heard.ack.at(-1)).toEqual({ v: 1, ids: [{ stream: "s", seq: 4 }] });
  expect(JSON.parse((await cloud.run("cloud", "sets", "list")).stdout).lastUsed.version).toBe(held + 1);
});

test("a set of the strategy that the home has left is not called restored", async () => {
  const cloud = await backEnd();
  await cloud.look((db) => ingest(db, "home", uploadOf([aRun({ startedAt: 1e12 })]), 0));
  await learn(cloud.file);
  await cloud.look((db) => ingest(db, "home", uploadOf([aRun({ startedAt: 1e12 + 1, strategy: "adaptive" })], 2), 0));
  const { code, stderr } = await cloud.run("cloud", "sets", "restore", "1");
  expect([code, stderr]).toEqual([1, expect.stringContaining("now runs adaptive")]);
});

test("what an edge says it holds cannot hold up its records, nor plant another set", async () => {
  const cloud = await backEnd();
  const edge = await cloud.connect();
  const set = { version: 5, createdAt: 9, strategy: "classic" };
  const span = { stream: "s", first: 1, last: 2 ** 31 - 1 };
  const extras = [
    { holds: { v: 2 } },
    { holds: { v: 1, set, spans: Array(51).fill(span) } },
    { holds: { v: 1, set, spans: [span] }, set: { ...set, v: 1, groups: [] } },
  ];
  for (const [index, extra] of extras.entries()) {
    await edge.send("records", JSON.stringify({ ...JSON.parse(uploadOf([aSample()], index + 2)), ...extra }));
  }
  await edge.acknowledged(3);
  const gaps = [
    { ...span, last: 1 },
    { ...span, first: 5 },
  ];
  expect(edge.heard.ack.map(({ lacks }) => lacks)).toEqual([
    undefined,
    undefined,
    { v: 1, set: true, latest: false, compared: [span], gaps, refused: [] },
  ]);
  expect(await cloud.versions()).toEqual([]);
});

const SHIPPED_RULES = fs.readFileSync(new URL("../deploy/mosquitto/kachel.acl", import.meta.url), "utf8");

/** Mosquitto with these rules, and the logins of the back end and the home. */
async function guardedMosquitto(rules, port) {
  const [folder, password] = [scratchFolder(), "secret"];
  const [passwords, acl] = [join(folder, "passwords"), join(folder, "acl")];
  fs.writeFileSync(passwords, `kachel.cloud:${password}\nhome:${password}\n`, { mode: 0o600 });
  execFileSync(installed("mosquitto_passwd"), ["-U", passwords]);
  fs.writeFileSync(acl, rules);
  const config = `allow_anonymous false\npassword_file ${passwords}\nacl_file ${acl}`;
  const broker = await startMosquitto({ config, port });
  onTestFinished(broker.stop);
  const [ofCloud, ofHome] = ["kachel.cloud", "home"].map((username) => ({ url: broker.url, username, password }));
  return { ...broker, ofCloud, ofHome };
}

test.for(["the embedded broker", "Mosquitto"])(
  "through %s each room gets its own sets, restores one, and gives a restored cloud what it lost",
  LONG,
  async (broker, { skip }) => {
    skip(broker === "Mosquitto" && !mosquitto);
    const { ofCloud, ofHome } = broker === "Mosquitto" ? await guardedMosquitto(SHIPPED_RULES) : {};
    const cloud = await backEnd(ofCloud);
    const edge = await edgeAt(ofHome ?? cloud.login, ["attic", "bath"]);
    await edge.live([...recordsOf(0, 5), ...roomRecordsOf("attic", 2, 0, 5)]);
    // The sets wait at the broker.
    await edge.stop();
    await learn(cloud.file);
    await until(async () => expect(await cloud.look((db) => unpublishedSets(db, 9))).toEqual([]));
    await cloud.backUp();
    await edge.live([...roomRecordsOf("attic", 2, 5, 10), ...roomRecordsOf("bath", 9, 0, 5)]);
    await edge.uses({ version: 1 }, "attic");
    await learn(cloud.file);
    await edge.uses({ version: 2 }, "attic");
    await edge.uses({ version: 1 }, "bath");
    const sets = () => Promise.all(["main", "attic", "bath"].map(edge.setOf));
    expect((await sets()).map(learnedMinutes)).toEqual([5, 2, 9]);

    await cloud.loseAll("kachel restore");
    await cloud.start();
    await edge.live([]);
    await cloud.has(5, 20);
    const versions = () => Promise.all(["home", "home/attic", "home/bath"].map(cloud.versions));
    await until(async () => expect(await versions()).toEqual([[1], [2, 1], [1]]));

    expect(await (await edge.restoreSet(1, "attic")).json()).toMatchObject({ version: 3, restoredFrom: 1 });
    await cloud.run("cloud", "sets", "restore", "1", "--room", "bath");
    await edge.uses({ version: 2, restoredFrom: 1 }, "bath");
    expect((await sets()).map((set) => [set.version, learnedMinutes(set)]).join(" ")).toBe("1,5 3,2 2,9");
    const listed = JSON.parse((await cloud.run("cloud", "sets", "list", "--room", "attic")).stdout);
    expect(listed).toMatchObject({ rooms: ["main", "attic", "bath"], sets: [{ version: 3 }, {}, {}] });
    expect((await cloud.run("cloud", "sets", "list", "--room", "../b")).stderr).toContain("--room: use 1 to 32");
  },
);

describe.skipIf(!mosquitto)("behind Mosquitto", LONG, () => {
  async function broker() {
    const { url, stop } = await startMosquitto();
    onTestFinished(stop);
    const [client, uploads] = [await connectAsync(url), []];
    onTestFinished(() => client.endAsync(true));
    client.on("message", (topic, payload) => topic.endsWith("/records") && uploads.push(JSON.parse(payload)));
    await client.subscribeAsync("kachel/#", { qos: 1 });
    return { url, client, uploads };
  }

  test("the first release's rules pass the main room's set, and the others follow once they are replaced", async () => {
    const byName = (rule) => ["ack", "set", "receipts", "averages"].map((channel) => rule + channel).join("\n");
    const first = await guardedMosquitto(SHIPPED_RULES.replace(/^(.*\/)\+$/gm, (_, rule) => byName(rule)));
    const cloud = await backEnd(first.ofCloud);
    const edge = await edgeAt(first.ofHome, ["attic"]);
    await edge.live([...recordsOf(0, 5), ...roomRecordsOf("attic", 2, 0, 5)]);
    await learn(cloud.file);
    await edge.uses({ version: 1 });
    await until(async () => expect(await cloud.look((db) => unpublishedSets(db, 9))).toEqual([]));
    expect([await cloud.versions("home/attic"), (await edge.setOf("attic")).version]).toEqual([[1], 0]);
    await first.stop();
    await guardedMosquitto(SHIPPED_RULES, first.port);
    await edge.uses({ version: 1 }, "attic");
  });

  test("an edge that stays connected notices the loss, and gives up on what is gone or refused", async () => {
    const { url, uploads } = await broker();
    const cloud = await backEnd({ url });
    const edge = await edgeAt({ url });
    await cloud.backUp();
    await edge.live([aSample({ duty: 7 }), ...recordsOf(0, 250)]);
    await edge.stop();
    // The first release kept no plug's readings. These holes are more than one answer can name.
    using(new Sqlite(edge.path), (db) => db.exec("DELETE FROM records WHERE kind = 'plugs'"));
    await edge.live([], { speed: 600 });
    await until(() => expect(edge.output).toContain("sent records again"));
    const { stream } = uploads.find(({ records }) => records.length > 0).records[0];
    const seeded = (from) => uploads.slice(from).flatMap(({ records }) => records.filter((id) => id.stream === stream));
    const live = () =>
      cloud.look((db) => db.selectFrom("samples").select("seq").where("stream", "!=", stream).execute());
    /** Waits for this many uploads in a row that neither compare nor send anything again. */
    const quiet = (count) =>
      until(() => {
        const latest = uploads.slice(-count);
        expect(latest.filter(({ records }) => records.length === 1 && records[0].stream !== stream)).toHaveLength(
          count,
        );
      });
    await quiet(8);

    const lostAt = uploads.length;
    await cloud.loseAll();
    await cloud.start();
    await until(async () => expect(await cloud.look(countsIn)).toEqual([250, 250, 0]));
    await cloud.backUp();
    await quiet(8);
    expect(new Set(seeded(lostAt).map(({ seq }) => seq)).size).toBe(500);
    const saved = (await live()).length;
    await until(async () => expect((await live()).length).toBeGreaterThan(saved + 2));

    // The cloud now has 250 gaps that nobody can fill, before those that the edge can.
    const [againAt, before] = [uploads.length, await live()];
    await cloud.loseAll();
    await cloud.start();
    await until(async () => expect(await live()).toEqual(expect.arrayContaining(before)));
    await quiet(8);
    expect(seeded(againAt)).toEqual([]);
    expect(edge.output.match(/connected to the broker/g)).toHaveLength(1);
  });

  test("a cloud of the first release is asked only once what it lacks", async () => {
    const { url, client, uploads } = await broker();
    client.on("message", (topic, payload) => {
      if (topic !== "kachel/home/records") return;
      const ids = JSON.parse(payload).records.map(({ stream, seq }) => ({ stream, seq }));
      client.publish("kachel/home/ack", JSON.stringify({ v: 1, ids }), { qos: 1 });
    });
    await (await edgeAt({ url })).live(recordsOf(0, 5), { speed: 600 });
    await until(() => expect(uploads.length).toBeGreaterThan(14));
    expect(uploads.filter(({ records }) => records.length === 0)).toHaveLength(1);
  });
});
