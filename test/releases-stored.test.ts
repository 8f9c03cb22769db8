import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { describe, expect, it } from "vitest";
import { ingest } from "../cloud/ingest.ts";
import { startBroker } from "./releases/broker.ts";
import { TODAY } from "./releases/build.ts";
import { releases } from "./releases/fixture.ts";
import { getJson, HOME, startEdge } from "./releases/home.ts";
import { Interview } from "./releases/interview.ts";
import { addToken } from "./releases/owner.ts";
import { loadDump } from "./releases/postgres-dump.ts";
import { waitFor } from "./releases/scope.ts";
import { lostRows, tablesAt, tablesIn } from "./releases/tables.ts";
import { postgres, postgresForSuite } from "./support/postgres.ts";
import { addAttic, expectNone, testScope } from "./support/releases.ts";
import { roomRecordsOf, START, uploadOf } from "./support/uploads.ts";
import { openCloudStore } from "./support/whole-cloud.ts";

const server = postgresForSuite();

/** Notes of work to do, which a running cloud or a restore changes. */
const BOOKKEEPING = ["homes.published_version", "models.build_at"];
const IN_SQLITE = BOOKKEEPING.map((column) => `cloud.db ${column}`);

describe.each(releases())("what release %s stored", (_, fixture) => {
  const { secrets } = fixture.read("release");
  const { readings, logins } = fixture.read("answers");
  const oldTables = (part) => tablesIn(fixture.unpack(part, testScope().folder()));

  it("the data folder gives every answer again, keeps every row, and lets the same people in", async () => {
    const site = fixture.site(testScope(), TODAY);
    const interview = await Interview.start(site, secrets);
    expectNone(await interview.repeat([...readings, ...logins]));

    for (const side of ["edge", "cloud"]) {
      const statusOf = async (path, init) => (await fetch(`${interview[side].url}/api/${path}`, init)).status;
      const enter = (headers) => statusOf("openapi.json", { headers });
      const headers = { "content-type": "application/json" };
      const logIn = (password) => statusOf("session", { method: "POST", headers, body: JSON.stringify({ password }) });
      expect({
        side,
        password: await logIn(secrets[side].password),
        wrongPassword: await logIn("another password"),
        session: await enter({ cookie: secrets[side].cookie }),
        revokedToken: await enter({ authorization: `Bearer ${secrets.revokedToken}` }),
      }).toEqual({ side, password: 200, wrongPassword: 401, session: 200, revokedToken: 401 });
    }
    await interview.stop();
    expectNone(lostRows(oldTables("data"), tablesIn(site.dataDir), IN_SQLITE));
  });

  it("the home's secret connects, its outbox arrives, and the set that waited for it comes down", async () => {
    const [site, old] = [fixture.site(testScope(), TODAY), oldTables("data")];
    const cloud = await site.cloud();
    const variables = { KACHEL_BROKER_URL: cloud.broker.replace("//", `//${HOME}:${secrets.home}@`) };
    const edge = await startEdge(site, await startBroker(site.scope), { variables, token: secrets.edge.token });
    const latest = old["cloud.db homes"].find(({ home }) => home === HOME).set_version;
    await waitFor("an empty outbox", async () => (await edge.status()).cloud.backlog === 0);
    await waitFor(`set ${latest}`, async () => (await edge.status()).setVersion === latest);
    await Promise.all([edge.stop(), cloud.stop()]);

    const samples = old["edge.db outbox"].flatMap(({ stream, seq, json }) => {
      const { kind, startedAt, inside, outside, target, duty } = JSON.parse(json);
      return kind === "sample" ? [{ stream, seq, started_at: startedAt, inside, outside, target, duty }] : [];
    });
    const today = tablesIn(site.dataDir);
    expect(samples.length).toBeGreaterThan(0);
    expectNone(lostRows({ "cloud.db samples": samples, "cloud.db meters": [{ name: "Fridge" }] }, today));
    expect(today["cloud.db quarantine"]).toHaveLength(old["cloud.db quarantine"].length);
  });

  it("the home has the one room main, and then takes another, which gets a set of its own", async () => {
    const site = fixture.site(testScope(), TODAY);
    const cloud = await site.cloud();
    const rooms = async () => (await getJson(`${cloud.url}/api/homes/${HOME}`, secrets.cloud.token)).rooms;
    expect(await rooms()).toEqual(["main"]);
    addAttic(site);
    const variables = { KACHEL_BROKER_URL: cloud.broker.replace("//", `//${HOME}:${secrets.home}@`) };
    const edge = await startEdge(site, await startBroker(site.scope), { variables, token: secrets.edge.token });
    await waitFor("an empty outbox", async () => (await edge.status()).cloud.backlog === 0);
    for (const job of ["score", "cluster"]) await site.run(["cloud", job]);
    const learned = (path) => getJson(`${edge.url}/api/${path}`, secrets.edge.token);
    await waitFor("the attic's set", async () => (await learned("rooms/attic/learning")).set.version === 1);
    expect((await learned("learning")).set.house).not.toBeNull();
    expect(await rooms()).toEqual(["main", "attic"]);
    await Promise.all([edge.stop(), cloud.stop()]);
  });

  it("the backup restores into an empty folder, with every row and the same answers", async () => {
    const site = fixture.emptySite(testScope(), TODAY);
    await site.run(["restore", fixture.unpack("backup", site.scope.folder())]);
    const renumbered = ["edge.db records.id", "edge.db outbox.id"];
    expectNone(lostRows(oldTables("backup"), tablesIn(site.dataDir), [...IN_SQLITE, ...renumbered]));

    // A backup of the first release has only the databases.
    const hasLogins = fixture.filesOf("backup").some((file) => file.includes("access-edge"));
    const newLogin = async (side) => (hasLogins ? secrets[side] : { token: await addToken(site, side, "test") });
    const [edge, cloud] = await Promise.all(["edge", "cloud"].map(newLogin));
    const interview = await Interview.start(site, { edge, cloud, home: secrets.home });
    const asked = hasLogins ? [...readings, ...logins] : readings.filter(({ path }) => path !== "/api/session");
    expectNone(await interview.repeat(asked));
  });

  it.skipIf(!postgres)("the PostgreSQL dump is migrated and served, with every row", async () => {
    const [site, url] = [fixture.site(testScope(), TODAY), await server.newDatabase()];
    loadDump(url, fixture.bytesOf("postgres.sql.br").toString());
    const old = await tablesAt(url);
    // Without that file, every answer must come from PostgreSQL.
    rmSync(join(site.dataDir, "cloud.db"));
    site.variables.KACHEL_CLOUD_DATABASE_URL = url;

    const interview = await Interview.start(site, secrets);
    expectNone(await interview.repeat(readings));
    await interview.stop();
    expectNone(lostRows(old, await tablesAt(url), BOOKKEEPING));
  });

  it.skipIf(!postgres)(
    "the manual's way back leaves PostgreSQL as that release had it, without the rooms",
    async () => {
      const url = await server.newDatabase();
      loadDump(url, fixture.bytesOf("postgres.sql.br").toString());
      const old = await tablesAt(url);
      const db = await openCloudStore({ database: { url, poolSize: 1 } }, "");
      await ingest(db, HOME, uploadOf(roomRecordsOf("attic", 2, 0, 3)), START);
      const manual = readFileSync(new URL("../docs/owner/storage.md", import.meta.url), "utf8");
      await sql.raw(manual.match(/```sql\n(alter table[^`]+)```/)[1]).execute(db);
      await db.destroy();
      const back = await tablesAt(url);
      const changed = ["homes.last_seen_at"];
      // Only the note of having received the room's records stays.
      expectNone([...lostRows(old, back, changed), ...lostRows({ ...back, received: [] }, old, changed)]);
    },
  );
});
