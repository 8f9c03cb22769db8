import { once } from "node:events";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { createDeviceTree, deviceTreeAvailable } from "./support/device-tree.ts";
import { installed } from "./support/installed.ts";
import { apiAt, freePort, kachel, settingsFile, startKachel, until } from "./support/kachel.ts";
import { startMosquitto } from "./support/mosquitto.ts";

const PROBE = "28-000000000001";

async function coolHouse(settings) {
  const tree = createDeviceTree({ gpioBase: 512, pin: 17 });
  onTestFinished(() => tree.remove());
  // The sensors flicker in their last bit, or hours of burning would mark them as stuck.
  let flicker = 0;
  const setRoom = () => {
    flicker = 1 / 16 - flicker;
    tree.setDs18b20(PROBE, 18 + flicker);
    tree.setI2c("mcp9808", 0x18, 19 + flicker);
  };
  setRoom();
  const timer = setInterval(setRoom, 2000);
  onTestFinished(() => clearInterval(timer));
  tree.setI2c("sht3x", 0x44, 4);
  const port = await freePort();
  const file = settingsFile({
    strategy: "classic",
    intervalSeconds: 0.02,
    http: { port },
    sensors: { inside: [{ type: "ds18b20", weight: 3 }, { type: "mcp9808" }], outside: { type: "sht3x" } },
    ...settings,
  });
  return { tree, file, api: apiAt(port) };
}

/** No schedule, so that no change of target cuts a run short. */
async function holdAt(api, celsius) {
  await until(() => api.put("schedule", []));
  expect((await api.put("target", { celsius })).status).toBe(200);
}

async function closesTheLoop(url, cloud) {
  const { tree, file, api } = await coolHouse({
    broker: { url },
    cloud: { ...cloud, jobs: { score: "off", cluster: "off" } },
  });
  const { secret } = JSON.parse((await kachel(["cloud", "home", "add", "home", "--json", "-c", file])).stdout);
  const env = { KACHEL_BROKER_USERNAME: "home", KACHEL_BROKER_PASSWORD: secret };
  const edge = startKachel(["edge", "-c", file], { tree, speed: 450, env });
  await holdAt(api, 15);
  await until(() => expect(tree.pinLevel()).toBe(0));
  await holdAt(api, 19);
  await until(() => expect(tree.pinLevel()).toBe(1));
  const expected = { inside: 18.25, outside: expect.closeTo(4, 1), target: 19, setVersion: 0, alarms: [] };
  await until(async () => expect(await api.get("status")).toMatchObject(expected));

  // It has heated without a cloud so far; the backlog goes up when one appears.
  await until(async () => expect((await api.get("status")).cloud.backlog).toBeGreaterThan(14));
  startKachel(["cloud", "-c", file]);
  await until(async () => expect((await api.get("status")).cloud.backlog).toBe(0));

  await until(async () => {
    for (const job of ["score", "cluster"]) {
      const twice = await Promise.all([kachel(["cloud", job, "-c", file]), kachel(["cloud", job, "-c", file])]);
      expect(twice.map((run) => run.code)).toEqual([0, 0]);
    }
    expect((await api.get("status")).setVersion).toBeGreaterThan(0);
  });
  const learned = (await api.get("scenarios")).groups.filter((group) => group.best.runs > 0);
  expect(learned).toContainEqual(expect.objectContaining({ tempdif: expect.closeTo(0.72, 1), outtempdif: 15 }));

  await until(() => expect(tree.pinLevel()).toBe(1));
  expect(await edge.stop()).toBe(0);
  expect(tree.pinLevel()).toBe(0);
}

describe.skipIf(!deviceTreeAvailable())("edge and cloud as separate processes, on the real drivers", () => {
  test("the loop closes on the embedded broker", async () => {
    const port = await freePort();
    await closesTheLoop(`mqtt://127.0.0.1:${port}`, { listen: { port } });
  });

  test.skipIf(!installed("mosquitto"))("the loop closes on Mosquitto", async () => {
    const mosquitto = await startMosquitto();
    onTestFinished(() => mosquitto.stop());
    await closesTheLoop(mosquitto.url, { broker: { url: mosquitto.url } });
  });

  test("kachel home learns on its own job schedule, also when the broker's port is taken", async () => {
    const squatter = createServer().listen(0, "127.0.0.1");
    await once(squatter, "listening");
    onTestFinished(() => squatter.close());
    const jobs = { score: "*/5 * * * *", cluster: "*/10 * * * *" };
    const { tree, file, api } = await coolHouse({ cloud: { listen: { port: squatter.address().port }, jobs } });
    const home = startKachel(["home", "-c", file], { tree, speed: 450 });
    await holdAt(api, 19);
    await until(async () => expect((await api.get("status")).setVersion).toBeGreaterThan(0));
    expect(await home.stop()).toBe(0);
    expect(tree.pinLevel()).toBe(0);
  });
});
