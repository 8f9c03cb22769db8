import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { request as http } from "node:http";
import { request as https } from "node:https";
import { dirname, join } from "node:path";
import { json } from "node:stream/consumers";
import { connectAsync } from "mqtt";
import { expect, onTestFinished, test } from "vitest";
import { installed } from "./support/installed.ts";
import { apiAt, freePort, kachel, scratchFolder, settingsFile, startKachel, until } from "./support/kachel.ts";
import { mosquitto, startMosquitto } from "./support/mosquitto.ts";
import { aRun, uploadOf } from "./support/uploads.ts";

const openssl = installed("openssl");
const EDGE = { dryRun: true, logLevel: "debug" };
const proxied = { "x-forwarded-for": "192.0.2.7" };

const run = async (file, ...args) => JSON.parse((await kachel([...args, "--json", "-c", file])).stdout);

function call(url, { method = "GET", headers = {}, body, ca } = {}) {
  return new Promise((resolve, reject) => {
    const options = {
      method,
      ca,
      agent: false,
      headers: { ...(body && { "content-type": "application/json" }), ...headers },
    };
    (ca ? https : http)(url, options, async (response) => {
      const [setCookie] = response.headers["set-cookie"] ?? [];
      resolve({ status: response.statusCode, body: await json(response), setCookie, cookie: setCookie?.split(";")[0] });
    })
      .on("error", reject)
      .end(body && JSON.stringify(body));
  });
}

function expectNowhere(secrets, file, ...services) {
  const folder = join(dirname(file), "kachel-data");
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  const stored = paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path, "latin1"));
  const everything = [...stored, ...services.map(({ output }) => output)].join();
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
}

function certificate() {
  const folder = scratchFolder();
  const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const args = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext".split(" ");
  execFileSync(openssl, [...args, "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key], { stdio: "ignore" });
  return { cert, key };
}

async function connectAs(url, username, password, options = {}) {
  const client = await connectAsync(url, { username, password, reconnectPeriod: 0, ...options }, false);
  onTestFinished(() => client.endAsync(true));
  const topics = [];
  client.on("error", () => {}).on("message", (topic) => topics.push(topic));
  return Object.assign(client, { topics });
}

test("first start from a phone, then sessions, tokens, a restart and a new password", async () => {
  const port = await freePort();
  const file = settingsFile({ ...EDGE, http: { port } });
  const api = (path, options) => call(`http://127.0.0.1:${port}/api/${path}`, options);
  const status = async (headers) => (await api("status", { headers })).status;
  const put = (body) => api("password", { method: "PUT", headers: proxied, body });
  const first = startKachel(["edge", "-c", file]);
  await until(async () => expect(await status()).toBe(200));
  expect((await api("session")).body).toEqual({ loginRequired: false, loggedIn: false, passwordSet: false });
  expect(await status({ host: "other.example" })).toBe(403);
  expect(await status({ origin: "http://other.example" })).toBe(403);
  expect(await status(proxied)).toBe(401);

  const { setupCode } = await run(file, "password");
  expect(statSync(join(dirname(file), "kachel-data/access-edge/setup-code.json")).mode & 0o777).toBe(0o600);
  expect((await put({ password: "first password" })).body.code).toBe("WRONG_SETUP_CODE");
  const { cookie, setCookie } = await put({ password: "first password", setupCode: setupCode.toLowerCase() });
  expect(setCookie).toMatch(/HttpOnly; SameSite=Strict/);
  expect((await put({ password: "other password", setupCode })).body.code).toBe("WRONG_PASSWORD");
  expect([await status(), await status({ cookie, ...proxied })]).toEqual([401, 200]);

  const { token } = await run(file, "token", "add", "script");
  const bearer = { authorization: `Bearer ${token}` };
  expect([await status(bearer), await status({ authorization: `Bearer ${token}x` })]).toEqual([200, 401]);
  expect(await run(file, "token", "list")).toEqual([{ name: "script", createdAt: expect.any(String) }]);
  await run(file, "token", "revoke", "script");
  expect(await status(bearer)).toBe(401);

  await first.stop();
  const second = startKachel(["edge", "-c", file]);
  await until(async () => expect(await status({ cookie })).toBe(200));
  const changed = await put({ password: "second password", oldPassword: "first password" });
  expect([await status({ cookie }), await status({ cookie: changed.cookie })]).toEqual([401, 200]);
  expect((await kachel(["password", "set", "-c", file], { input: "third password\n" })).code).toBe(0);
  expect(await status({ cookie: changed.cookie })).toBe(401);
  const again = await api("session", { method: "POST", body: { password: "third password" } });
  expect(await status({ cookie: again.cookie })).toBe(200);
  await api("session", { method: "DELETE", headers: { cookie: again.cookie } });
  expect(await status({ cookie: again.cookie })).toBe(401);
  const secrets = [setupCode, token, cookie.split("=")[1], "first password", "other password", "third password"];
  expectNowhere(secrets, file, first, second);
});

/** What every broker must do for two homes, with the back end running. */
async function keepsHomesApart(url, secrets) {
  await expect(connectAs(url)).rejects.toThrow(/not authorized/i);
  await expect(connectAs(url, "a", secrets.b)).rejects.toThrow(/not authorized/i);
  await expect(connectAs(url, "kachel.cloud", secrets.a)).rejects.toThrow(/not authorized/i);
  const a = await connectAs(url, "a", secrets.a, { clientId: "pi" });
  const b = await connectAs(url, "b", secrets.b, { clientId: "pi" });
  await a.subscribeAsync(["kachel/a/ack", "kachel/a/set", "kachel/a/local/#"], { qos: 1 });
  // One broker refuses these, and the other grants them but delivers nothing.
  for (const filter of ["#", "kachel/+/ack", "kachel/a/#", "$SYS/#"]) await b.subscribeAsync(filter).catch(() => {});
  for (const topic of ["records", "set", "ack", "local/x"]) {
    await b.publishAsync(`kachel/a/${topic}`, uploadOf([aRun()], 9), { qos: 1, retain: true });
  }
  await a.publishAsync("kachel/a/set", "{}", { qos: 1 });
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

test("the embedded broker keeps homes apart, and drops a revoked one", async () => {
  const port = await freePort();
  const [file, url] = [settingsFile({ logLevel: "debug", cloud: { listen: { port } } }), `mqtt://127.0.0.1:${port}`];
  const cloud = startKachel(["cloud", "-c", file]);
  const secrets = {};
  for (const home of ["a", "b"]) secrets[home] = (await run(file, "cloud", "home", "add", home)).secret;
  expect((await kachel(["cloud", "home", "add", "a", "-c", file])).stderr).toMatch(/revoke it first/);
  await cloud.said("the back end is running");
  const { a, b } = await keepsHomesApart(url, secrets);

  await run(file, "cloud", "home", "revoke", "a");
  await until(() => expect([a.connected, b.connected]).toEqual([false, true]));
  await expect(connectAs(url, "a", secrets.a)).rejects.toThrow(/not authorized/i);
  const listed = await run(file, "cloud", "home", "list");
  expect(listed).toMatchObject([
    { home: "a", revokedAt: expect.any(String) },
    { home: "b", revokedAt: null },
  ]);
  expectNowhere(Object.values(secrets), file, cloud);
});

const shipped = (name) => readFileSync(new URL(`../deploy/mosquitto/${name}`, import.meta.url), "utf8");

test("the shipped ACL is the one that the embedded broker follows", async () => {
  expect(shipped("kachel.acl")).toBe((await kachel(["cloud", "acl"])).stdout);
});

test.skipIf(!mosquitto)("Mosquitto keeps homes apart with the shipped files", async () => {
  const [folder, secrets] = [scratchFolder(), { a: "secret-of-a", b: "secret-of-b" }];
  const password = "p@ss:word/of the cloud";
  writeFileSync(join(folder, "kachel.acl"), shipped("kachel.acl"));
  writeFileSync(join(folder, "kachel.passwords"), "");
  for (const user of Object.entries({ ...secrets, "kachel.cloud": password })) {
    execFileSync(installed("mosquitto_passwd"), ["-b", join(folder, "kachel.passwords"), ...user]);
  }
  const broker = await startMosquitto({ config: shipped("kachel.conf").replaceAll("/etc/mosquitto", folder) });
  onTestFinished(() => broker.stop());
  const url = broker.url.replace("//", `//kachel.cloud:${encodeURIComponent(password)}@`);
  const file = settingsFile({ logLevel: "debug", cloud: { broker: { url } } });
  const cloud = startKachel(["cloud", "-c", file]);
  await cloud.said("connected to the broker");
  await keepsHomesApart(broker.url, secrets);
  expectNowhere([password, encodeURIComponent(password)], file, cloud);
});

test.skipIf(!openssl)("HTTP and MQTT speak TLS, and an edge trusts only its own ca", async () => {
  const [tls, port, mqttPort] = [certificate(), await freePort(), await freePort()];
  const ca = join(scratchFolder(), "ca.pem");
  const broker = { url: `mqtts://127.0.0.1:${mqttPort}`, username: "home", ca };
  const file = settingsFile({ ...EDGE, http: { port, tls }, broker, cloud: { listen: { port: mqttPort, tls } } });
  const { secret } = await run(file, "cloud", "home", "add", "home");
  const cloud = startKachel(["cloud", "-c", file]);
  await cloud.said("the back end is running");
  await expect(connectAs(`mqtt://127.0.0.1:${mqttPort}`, "home", secret)).rejects.toThrow();

  const env = { KACHEL_BROKER_PASSWORD: secret };
  const wary = startKachel(["edge", "-c", file], { env });
  for (const text of ["ca file", "self-signed certificate", "the thermostat is running"]) await wary.said(text);
  await wary.stop();
  copyFileSync(tls.cert, ca);
  const edge = startKachel(["edge", "-c", file], { env });
  const api = (path, options) => call(`https://127.0.0.1:${port}/api/${path}`, { ca: readFileSync(ca), ...options });
  await until(async () => expect((await api("status")).body.cloud.connected).toBe(true));
  expect((await api("password", { method: "PUT", body: { password: "over the wire" } })).setCookie).toContain("Secure");
  expectNowhere([secret, readFileSync(tls.key, "utf8").split("\n")[1]], file, cloud, wary, edge);
  expect(await cloud.stop()).toBe(0);
});

test("kachel home connects to its back end with no set-up, on port 0", async () => {
  const port = await freePort();
  startKachel(["home", "-c", settingsFile({ ...EDGE, http: { port }, cloud: { listen: { port: 0 } } })]);
  await until(async () => expect((await apiAt(port).get("status")).cloud.connected).toBe(true));
});

test.each([
  ["broker: { url: 'http://me:hush-hush@127.0.0.1' }", /broker.url/],
  ['http: { tls: { cert: /none.pem, key: "-----BEGIN\\nhush-hush" } }', /absolute path/],
])("a mistake in %s is named without the secret", async (line, expected) => {
  const file = settingsFile({});
  writeFileSync(file, line);
  const { stderr } = await kachel(["token", "list", "-c", file]);
  expect(stderr).toMatch(expected);
  expect(stderr).not.toContain("hush");
});
