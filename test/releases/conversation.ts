import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { type Broker, type Message, startBroker } from "./broker.ts";
import { type Edge, getJson, HOME, startEdge } from "./home.ts";
import { meterFiles, writeFiles } from "./meter-files.ts";
import { addHome, addToken } from "./owner.ts";
import { waitFor } from "./scope.ts";
import type { Site } from "./site.ts";

export const channelOf = ({ topic }: Message): string => topic.split("/")[2] ?? "";
export const payloadsOn = <T>(channel: string, messages: Message[]): T[] =>
  messages.filter((message) => channelOf(message) === channel).map(({ payload }) => payload as T);

export interface Conversation {
  messages: Message[];
  /** What each side has in the end. The two should agree. */
  edge: { set: object; history: object; meters: object };
  cloud: Conversation["edge"];
  quarantine: unknown[];
}

/** Starts an edge as if no cloud had ever acknowledged its history. Its cloud is on `broker`. */
export function startUnheardEdge(site: Site, broker: Broker, token: string, variables = {}): Promise<Edge> {
  const db = new Sqlite(join(site.dataDir, "edge.db"));
  db.exec("insert or ignore into outbox (stream, seq, json) select stream, seq, json from records order by id");
  db.close();
  const own = { KACHEL_BROKER_URL: broker.url, KACHEL_HOME_ASSISTANT_ENABLED: "false" };
  return startEdge(site, broker, { variables: { ...own, ...variables }, token });
}

/**
 * An edge with a past meets an empty cloud: it uploads, takes a set, asks for it again, and sends a meter's readings.
 * `meanwhile` is called once it has the set.
 */
export async function converse(
  edgeSite: Site,
  cloudSite: Site,
  meanwhile?: (broker: Broker, setVersion: number) => void,
): Promise<Conversation> {
  const broker = await startBroker(edgeSite.scope);
  const [edgeToken, cloudToken] = await Promise.all([
    addToken(edgeSite, "edge", "test"),
    addToken(cloudSite, "cloud", "test"),
  ]);
  const secret = await addHome(cloudSite, HOME);
  const cloud = await cloudSite.cloud({ KACHEL_CLOUD_BROKER_URL: broker.url });
  await waitFor("the cloud to subscribe", () => broker.subscriptions.size);
  const backEnd = { KACHEL_BACK_END_URL: cloud.url.replace("//", `//${HOME}:${secret}@`) };
  const edge = await startUnheardEdge(edgeSite, broker, edgeToken, backEnd);
  const atEdge = <T>(path: string): Promise<T> => getJson(`${edge.url}/api${path}`, edgeToken);
  const atCloud = <T>(path: string): Promise<T> => getJson(`${cloud.url}/api/homes/${HOME}${path}`, cloudToken);

  await waitFor("an empty outbox", async () => (await edge.status()).cloud.backlog === 0);
  await cloudSite.run(["cloud", "score"]);
  await cloudSite.run(["cloud", "cluster"]);
  const { setVersion } = await atCloud<{ setVersion: number }>("");
  await waitFor(`the edge to take set ${setVersion}`, async () => (await edge.status()).setVersion === setVersion);
  meanwhile?.(broker, setVersion);
  const headers = { authorization: `Bearer ${edgeToken}` };
  const restored = await fetch(`${edge.url}/api/sets/${setVersion}/restore`, { method: "POST", headers });
  if (!restored.ok) throw new Error(await restored.text());

  writeFiles(edgeSite, meterFiles(edgeSite.now));
  await edgeSite.run(["energy", "replay", "live.csv", "--broker", broker.url, "--speed", "1000000", "--wait", "30"]);
  await waitFor("averages", () => payloadsOn("averages", broker.messages).length);

  const points = (history: unknown): object => (history as { points: object }).points;
  const conversation = {
    edge: {
      set: await atEdge<object>("/scenarios"),
      history: points(await atEdge("/history?span=week")),
      meters: await atEdge<object>("/energy/meters"),
    },
    cloud: {
      set: (await atCloud<{ set: object }>("")).set,
      history: points(await atCloud("/history?span=week&timezone=Europe/Amsterdam")),
      meters: await atCloud<object>("/energy/meters"),
    },
    quarantine: await getJson<unknown[]>(`${cloud.url}/api/quarantine`, cloudToken),
  };
  await Promise.all([edge.stop(), cloud.stop()]);
  return { ...conversation, messages: broker.messages };
}
