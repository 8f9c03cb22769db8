import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";
import { RELAYS } from "../../cli/simulation/hookups/relays.ts";
import { Guard } from "../../edge/boiler/guard.ts";
import { proveTimer } from "../../edge/boiler/network/prove.ts";
import { openRelay } from "../../edge/boiler/relay.ts";
import { anyRelaySchema } from "../../edge/boiler/relay-settings.ts";
import { safetySchema } from "../../edge/boiler/safety.ts";
import { ManualClock, SECOND } from "../../shared/clock.ts";
import { createLog } from "../../shared/process/log.ts";
import { connectBroker } from "../../shared/wire/mqtt.ts";
import { scratchFolder, until } from "./kachel.ts";
import { startMosquitto } from "./mosquitto.ts";

/** A name in zigbee2mqtt may hold a slash. */
export const KINDS = { ...RELAYS, zigbee2mqtt: { ...RELAYS.zigbee2mqtt, topic: "zigbee2mqtt/cellar/boiler" } };
export const TYPES = Object.keys(KINDS);

const STEP = 10 * SECOND;
const log = createLog("silent");

/** A way to the broker that can be cut. */
async function startCable(port) {
  const sockets = new Set();
  const cable = { whole: true, url: "", cut };
  function cut() {
    cable.whole = false;
    for (const socket of sockets) socket.destroy();
  }
  const server = createServer({ noDelay: true }, (near) => {
    if (!cable.whole) return near.destroy();
    const far = connect({ port, host: "127.0.0.1", noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from
        .on("error", () => {})
        .on("close", () => to.destroy())
        .pipe(to);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    cut();
    server.close();
  });
  cable.url = `mqtt://127.0.0.1:${server.address().port}`;
  return cable;
}

/**
 * A simulated relay on a real Mosquitto, and Kachel's driver behind the real guard. Time passes only in `run` and
 * `prove`. `relay` adds to the settings, and `device` to the device's properties.
 */
export async function relayBench(
  type,
  { relay: more = {}, device: traits = {}, faults = {}, clock = new ManualClock(0) } = {},
) {
  const { Device, ...keys } = KINDS[type];
  const written = { type, ...keys, ...more };
  const [settings, dataDir, config] = [anyRelaySchema.parse(written), scratchFolder(), "set_tcp_nodelay true"];
  let broker = await startMosquitto({ config });
  onTestFinished(() => broker.stop());
  const cable = await startCable(broker.port);
  const mqtt = connectBroker({ url: broker.url }, log, { resubscribe: false, reconnectPeriod: 50 });
  onTestFinished(() => mqtt.endAsync(true));

  async function plugIn(options = {}) {
    const device = Object.assign(new Device({ clock, topic: keys.topic, faults, ...options }), traits);
    onTestFinished(() => device.stop());
    await device.start(cable.url);
    return device;
  }

  /** A round trip on each connection, there and back, lets a command and its answer through. */
  async function settle() {
    for (const client of [mqtt, bench.device.client, bench.device.client, mqtt]) {
      if (!client.connected || client.disconnecting) continue;
      client.stream.setNoDelay(true);
      await client.unsubscribeAsync("nothing").catch(() => {});
    }
  }

  async function pass(milliseconds) {
    await settle();
    clock.advance(milliseconds);
    for (const contact of bench.device.contacts) contact.tick();
    await settle();
  }

  const connected = (state, clients = [mqtt, bench.device.client]) =>
    until(() => {
      if (clients.some((client) => client.connected !== state)) throw new Error("not yet");
    });
  const deps = { mqtt, clock, log, dataDir, pause: () => pass(SECOND / 2) };
  let guard: Guard;
  const bench = {
    written,
    settings,
    deps,
    url: broker.url,
    device: await plugIn(),
    relay: undefined,
    /** The alarm's cause after the last step, and every cause so far. */
    problem: undefined,
    problems: new Set(),
    pass,
    prove: (more = {}) => proveTimer(settings, { ...deps, tell() {}, ...more }),
    open() {
      bench.relay = openRelay(settings, deps);
      const safety = safetySchema.parse({ minOnSeconds: 30, minOffSeconds: 30, maxStartsPerHour: 20 });
      guard = new Guard(safety, bench.relay, { monotonic: clock.monotonic(), restarted: false, idleMilliseconds: 0 });
    },
    async run(wanted, milliseconds) {
      for (let left = milliseconds; left > 0; left -= STEP) {
        bench.problem = guard.pass({ monotonic: clock.monotonic(), wanted, inside: 20, outside: 5 }).relayProblem;
        if (bench.problem) bench.problems.add(bench.problem);
        await pass(STEP);
      }
    },
    async replaceDevice(options) {
      await bench.device.stop();
      bench.device = await plugIn(options);
    },
    broker: {
      kill: () => broker.stop("SIGKILL").then(() => connected(false)),
      async revive() {
        broker = await startMosquitto({ config, port: broker.port });
        await connected(true);
      },
    },
    link: {
      async kill() {
        cable.cut();
        await connected(false, [bench.device.client]);
      },
      async revive() {
        cable.whole = true;
        await connected(true);
      },
    },
  };
  await connected(true);
  return bench;
}

/** With a proven timer, and the driver open. */
export async function provenBench(type, options = {}) {
  const bench = await relayBench(type, options);
  await bench.prove();
  for (const contact of bench.device.contacts) contact.starts = 0;
  bench.open();
  return bench;
}
