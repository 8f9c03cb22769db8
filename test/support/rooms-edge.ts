import { onTestFinished } from "vitest";
import { OrderedValve } from "../../cli/simulation/ordered-valve.ts";
import { readingsOfRooms, roomIdAt, roomSettingsOf } from "../../cli/simulation/rooms.ts";
import { plainReadings } from "../../edge/readings.ts";
import { edgeSettingsSchema } from "../../edge/settings.ts";
import { ManualClock, MINUTE } from "../../shared/clock.ts";
import { scratchFolder } from "./kachel.ts";

/** The built one, which has the pages beside it. */
const { startEdge } = await import(new URL("../../dist/edge/edge.js", import.meta.url).href);

class Valve extends OrderedValve {
  /** Laid over what it says of itself. */
  fault = {};

  constructor(room) {
    super();
    this.name = `${room}-valve`;
  }

  state() {
    return { ...super.state(), ...this.fault };
  }
}

/**
 * An edge in this process, on a hand-driven clock that starts on a Monday at 13:00, when the week's target is 16 °C.
 * The rooms are `main`, `room-2` and so on. Each reads its entry in `insides`, and has a valve unless it is `bare`.
 */
export async function roomsEdge(names, { settings = {}, bare = [], dataDir = scratchFolder() } = {}) {
  const clock = new ManualClock(Date.parse("2027-01-04T12:00:00Z"));
  const [insides, logged] = [names.map(() => 19), []];
  const ids = names.map((_, index) => roomIdAt(index));
  const valves = new Map(ids.filter((id) => !bare.includes(id)).map((id) => [id, [new Valve(id)]]));
  const note = (details, message) => logged.push({ ...details, message });
  const log = { error: note, warn: note, info: note, debug() {}, child: () => log };
  let stepped: (() => void) | undefined;
  const read = async () => {
    // The step is over by the time that this fires.
    if (stepped) setImmediate(stepped);
    return { ...plainReadings(insides[0], 5), rooms: readingsOfRooms(insides) };
  };
  const usual = { timezone: "Europe/Amsterdam", intervalSeconds: 60, http: { port: 0 }, maxEarlyStartHours: 0 };
  const edge = await startEdge(edgeSettingsSchema.parse({ ...usual, rooms: roomSettingsOf(names), ...settings }), {
    ...{ clock, log, dataDir },
    openHardware: () => ({ simulated: true, relay: { set() {} }, valves, read, close: async () => {} }),
  });
  let stopped: Promise<void> | undefined;
  const stop = () => (stopped ??= edge.stop());
  onTestFinished(stop);

  const send = (route, body) => {
    const [method, path] = route.split(" ");
    const json = body && { headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
    return fetch(`${edge.url}/api/${path}`, { method, ...json });
  };
  const call = async (route, body) => (await send(route, body)).json();
  /** A step a minute. Any change of the preferences wakes the loop. */
  async function live(minutes) {
    for (let minute = 0; minute < minutes; minute++) {
      clock.advance(MINUTE);
      await Promise.all([new Promise((resolve) => (stepped = resolve)), call("PATCH preferences", { welcomed: true })]);
    }
  }
  await live(1);
  return { url: edge.url, dataDir, insides, logged, send, call, live, stop, valve: (id) => valves.get(id)[0] };
}
