import { dirname, resolve } from "node:path";
import { connectAsync } from "mqtt";
import { expect, onTestFinished } from "vitest";
import { Keyring } from "../../shared/access/keyring.ts";
import { systemClock } from "../../shared/clock.ts";
import { settingsFile, startKachel, until } from "./kachel.ts";

/** A gateway, a worker or the embedded back end, on free ports. It ends with the test. */
export async function startRole(role, cloud, dataDir = ".") {
  const file = settingsFile({ dataDir, cloud: { listen: { port: 0 }, ...cloud } });
  const service = startKachel(["cloud", "--role", role, "--config", file]);
  await service.said("the back end is running");
  const { url, broker } = JSON.parse(service.output.split("\n").find((line) => line.includes("end is running")));
  const headers = {
    authorization: `Bearer ${new Keyring(resolve(dirname(file), dataDir), "cloud", systemClock).addToken("test")}`,
  };
  const call = (path, method = "GET") => fetch(`${url}${path}`, { method, headers });
  return Object.assign(service, { file, url, broker, call, get: async (path) => (await call(path)).json() });
}

/** A home's connection. `heard` has what came down, by channel. */
export async function connectHome({ broker }, home, password) {
  const client = await connectAsync(`mqtt://${broker}`, {
    username: home,
    password,
    protocolVersion: 4,
    reconnectPeriod: 200,
  });
  onTestFinished(() => client.endAsync(true));
  const heard = { ack: [], set: [], receipts: [], averages: [] };
  client.on("error", () => {});
  client.on("message", (topic, payload) => heard[topic.split("/")[2]].push(JSON.parse(payload.toString())));
  await client.subscribeAsync(
    Object.keys(heard).map((channel) => `kachel/${home}/${channel}`),
    { qos: 1 },
  );
  return {
    heard,
    send: (channel, payload) => client.publishAsync(`kachel/${home}/${channel}`, payload, { qos: 1 }),
    acknowledged: (count) =>
      until(() =>
        expect(new Set(heard.ack.flatMap(({ ids }) => ids.map(({ stream, seq }) => `${stream}/${seq}`))).size).toBe(
          count,
        ),
      ),
  };
}
