import { EventEmitter } from "node:events";
import { expect, onTestFinished } from "vitest";
import { NO_RELAY } from "../../edge/boiler/gpio.ts";
import { withValves } from "../../edge/rooms/valves/hardware.ts";
import { edgeSettingsSchema } from "../../edge/settings.ts";
import { ManualClock, SECOND } from "../../shared/clock.ts";
import { createLog } from "../../shared/process/log.ts";
import { ZigbeeBridge } from "./zigbee-valves.ts";

const STEP = 10 * SECOND;
export const TOPIC = "zigbee2mqtt/first floor/bath";

/** Kachel's driver and one simulated valve, with no broker between them. Time passes only in `run`. */
export function valveBench(kind, { valve: more = {}, room = {}, home = {}, custody = {}, prepare = () => {} } = {}) {
  const clock = new ManualClock(0);
  const sent = [];
  const mqtt = Object.assign(new EventEmitter(), {
    connected: true,
    subscribe: (_topics, _options, done) => done(),
    publish(topic, payload, options) {
      sent.push({ topic, ...options });
      bridge.receive(topic, payload);
    },
  });
  const hear = (topic, body, retain = false) => {
    const payload = Buffer.from(typeof body === "string" ? body : JSON.stringify(body));
    if (mqtt.connected) mqtt.emit("message", topic, payload, { retain });
  };
  const bridge = new ZigbeeBridge({ "first floor/bath": kind }, clock, (...message) => bench.carry(...message));
  const [device] = bridge.all;
  const valves = [{ type: "zigbee2mqtt", topic: TOPIC, ...more }];
  const settings = edgeSettingsSchema.parse({
    rooms: [{ id: "bath", sensors: [{ type: "mqtt", topic: "bath" }], valves, ...room }],
    ...home,
  });
  const heating = { relay: NO_RELAY, read: async () => ({}), close: async () => {} };
  const hardware = withValves(heating, settings, { mqtt, clock, log: createLog("silent") }, custody);
  const valve = hardware.valves.get("bath")?.[0];
  const bench = {
    clock,
    mqtt,
    sent,
    hear,
    /** What brings the bridge's messages to Kachel. */
    carry: hear,
    bridge,
    device,
    hardware,
    order: { open: true, restedMilliseconds: 0, target: 20, inside: 19.8 },
    state: undefined,
    dials: [],
    problems: new Set(),
    /** The steps at which it was counted open, and was not. */
    lies: 0,
    async run(milliseconds, order = {}) {
      Object.assign(bench.order, order);
      for (let left = milliseconds; left > 0; left -= STEP) {
        await hardware.read();
        bench.state = valve?.state();
        if (bench.state?.problem) bench.problems.add(bench.state.problem);
        if (bench.state?.open && !device.open) bench.lies++;
        bench.dials.push(...[valve?.takeDial?.() ?? []].flat());
        valve?.set({ ...bench.order });
        await bridge.idle;
        clock.advance(STEP);
        bridge.tick();
      }
    },
  };
  prepare(device);
  bridge.announce();
  onTestFinished(() => {
    mqtt.connected = false;
    expect([device.objections, sent.filter(({ retain, qos }) => retain || qos)]).toEqual([[], []]);
    return hardware.close();
  });
  return bench;
}
