import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { installed } from "./support/installed.ts";
import { apiAt, freePort, kachel, scratchFolder, settingsFile, startKachel } from "./support/kachel.ts";

const openssl = installed("openssl");
const failure = (text) => ({ code: 1, stdout: "", stderr: expect.stringContaining(text) });

async function edge(http = {}) {
  const port = await freePort();
  const file = settingsFile({ dryRun: true, http: { port, ...http } });
  await startKachel(["edge", "-c", file]).said("the thermostat is running");
  const run = (...args) => kachel([...args, "-c", file]);
  const lock = () => kachel(["password", "set", "-c", file], { input: "warm feet at last\n" });
  return { port, run, lock };
}

test("status and set reach the running thermostat, in the owner's unit, also behind a password", async () => {
  const { port, run, lock } = await edge();
  expect((await run("set", "21,5")).stdout).toMatch(/Target +21\.5 °C \(set by hand until /);
  expect((await apiAt(port).get("status")).target).toBe(21.5);

  const url = `http://127.0.0.1:${port}`;
  const body = JSON.stringify({ unit: "F", name: "Attic\u001b[2J" });
  await fetch(`${url}/api/preferences`, { method: "PATCH", headers: { "content-type": "application/json" }, body });
  await lock();
  const { stdout } = await run("set", "73F");
  expect(stdout).toMatch(/Target +73 °F/);
  expect(stdout).toContain("Attic [2J");
  expect(JSON.parse((await run("set", "off", "--json")).stdout).mode).toBe("off");

  const [good, bad] = [join(scratchFolder(), "good"), join(scratchFolder(), "bad")];
  writeFileSync(good, (await run("token", "add", "shell")).stdout);
  writeFileSync(bad, "shell.wrong");
  expect(await run("status", "--url", url)).toEqual(failure("needs a token"));
  expect(await run("status", "--url", url, "--token-file", bad)).toEqual(failure("refuses the token"));
  expect((await run("set", "schedule", "--url", url, "--token-file", good)).stdout).toMatch(/Target .*\(schedule\)/);
}, 120_000);

test("a stopped thermostat and a wrong target are named, and nothing is written", async () => {
  const file = settingsFile({ http: { port: await freePort() } });
  expect(await kachel(["status", "-c", file])).toEqual(failure("Kachel is not running at http://127.0.0.1:"));
  for (const target of ["35", "21F", "70C", "warm"]) {
    expect(await kachel(["set", target, "-c", file])).toEqual(failure("Give 5 to 30"));
  }
  expect(readdirSync(dirname(file))).toEqual(["kachel.yaml"]);
}, 60_000);

test.skipIf(!openssl)(
  "over TLS the certificate in the settings is trusted, whatever its name, and no other",
  async () => {
    const folder = scratchFolder();
    const tls = { cert: join(folder, "cert.pem"), key: join(folder, "key.pem") };
    const args = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=kachel.local".split(" ");
    const certify = () => execFileSync(openssl, [...args, "-out", tls.cert, "-keyout", tls.key], { stdio: "ignore" });
    certify();
    const { run } = await edge({ tls });
    expect(JSON.parse((await run("status", "--json")).stdout).dryRun).toBe(true);
    certify();
    expect(await run("status")).toEqual(failure("certificate"));
  },
  60_000,
);
