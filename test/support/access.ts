import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { connectAsync } from "mqtt";
import { expect, onTestFinished } from "vitest";
import { kachel, scratchFolder, until } from "./kachel.ts";
import { aRun, uploadOf } from "./uploads.ts";

export const run = async (file, ...args) => JSON.parse((await kachel([...args, "--json", "-c", file])).stdout);

export function expectNowhere(secrets, file, ...services) {
  const folder = join(dirname(file), "kachel-data");
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  const stored = paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path, "latin1"));
  const everything = [...stored, ...services.map(({ output }) => output)].join();
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
}

export function certificate(openssl) {
  const folder = scratchFolder();
  const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const args = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext".split(" ");
  execFileSync(openssl, [...args, "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key], { stdio: "ignore" });
  return { cert, key };
}

export async function connectAs(url, username, password, options = {}) {
  const client = await connectAsync(url, { username, password, reconnectPeriod: 0, ...options }, false);
  onTestFinished(() => client.endAsync(true));
  const topics = [];
  client.on("error", () => {}).on("message", (topic) => topics.push(topic));
  return Object.assign(client, { topics });
}

/** What every broker must do for two homes, with the back end running. */
export async function keepsHomesApart(url, secrets, options = {}) {
  await expect(connectAs(url, undefined, undefined, options)).rejects.toThrow(/not authorized/i);
  await expect(connectAs(url, "a", secrets.b, options)).rejects.toThrow(/not authorized/i);
  await expect(connectAs(url, "kachel.cloud", secrets.a, options)).rejects.toThrow(/not authorized/i);
  const a = await connectAs(url, "a", secrets.a, { ...options, clientId: "pi" });
  const b = await connectAs(url, "b", secrets.b, { ...options, clientId: "pi" });
  await a.subscribeAsync(["kachel/a/ack", "kachel/a/set", "kachel/a/set-attic", "kachel/a/local/#"], { qos: 1 });
  // One broker refuses these, and the other grants them but delivers nothing.
  for (const filter of ["#", "kachel/+/ack", "kachel/a/#", "$SYS/#"]) await b.subscribeAsync(filter).catch(() => {});
  for (const topic of ["records", "set", "set-attic", "ack", "local/x"]) {
    await b.publishAsync(`kachel/a/${topic}`, uploadOf([aRun()], 9), { qos: 1, retain: true });
  }
  for (const channel of ["set", "set-attic"]) await a.publishAsync(`kachel/a/${channel}`, "{}", { qos: 1 });
  await a.publishAsync("kachel/a/local/window", "open", { qos: 1 });
  await until(() => expect(a.topics).toEqual(["kachel/a/local/window"]));
  const acknowledged = [];
  a.on("message", (_, payload) => acknowledged.push(JSON.parse(payload).ids[0].seq));
  await until(async () => {
    await a.publishAsync("kachel/a/records", uploadOf([aRun()], 1), { qos: 1 });
    expect(new Set(acknowledged)).toEqual(new Set([1]));
  });
  await b.subscribeAsync("kachel/b/local/#");
  await b.publishAsync("kachel/b/local/last", "");
  await until(() => expect(new Set(b.topics)).toEqual(new Set(["kachel/b/local/last"])));
  return { a, b };
}

/**
 * What every broker must do for the devices `grid` and `plug` of a home, with the back end running. `join` connects
 * as a user; all of them ask for the same client ids.
 */
export async function confinesDevices(home, join) {
  const topic = (rest) => `kachel/${home}/${rest}`;
  const thermostat = await join(home, { clientId: home });
  const grid = await join(`${home}.grid`, { clientId: home });
  const plug = await join(`${home}.plug`, { clientId: home });
  await thermostat.subscribeAsync(["ack", "records", "restore", "set", "set-attic", "local/#"].map(topic), { qos: 1 });
  await grid.subscribeAsync(["receipts", "local/devices/grid/#"].map(topic), { qos: 1 });
  await plug.subscribeAsync(topic("local/devices/plug/#"), { qos: 1 });
  const junk = `kachel/${home}.grid/local/x`;
  for (const filter of [...["#", "+", "ack", "averages", "meters", "local/#", "local/devices/+/x"].map(topic), junk]) {
    await grid.subscribeAsync(filter, { qos: 1 }).catch(() => {});
  }

  const others = [
    "records",
    "restore",
    "set",
    "set-attic",
    "receipts",
    "local/set",
    "local/devices/plug/x",
    "local/devices/grids/x",
  ];
  for (const name of [...others.map(topic), junk]) await grid.publishAsync(name, uploadOf([aRun()], 9), { qos: 1 });
  await grid.publishAsync(topic("local/devices/grid/x"), "1", { qos: 1 });
  await plug.publishAsync(topic("local/devices/plug/x"), "1", { qos: 1 });
  const local = ["local/devices/grid/x", "local/devices/plug/x"].map(topic);
  await until(() => expect([thermostat.topics, plug.topics]).toEqual([local, [local[1]]]));

  await until(async () => {
    await thermostat.publishAsync(topic("records"), uploadOf([aRun()], 1), { qos: 1 });
    expect(thermostat.topics).toContain(topic("ack"));
  });
  // The last is a meter that still has the home's credential.
  const stored = [];
  grid.on("message", (_, payload) => stored.push(...(JSON.parse(payload).stored ?? [])));
  for (const [id, sender] of Object.entries({ grid, plug, thermostat })) {
    const meters = [{ name: id, unit: "W", kind: "power", value: 412 }];
    await sender.publishAsync(topic("meters"), JSON.stringify({ v: 1, id, time: Date.now(), meters }), { qos: 1 });
  }
  await until(() => expect(stored.sort()).toEqual(["grid", "plug", "thermostat"]));
  expect(new Set(grid.topics)).toEqual(new Set([local[0], topic("receipts")]));
  expect([thermostat.connected, grid.connected, plug.connected]).toEqual([true, true, true]);
  return { thermostat, grid, plug };
}
