import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseEnv } from "node:util";
import { expect, test } from "vitest";
import { loadSettings } from "../cli/settings/load.ts";
import { installed } from "./support/installed.ts";
import { scratchFolder } from "./support/kachel.ts";

const pathOf = (name) => fileURLToPath(new URL(`../deploy/cluster/${name}`, import.meta.url));
const shipped = (name) => readFileSync(pathOf(name), "utf8");
const nats = installed("nats-server");

test("the cluster's settings load with their secrets", () => {
  const { cloud } = loadSettings(pathOf("kachel.yaml"), parseEnv(shipped("secrets.env")));
  expect(cloud.database.url).toMatch(/^postgres:/);
  expect(cloud.nats).toMatchObject({ username: "kachel", password: "PASSWORD", replicas: 3 });
});

test.skipIf(!nats)("the NATS configuration is valid only once its passwords are filled in", () => {
  function check(text) {
    const env = { ...parseEnv(text), NATS_STORE: "/var/lib/kachel-nats" };
    return spawnSync(nats, ["-t", "-c", pathOf("nats-server.conf")], { env }).status;
  }
  expect(check(shipped("nats.env"))).toBe(1);
  expect(check(shipped("nats.env").replaceAll("#NATS_", "NATS_"))).toBe(0);
});

test.skipIf(!installed("systemd-analyze"))("the cluster's units pass systemd-analyze verify", () => {
  for (const name of ["kachel-gateway.service", "kachel-worker.service", "kachel-nats.service"]) {
    const file = join(scratchFolder(), name);
    writeFileSync(file, shipped(name).replace(/^ExecStart=\S+/m, `ExecStart=${process.execPath}`));
    const { status, stderr } = spawnSync("systemd-analyze", ["verify", "--recursive-errors=no", file]);
    expect(status, String(stderr)).toBe(0);
  }
});
