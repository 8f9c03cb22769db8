import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { EdgeStore } from "../edge/store/store.ts";
import { createDeviceTree, deviceTreeAvailable } from "./support/device-tree.ts";
import { installed } from "./support/installed.ts";
import { apiAt, freePort, settingsFile, startKachel, until } from "./support/kachel.ts";

async function coldHouse() {
  const tree = createDeviceTree();
  onTestFinished(() => tree.remove());
  tree.setDs18b20("28-000000000001", 17);
  const port = await freePort();
  const file = settingsFile({ strategy: "classic", intervalSeconds: 0.02, http: { port }, dataDir: "data" });
  const [api, data] = [apiAt(port), join(dirname(file), "data")];
  fs.mkdirSync(data);
  const storageAlarms = (codes) =>
    until(async () => expect((await api.get("status")).alarms.filter((code) => /^STOR/.test(code))).toEqual(codes));
  const hold = async (celsius) => {
    await until(() => api.put("schedule", []));
    expect((await api.put("target", { celsius })).status).toBe(200);
  };
  return { tree, file, api, data, storageAlarms, hold, heats: () => until(() => expect(tree.pinLevel()).toBe(1)) };
}

describe.skipIf(!deviceTreeAvailable() || !installed("nsenter"))("the built edge heats on", () => {
  test("with a disk that is full, then read-only, and writes what it held afterwards", async () => {
    const { tree, file, api, data, storageAlarms, hold, heats } = await coldHouse();
    const mounted = (command, args, options) =>
      tree.spawn("sh", ["-c", 'mount -n -t tmpfs -o size=4m tmpfs "$0" && exec "$@"', data, command, ...args], options);
    const edge = startKachel(["edge", "-c", file], { tree: { spawn: mounted }, speed: 900 });
    const enter = ["-t", String(edge.child.pid), "-U", "-m", "--preserve-credentials", "sh", "-c"];
    const inside = (script) => execFileSync("nsenter", [...enter, script, data], { maxBuffer: 2 ** 24 });
    await hold(10);

    inside('cat /dev/zero > "$0/filler" 2> /dev/null; true');
    await hold(22);
    await storageAlarms(["STORAGE_FAILED"]);
    await heats();
    const before = (await api.get("status")).cloud.backlog;
    await until(async () => expect((await api.get("status")).cloud.backlog).toBeGreaterThan(before + 3));
    const held = (await api.get("status")).cloud.backlog;
    inside('rm "$0/filler"');
    await storageAlarms([]);

    edge.child.kill("SIGSTOP");
    const files = inside('tar -C "$0" -c edge.db edge.db-wal');
    await edge.stop("SIGKILL");
    execFileSync("tar", ["-C", data, "-x"], { input: files });
    const store = EdgeStore.open(join(data, "edge.db"));
    const seqs = store.pending(held, 1e9).map(({ seq }) => seq);
    store.close();
    expect(seqs).toEqual(Array.from({ length: held }, (_, i) => i + 1));

    const again = startKachel(["edge", "-c", file], { tree, speed: 900 });
    await until(async () => expect((await api.get("status")).target).toBe(22));
    await again.stop();
    const script = 'mount -n --bind "$0" "$0" && mount -n -o remount,bind,ro "$0" && exec "$@"';
    const readOnly = (command, args, options) => tree.spawn("sh", ["-c", script, data, command, ...args], options);
    startKachel(["edge", "-c", file], { tree: { spawn: readOnly }, speed: 900 });
    await storageAlarms(["STORAGE_FAILED"]);
    expect((await api.get("status")).target).toBe(22);
    await heats();
  });

  test("at the owner's target when its database is ruined", async () => {
    const { tree, file, api, data, storageAlarms, hold, heats } = await coldHouse();
    const edge = startKachel(["edge", "-c", file], { tree });
    await hold(23.5);
    await edge.stop();
    const rubbish = "rubbish ".repeat(2000);
    fs.writeFileSync(join(data, "edge.db"), rubbish);
    startKachel(["edge", "-c", file], { tree, speed: 900 });
    await storageAlarms(["STORAGE_CORRUPT"]);
    expect([(await api.get("status")).target, await api.get("schedule")]).toEqual([23.5, []]);
    await heats();
    expect(fs.readFileSync(join(data, "edge.db.damaged-1"), "utf8")).toBe(rubbish);
  });
});
