import { cpSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { z } from "zod";
import { requestRestore } from "../edge/sync.ts";
import { keyOfRecord } from "../shared/wire/messages.ts";
import { type Message, startBroker } from "./releases/broker.ts";
import { buildCommit, commitOf, TODAY } from "./releases/build.ts";
import { missing, unlike } from "./releases/compare.ts";
import { channelOf, converse, payloadsOn } from "./releases/conversation.ts";
import { releases } from "./releases/fixture.ts";
import { emptySite, getJson, HOME, livedInSite, startEdge } from "./releases/home.ts";
import { playToCloud, playToEdge } from "./releases/playback.ts";
import { Scope, waitFor } from "./releases/scope.ts";
import type { Site } from "./releases/site.ts";
import { lostRows, tablesIn } from "./releases/tables.ts";
import { addAttic, expectNone, testScope } from "./support/releases.ts";

const suite = new Scope();
let livedIn: Site;
let ownMessages: Message[];

/** Today's edge, with records of its own making. */
function todaysEdge(scope) {
  const site = emptySite(scope, TODAY, livedIn.now);
  cpSync(livedIn.dataDir, site.dataDir, { recursive: true });
  return site;
}

beforeAll(async () => {
  livedIn = await livedInSite(suite, TODAY);
  ownMessages = (await converse(todaysEdge(suite), emptySite(suite, TODAY, livedIn.now))).messages;
});
afterAll(() => suite.end());

async function expectTogether(edgeSite, cloudSite, meanwhile) {
  const { edge, cloud, quarantine } = await converse(edgeSite, cloudSite, meanwhile);
  // A cloud that knows no rooms refuses their records.
  expect(quarantine.filter(({ excerpt }) => !excerpt.includes('"kind":"room"'))).toEqual([]);
  expect(edge.set.restoredFrom).toBeGreaterThan(0);
  expect(edge.meters.map(({ name }) => name)).toEqual(expect.arrayContaining(["Fridge", "Workshop (kWh)"]));
  // The older side has fewer fields, at most.
  expectNone(edgeSite.binary === TODAY ? missing(cloud, edge) : missing(edge, cloud));
  // A run that the stop cut short had no time to go up.
  const records = tablesIn(edgeSite.dataDir)["edge.db records"].filter((one) => one.started_at < edgeSite.now);
  const idsOf = (kind) => records.filter((one) => one.kind === kind).map(({ stream, seq }) => ({ stream, seq }));
  expect(idsOf("run").length).toBeGreaterThan(0);
  const expected = { "cloud.db runs": idsOf("run"), "cloud.db samples": idsOf("sample") };
  expectNone(lostRows(expected, tablesIn(cloudSite.dataDir)));
}

describe.each(releases())("today's build beside release %s", (name, fixture) => {
  const { commit, secrets } = fixture.read("release");
  const { messages, atCloud, atEdge } = fixture.read("messages");

  it("today's cloud does with that edge's messages what that cloud did", async () => {
    expectNone(missing(atCloud, await playToCloud(fixture.emptySite(testScope(), TODAY), messages)));
  });

  it("today's edge does with that cloud's messages what that edge did", async () => {
    expectNone(missing(atEdge, await playToEdge(fixture.site(testScope(), TODAY), messages, secrets.edge.token)));
  });

  it("today's messages have that release's topics, fields and sizes", () => {
    const deliveries = (all) => [...new Set(all.map(({ topic, qos, retain }) => `${topic} ${qos} ${retain}`))].sort();
    expectNone(missing(deliveries(messages), deliveries(ownMessages)));
    // A run may begin between the two sensors' first reports. The release reads that null, though it recorded none.
    const withOutside = (key, value) => (key === "outtempdif" && value === null ? 0 : value);
    for (const channel of new Set(messages.map(channelOf))) {
      const own = JSON.parse(JSON.stringify(payloadsOn(channel, ownMessages)), withOutside);
      if (channel !== "set") expectNone(unlike(payloadsOn(channel, messages), own, channel));
    }
    const largest = (all) => Math.max(...payloadsOn("records", all).map(({ records }) => records.length));
    expect(largest(ownMessages)).toBeLessThanOrEqual(largest(messages));
    // Of a set, the release has published the schema by which its edge reads it.
    const schema = fixture.read("routes").edge["GET /api/scenarios"].gives.properties[200];
    for (const set of payloadsOn("set", ownMessages))
      z.fromJSONSchema(schema, { defaultTarget: "openapi-3.0" }).parse(set);
  });

  const inHistory = commitOf(commit);
  // Not through `unavailable`: a shallow clone is no fault, under CI either.
  if (!inHistory) process.stderr.write(`Skipping: git's history lacks release ${name}, so it cannot be built.\n`);

  describe.skipIf(!inHistory)("both built", () => {
    let binary: string;
    beforeAll(async () => {
      binary = await buildCommit(commit, suite.folder());
    }, 900_000);

    it("that edge works with today's cloud", async () => {
      const scope = testScope();
      await expectTogether(fixture.site(scope, binary), fixture.emptySite(scope, TODAY));
    });

    it("today's edge works with that cloud, and its other rooms leave the main room's learning alone", async () => {
      const scope = testScope();
      const [edge, cloud] = [todaysEdge(scope), emptySite(scope, binary, livedIn.now)];
      addAttic(edge);
      await expectTogether(edge, cloud, (broker, version) => {
        const publish = (topic, text) => broker.publish(topic, JSON.parse(text));
        requestRestore({ publish }, HOME, "attic", { version });
      });
      const [atEdge, atCloud] = [tablesIn(edge.dataDir), tablesIn(cloud.dataDir)];
      const ofAttic = atEdge["edge.db records"].filter(({ kind }) => kind.endsWith("/attic")).map(keyOfRecord);
      const ofMain = [...atCloud["cloud.db runs"], ...atCloud["cloud.db samples"]].filter(({ home }) => home === HOME);
      expect(ofAttic.length).toBeGreaterThanOrEqual(6);
      expect(ofMain.map(keyOfRecord).filter((id) => ofAttic.includes(id))).toEqual([]);
      const sets = atCloud["cloud.db scenario_sets"].filter(({ home }) => home === HOME);
      expect(sets.filter(({ document }) => "restoredFrom" in JSON.parse(document))).toHaveLength(1);
    });

    it("that cloud's broker keeps an edge with rooms, which sends their records again after the upgrade", async () => {
      const scope = testScope();
      const [home, old] = [fixture.site(scope, TODAY), fixture.site(scope, binary)];
      addAttic(home);
      const cloud = await old.cloud();
      const variables = { KACHEL_BROKER_URL: cloud.broker.replace("//", `//${HOME}:${secrets.home}@`) };
      const edge = await startEdge(home, await startBroker(scope), { variables, token: secrets.edge.token });
      await waitFor("an empty outbox", async () => (await edge.status()).cloud.backlog === 0);
      await cloud.stop();

      const upgraded = emptySite(scope, TODAY, old.now);
      cpSync(old.dataDir, upgraded.dataDir, { recursive: true });
      const { url } = await upgraded.cloud({ KACHEL_CLOUD_LISTEN_PORT: new URL(cloud.broker).port });
      const rooms = async () => (await getJson(`${url}/api/homes/${HOME}`, secrets.cloud.token)).rooms;
      await waitFor("the attic's records", async () => (await rooms()).includes("attic"));
      const runs = tablesIn(upgraded.dataDir)["cloud.db runs"];
      expect(runs.filter((run) => run.home === `${HOME}/attic`)).toHaveLength(3);
    });
  });
});
