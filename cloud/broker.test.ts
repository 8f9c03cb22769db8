import { once } from "node:events";
import { connect } from "node:net";
import { connectAsync } from "mqtt";
import { expect, onTestFinished, test } from "vitest";
import { ManualClock, MINUTE } from "../shared/clock.ts";
import { createLog } from "../shared/process/log.ts";
import { until } from "../test/support/kachel.ts";
import { startBroker } from "./broker.ts";
import { cloudSettingsSchema } from "./settings.ts";
import { addHome, revokeHome } from "./store/credentials.ts";
import { openStore } from "./store/store.ts";

async function start(limits = {}) {
  const [db, clock] = [await openStore(":memory:"), new ManualClock(0)];
  const secrets = { a: await addHome(db, "a", 1), b: await addHome(db, "b", 1) };
  const settings = cloudSettingsSchema.parse({ listen: { port: 0 }, limits });
  const broker = await startBroker(settings, db, { clock, log: createLog("silent") });
  onTestFinished(() => broker.stop().then(() => db.destroy()));
  async function join(username, options = {}, url = broker.url) {
    const client = await connectAsync(
      url,
      { username, password: secrets[username], reconnectPeriod: 0, ...options },
      false,
    );
    onTestFinished(() => client.endAsync(true));
    const heard = [];
    client.on("error", () => {}).on("message", (topic, payload) => heard.push(`${topic} ${payload.subarray(0, 9)}`));
    return Object.assign(client, {
      heard,
      send: (topic, text, more) => client.publishAsync(topic, text, { qos: 1, ...more }),
    });
  }
  const { url, ...credential } = broker.backEnd;
  const backEnd = await join(credential.username, credential, url);
  await backEnd.subscribeAsync("kachel/+/records", { qos: 1 });
  return { db, clock, join, backEnd, url: broker.url };
}

test("a client id or a will cannot reach into another home", async () => {
  const { join, backEnd } = await start();
  const will = (topic) => ({ topic, payload: "will", qos: 1 });
  const a = await join("a", { clientId: "pi", will: will("kachel/a/records") });
  for (const clientId of ["pi", "a/pi"])
    (await join("b", { clientId, will: will("kachel/a/records") })).stream.destroy();
  (await join("b", { will: will("kachel/b/records") })).stream.destroy();
  await until(() => expect(backEnd.heard).toEqual(["kachel/b/records will"]));
  await a.send("kachel/a/records", "alive");
  await until(() => expect(backEnd.heard.slice(1)).toEqual(["kachel/a/records alive"]));
});

test("a refused subscription is not smuggled in through a lasting session", async () => {
  const { join, backEnd } = await start();
  const lasting = { clientId: "pi", clean: false };
  const first = await join("a", lasting);
  await expect(first.subscribeAsync(["kachel/a/ack", "kachel/b/ack"], { qos: 1 })).rejects.toThrow();
  await first.endAsync();
  await backEnd.send("kachel/b/ack", "private");
  const second = await join("a", lasting);
  await second.subscribeAsync("kachel/a/set", { qos: 1 });
  await backEnd.send("kachel/a/set", "mine");
  await until(() => expect(second.heard).toEqual(["kachel/a/set mine"]));
});

test("a credential that is replaced in an instant still loses its connection, without a will", async () => {
  const { join, db, backEnd } = await start();
  const a = await join("a", { will: { topic: "kachel/a/records", payload: "will" } });
  await revokeHome(db, "a", 2);
  const password = await addHome(db, "a", 2);
  await until(() => expect(a.connected).toBe(false));
  await (await join("a", { password })).send("kachel/a/records", "new");
  await until(() => expect(backEnd.heard).toEqual(["kachel/a/records new"]));
});

test.each([
  [{ messagesPerMinute: 3 }, 1],
  [{ megabytesPerMinute: 1 }, 300_000],
])("past %j a home's messages are dropped, but not another's, nor for its sensors' sake", async (limits, bytes) => {
  const { join, clock, backEnd } = await start(limits);
  const [a, b] = [await join("a"), await join("b")];
  for (const topic of ["kachel/a/local/sensor", "kachel/a/records"]) {
    for (let n = 0; n < 6; n++) await a.send(topic, Buffer.alloc(bytes, "x"));
  }
  await b.send("kachel/b/records", "other");
  clock.advance(MINUTE);
  await a.send("kachel/a/records", "later");
  await until(() => expect(backEnd.heard.slice(3)).toEqual(["kachel/b/records other", "kachel/a/records later"]));
});

test("a backlog of 60 uploads of the edge's largest size passes at once", async () => {
  const { join, backEnd } = await start();
  const a = await join("a");
  for (let n = 1; n <= 60; n++) {
    await Promise.all([once(backEnd, "message"), a.send("kachel/a/records", Buffer.alloc(256 * 1024))]);
  }
  expect(backEnd.heard).toHaveLength(60);
});

test("connections, attempts, subscriptions and retained messages are limited", async () => {
  const { join, clock } = await start({ connectionsPerMinute: 17 });
  const [a] = await Promise.all(Array.from({ length: 16 }, () => join("a")));
  await expect(join("a")).rejects.toThrow(/unavailable/i);
  await expect(join("b")).rejects.toThrow();
  clock.advance(MINUTE);
  await join("b");

  await a.send("kachel/a/local/large", Buffer.alloc(4097), { retain: true });
  for (let n = 0; n < 70; n++) await a.send(`kachel/a/local/${n}`, "kept", { retain: true });
  const filters = ["large", ...Array(255).keys()].map((name) => `kachel/a/local/${name}`);
  await a.subscribeAsync(filters, { qos: 1 });
  await expect(a.subscribeAsync("kachel/a/ack")).rejects.toThrow();
  await a.unsubscribeAsync(filters[0]);
  await a.subscribeAsync("kachel/a/ack");
  await until(() =>
    expect(a.heard.sort()).toEqual(
      filters
        .slice(1, 65)
        .map((topic) => `${topic} kept`)
        .sort(),
    ),
  );
});

test("a stranger who announces a 1 MiB CONNECT is dropped without waiting for it", async () => {
  const socket = connect(Number(new URL((await start()).url).port), "127.0.0.1").resume();
  socket.write(Buffer.from([0x10, 0x80, 0x80, 0x40]));
  await once(socket, "close", { signal: AbortSignal.timeout(20_000) });
  expect(socket.bytesRead).toBe(0);
});
