import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { confinesDevices, connectAs, expectNowhere } from "./support/access.ts";
import { startRole } from "./support/cluster.ts";
import { kachelHere } from "./support/in-process.ts";
import { freePort, scratchFolder, settingsFile, startKachel, until } from "./support/kachel.ts";
import { natsServer, startNats } from "./support/nats.ts";
import { postgres, postgresForSuite } from "./support/postgres.ts";

const server = postgresForSuite();
const run = async (file, ...args) => JSON.parse((await kachelHere([...args, "--json", "-c", file])).stdout);

/** Adds each user, a home or a device, and gives their secrets. */
async function admit(file, ...users) {
  const secrets = {};
  for (const user of users) {
    const names = user.split(".");
    secrets[user] = (await run(file, "cloud", names.length > 1 ? "device" : "home", "add", ...names)).secret;
  }
  return secrets;
}

const joinAt = (broker, secrets) => (user, options) => connectAs(`mqtt://${broker}`, user, secrets[user], options);

/** `a_` is there because _ is a wildcard to SQL's LIKE. */
const USERS = ["a_", "a_.grid", "a_.plug", "ab", "ab.grid"];

async function confinesAndRevokes({ file, broker }, secrets) {
  const join = joinAt(broker, secrets);
  await expect(join("a_.grid", { password: secrets.a_ })).rejects.toThrow(/not authorized/i);
  await expect(join("a_", { password: secrets["a_.grid"] })).rejects.toThrow(/not authorized/i);
  const neighbour = await join("ab.grid");
  await expect(neighbour.subscribeAsync("kachel/a_/receipts")).rejects.toThrow();
  const { thermostat, grid, plug } = await confinesDevices("a_", join);
  const connected = () => [thermostat, grid, plug, neighbour].map((client) => client.connected);

  await run(file, "cloud", "device", "revoke", "a_", "plug");
  await until(() => expect(connected()).toEqual([true, true, false, true]));
  expect(await run(file, "cloud", "home", "revoke", "a_")).toEqual({ revoked: "a_", devices: ["a_.grid"] });
  await until(() => expect(connected()).toEqual([false, false, false, true]));
  await admit(file, "a_");
  await expect(join("a_.grid")).rejects.toThrow(/not authorized/i);
  expect(await run(file, "cloud", "device", "list", "a_")).toMatchObject([
    { home: "a_", device: "grid", username: "a_.grid", revokedAt: expect.any(String) },
    { device: "plug", revokedAt: expect.any(String) },
  ]);
  expect((await run(file, "cloud", "home", "list")).map(({ home }) => home).sort()).toEqual(["a_", "ab"]);
  expect((await kachelHere(["cloud", "device", "acl", "-c", file])).stdout.match(/^user .*/gm)).toEqual([
    "user ab.grid",
  ]);
  await joinAt(broker, await admit(file, "a_.grid"))("a_.grid");
}

test("the embedded broker confines a device, and drops it when it or its home is revoked", async () => {
  const cloud = await startRole("embedded", {}, "kachel-data");
  const secrets = await admit(cloud.file, ...USERS);
  await confinesAndRevokes(cloud, secrets);
  expectNowhere(Object.values(secrets), cloud.file, cloud);
});

test.skipIf(!natsServer || !postgres)("so does a gateway, with logins that were moved to PostgreSQL", async () => {
  const [dataDir, bus] = [scratchFolder(), await startNats()];
  onTestFinished(() => bus.stop());
  const secrets = await admit(settingsFile({ dataDir }), ...USERS);
  const cloud = { nats: { servers: bus.servers, replicas: 1 }, database: { url: await server.newDatabase() } };
  await run(settingsFile({ dataDir, cloud }), "cloud", "migrate");
  const [gateway] = await Promise.all([startRole("gateway", cloud), startRole("worker", cloud)]);
  await confinesAndRevokes(gateway, secrets);
});

test("a device that floods uses up only its own allowance", async () => {
  const cloud = await startRole("embedded", { limits: { messagesPerMinute: 2 } });
  const join = joinAt(cloud.broker, await admit(cloud.file, "a", "a.loud", "a.quiet"));
  const [thermostat, loud, quiet] = [await join("a"), await join("a.loud"), await join("a.quiet")];
  const heard = [];
  await thermostat.on("message", (_, payload) => heard.push(`${payload}`)).subscribeAsync("kachel/a/meters");
  for (let n = 0; n < 20; n++) await loud.publishAsync("kachel/a/meters", "loud", { qos: 1 });
  await cloud.said("over the rate limit");
  await quiet.publishAsync("kachel/a/meters", "quiet", { qos: 1 });
  await until(() => expect(heard).toContain("quiet"));
});

test("over HTTP a device sends meter files for its home, and nothing else", async () => {
  const { file, url } = await startRole("embedded", {});
  const secrets = await admit(file, "a", "b", "a.grid");
  const call = (user, method, path, body) =>
    fetch(`${url}/api/${path}`, {
      method,
      body,
      headers: {
        authorization: `Basic ${btoa(`${user}:${secrets[user]}`)}`,
        ...(body && { "content-type": "application/octet-stream" }),
      },
    });
  const csv = "time,kWh\n2024-01-01T00:00Z,1\n2024-01-01T01:00Z,2\n2024-01-01T02:00Z,1\n";
  const upload = (home) => call("a.grid", "POST", `homes/${home}/energy/uploads?name=meter.csv`, csv);
  const { id } = await (await upload("a")).json();
  expect(await (await call("a.grid", "POST", `homes/a/energy/uploads/${id}/import`)).json()).toMatchObject({
    readings: 3,
  });
  const [meter] = await (await call("a", "GET", "homes/a/energy/meters")).json();
  for (const [method, path, status] of [
    ["GET", "homes/a", 403],
    ["GET", "homes/a/history", 403],
    ["GET", "homes/a/energy/export", 403],
    ["DELETE", `homes/a/energy/meters/${meter.id}`, 403],
    ["POST", "homes/a/sets/1/restore", 403],
    ["GET", "homes", 401],
  ]) {
    expect((await call("a.grid", method, path)).status, path).toBe(status);
  }
  expect((await upload("b")).status).toBe(401);
  await run(file, "cloud", "home", "revoke", "a");
  expect((await upload("a")).status).toBe(401);
});

test("under kachel home a device needs no credential of the home's, and comes back from a backup", async () => {
  const [old, backup, port] = [settingsFile({}), join(scratchFolder(), "backup"), await freePort()];
  const secrets = await admit(old, "home.grid", "home.lost");
  await run(old, "cloud", "device", "revoke", "home", "lost");
  await run(old, "backup", backup);
  const file = settingsFile({ dryRun: true, http: { port: 0 }, cloud: { listen: { port } } });
  await run(file, "restore", backup);
  await startKachel(["home", "-c", file]).said("the back end is running");
  const connect = joinAt(`127.0.0.1:${port}`, secrets);
  const grid = await connect("home.grid");
  await expect(connect("home.lost")).rejects.toThrow(/not authorized/i);
  await run(file, "cloud", "home", "revoke", "home");
  await until(() => expect(grid.connected).toBe(false));
});

test("a mistake in a device command is named, and changes nothing", async () => {
  const file = settingsFile({});
  await admit(file, "kachel", "kachel.grid", "gone");
  await run(file, "cloud", "home", "revoke", "gone");
  const before = await run(file, "cloud", "device", "list");
  for (const [args, expected] of [
    [["add", "kachel", "grid"], "revoke it first"],
    [["add", "kachel", "cloud"], "the back end's name"],
    [["add", "kachel", "a/#\nuser b"], "not a device's name"],
    [["add", "kachel.grid", "x"], "not a home's id"],
    [["add", "gone", "grid"], "kachel cloud home add gone"],
    [["revoke", "kachel", "other"], "No such device"],
    [["acl", "kachel", "other"], "No such device"],
  ]) {
    const { code, stdout, stderr } = await kachelHere(["cloud", "device", ...args, "-c", file]);
    expect([code, stdout, stderr]).toEqual([1, "", expect.stringContaining(expected)]);
  }
  expect(await run(file, "cloud", "device", "list")).toEqual(before);
});

test("a new login is not sent to port 0", async () => {
  const file = settingsFile({ cloud: { listen: { port: 0 } } });
  for (const words of ["device add home grid", "home add elm-12"]) {
    expect(await kachelHere(["cloud", ...words.split(" "), "-c", file])).toMatchObject({
      stdout: expect.stringContaining("mqtt://ADDRESS:PORT"),
      stderr: expect.stringContaining("Set a fixed one"),
    });
  }
});
