import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { expect, onTestFinished } from "vitest";
import { loadSettings } from "../../cli/settings/load.ts";
import { type Edge, startEdge } from "../../edge/edge.ts";
import { plainReadings } from "../../edge/readings.ts";
import { EdgeStore } from "../../edge/store/store.ts";
import { kachelHere } from "./in-process.ts";
import { apiAt, freePort, settingsFile, until } from "./kachel.ts";

function clockAt(speed) {
  const [wall, origin] = [Date.now(), performance.now()];
  const monotonic = () => (performance.now() - origin) * speed;
  return { monotonic, now: () => wall + Math.round(monotonic()) };
}

/** The daemon in this process and without a sensor, so that it makes no run of its own. `rooms` are the other rooms' ids. */
export async function edgeAt(broker, rooms = []) {
  const port = await freePort();
  const file = settingsFile({
    dataDir: "data",
    dryRun: true,
    strategy: "classic",
    intervalSeconds: 0.05,
    http: { port },
    broker,
    rooms: rooms.map((id) => ({ id, sensors: [{ type: "mqtt", topic: `kachel/home/local/${id}` }] })),
  });
  const [settings, api] = [loadSettings(file, {}), apiAt(port)];
  const { dataDir } = settings;
  mkdirSync(dataDir);
  const hardware = {
    simulated: false,
    relay: { set() {} },
    read: async () => plainReadings(null, null),
    async close() {},
  };
  const inRoom = (room) => (room === "main" ? "" : `rooms/${room}/`);
  let daemon: Edge | undefined;
  const edge = {
    file,
    path: join(dataDir, "edge.db"),
    api,
    /** What it has logged since its last start. */
    output: "",
    restoreSet: (version, room = "main") =>
      fetch(`http://127.0.0.1:${port}/api/${inRoom(room)}sets/${version}/restore`, { method: "POST" }),
    setOf: async (room) => (await api.get(`${inRoom(room)}learning`)).set,
    uses: (set, room = "main") => until(async () => expect(await edge.setOf(room)).toMatchObject(set)),
    async stop() {
      await daemon?.stop();
      daemon = undefined;
    },
    /** Restarts it with more records in its outbox, and waits until they are acknowledged. */
    async live(records, { speed = 1 } = {}) {
      await edge.stop();
      const store = EdgeStore.open(edge.path);
      for (const record of records) store.enqueue(record);
      store.close();
      edge.output = "";
      const log = pino({ base: null }, { write: (line) => (edge.output += line) });
      daemon = await startEdge(settings, { clock: clockAt(speed), log, dataDir, openHardware: () => hardware });
      await until(async () => expect((await api.get("status")).cloud).toEqual({ connected: true, backlog: 0 }));
    },
  };
  onTestFinished(edge.stop);
  return edge;
}

export async function learn(file) {
  for (const job of ["score", "cluster"])
    expect(await kachelHere(["cloud", job, "-c", file])).toMatchObject({ code: 0 });
}

/** How many of those records a cloud has: samples, runs and plug readings. */
export async function countsIn(db) {
  const count = async (table, column) => {
    const rows = await db
      .selectFrom(table)
      .select(column)
      .where(column, "<", Date.UTC(2025, 6, 1))
      .execute();
    return rows.length;
  };
  return [await count("samples", "started_at"), await count("runs", "started_at"), await count("readings", "time")];
}
