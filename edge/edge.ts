import { join } from "node:path";
import type { MqttClient } from "mqtt";
import { type Clock, SECOND } from "../shared/clock.ts";
import { messageOf } from "../shared/errors.ts";
import type { Relay } from "../shared/hardware.ts";
import { createApi, listen } from "../shared/http.ts";
import { Lifetime } from "../shared/lifetime.ts";
import type { Log } from "../shared/log.ts";
import { connectBroker } from "../shared/mqtt.ts";
import { addRoutes } from "./http/routes.ts";
import { Loop } from "./loop.ts";
import type { Readings } from "./readings.ts";
import type { EdgeSettings } from "./settings.ts";
import { type Status, statusOf } from "./status.ts";
import { EdgeStore } from "./store/store.ts";
import { Sync } from "./sync.ts";
import { Thermostat } from "./thermostat.ts";

/** The real sensors and relay, or a simulated house. */
export interface Hardware {
  simulated: boolean;
  relay: Relay;
  read(): Promise<Readings>;
  /** Leaves the relay off. */
  close(): Promise<void>;
}

interface Dependencies {
  clock: Clock;
  log: Log;
  dataDir: string;
  openHardware: (homeBroker: MqttClient | undefined) => Hardware;
}

export interface Edge {
  url: string;
  stop(): Promise<void>;
}

export function edgeDatabasePath(dataDir: string): string {
  return join(dataDir, "edge.db");
}

/** Starts the daemon: control loop, upload and HTTP API. */
export function startEdge(settings: EdgeSettings, { clock, log, dataDir, openHardware }: Dependencies): Promise<Edge> {
  return Lifetime.start(async (life) => {
    const connect = (broker: EdgeSettings["broker"]): MqttClient | undefined =>
      broker && life.own(connectBroker(broker, log), (client) => client.endAsync(true));
    const cloud = connect(settings.broker);
    const store = life.own(EdgeStore.open(edgeDatabasePath(dataDir)), (store) => store.close());
    const hardware = life.own(openHardware(connect(settings.homeBroker) ?? cloud), (hardware) => hardware.close());

    const thermostat = new Thermostat(settings, {
      clock,
      random: Math.random,
      relay: hardware.relay,
      store,
      emit: (record) => store.enqueue(record),
    });
    life.own(thermostat, () => thermostat.interrupt());

    const sync = cloud && new Sync(settings.home, { client: cloud, store, log, offer: (set) => thermostat.offer(set) });
    if (sync) life.own(sync, () => sync.stop()).start();

    const loop = new Loop(settings.intervalSeconds * SECOND, async () => {
      try {
        thermostat.step(await hardware.read());
        sync?.upload();
      } catch (error) {
        log.error({ reason: messageOf(error) }, "a control step failed");
      }
    });
    await life.own(loop, () => loop.stop()).start();

    const status = (): Status =>
      statusOf(thermostat, clock.now(), {
        simulated: hardware.simulated,
        cloud: { connected: cloud?.connected ?? false, backlog: store.backlog() },
      });
    const api = life.own(await createApi("Kachel thermostat", log), (api) => api.close());
    addRoutes(api, { thermostat, status, wake: () => loop.wake() });
    return { url: await listen(api, settings.http) };
  });
}
