import { execFile } from "node:child_process";
import { realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { sql } from "kysely";
import { expect, onTestFinished, test } from "vitest";
import { addHome } from "../cloud/store/credentials.ts";
import { recentSets } from "../cloud/store/sets.ts";
import { startRole } from "./support/cluster.ts";
import { kachelHere } from "./support/in-process.ts";
import { scratchFolder, until } from "./support/kachel.ts";
import { countsIn, edgeAt, learn } from "./support/lost-records.ts";
import { natsServer, startNats } from "./support/nats.ts";
import { postgres, startPostgres } from "./support/postgres.ts";
import { learnedMinutes, recordsOf, roomRecordsOf } from "./support/uploads.ts";
import { openCloudStore } from "./support/whole-cloud.ts";

const tool = (name, ...args) => promisify(execFile)(join(dirname(realpathSync(postgres)), name), args);

test.skipIf(!natsServer || !postgres)(
  "after pg_restore a cluster gets each room's records and set back, and a restored set outranks the edge's",
  { timeout: 300_000 },
  async () => {
    const [bus, server] = await Promise.all([startNats(), startPostgres()]);
    const cloud = {
      nats: { servers: bus.servers, replicas: 1 },
      database: { url: server.url, poolSize: 5 },
      jobs: { score: "off", cluster: "off" },
    };
    const db = await openCloudStore(cloud, "");
    onTestFinished(() => db.destroy().then(() => Promise.all([bus.stop(), server.stop()])));
    const [gateway, worker] = await Promise.all(["gateway", "worker"].map((role) => startRole(role, cloud)));
    const password = await addHome(db, "home", 0);
    const edge = await edgeAt({ url: `mqtt://${gateway.broker}`, username: "home", password }, ["attic"]);
    const dump = join(scratchFolder(), "dump");
    for (const [version, from, to] of [
      [1, 0, 10],
      [2, 10, 100],
      [3, 100, 110],
    ]) {
      await edge.live([...recordsOf(from, to), ...roomRecordsOf("attic", 2, from, to)]);
      await learn(worker.file);
      for (const room of ["main", "attic"]) await edge.uses({ version }, room);
      if (version === 1) await tool("pg_dump", "--format=custom", "--file", dump, server.url);
    }
    expect([await edge.setOf("main"), await edge.setOf("attic")].map(learnedMinutes)).toEqual([5, 2]);

    // The gateway runs on, and remembers that it has sent version 3.
    await worker.stop();
    await sql`drop schema public cascade; create schema public`.execute(db);
    await tool("pg_restore", "--single-transaction", "--dbname", server.url, dump);
    expect(await countsIn(db)).toEqual([20, 20, 10]);
    const restored = await kachelHere(["cloud", "sets", "restore", "1", "--json", "-c", worker.file]);
    expect(JSON.parse(restored.stdout)).toMatchObject({ version: 2 });
    await startRole("worker", cloud);
    await edge.uses({ version: 4, restoredFrom: 1 });
    await until(async () => expect(await countsIn(db)).toEqual([220, 220, 110]));
    expect((await recentSets(db, "home", 9)).map(({ version }) => version)).toEqual([4, 2, 1]);
    const attic = async () => (await recentSets(db, "home/attic", 9)).map(({ version }) => version);
    await until(async () => expect(await attic()).toEqual([3, 1]));
    expect(await (await edge.restoreSet(1, "attic")).json()).toMatchObject({ version: 4, restoredFrom: 1 });
    expect([await attic(), (await edge.setOf("main")).version]).toEqual([[4, 3, 1], 4]);
    expect(await db.selectFrom("set_aside").selectAll().execute()).toEqual([]);
  },
);
