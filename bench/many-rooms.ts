// What rooms cost, beside a home of one: six weeks through the built `cosim`, the time of a control step, and the built
// `kachel edge` with a probe in each room.
// Usage: npm run bench:many-rooms [-- DAYS [SECONDS]]

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../cli/services/free-ports.ts";
import { settingsSchema } from "../cli/settings/schema.ts";
import { houseOf, settingsFor } from "../cli/simulation/house-option.ts";
import { Rig } from "../cli/simulation/rig.ts";
import { heatingOf, liveOneDayInRooms, type RoomsHeating, roomSettingsOf } from "../cli/simulation/rooms.ts";
import { DAY, iso, ManualClock } from "../shared/clock.ts";
import { median, quantile } from "../shared/numbers.ts";
import { generatedWeather } from "../sim/generated-weather.ts";
import { LivedHome } from "../sim/lived/home.ts";
import type { LivedSpec, Zone } from "../sim/lived/spec.ts";
import { zoned } from "../sim/lived/zoned.ts";
import { createDeviceTree } from "../test/support/device-tree.ts";
import { CosimCaller } from "./cosim-caller.ts";
import { measureEdge } from "./edge-usage.ts";
import { MACHINE, scratchFolder } from "./setup.ts";
import { timed } from "./timed.ts";

type Kind = "boiler" | "modulating";

const LIMITS = { cosimSeconds: 120, stepMilliseconds: 100, megabytes: 150 };
const START = Date.parse("2027-01-03T23:00:00Z");
const LEARNED_DAYS = 4;
const [days = 42, seconds = 60] = process.argv.slice(2).map(Number);
const weather = generatedWeather(1);

function homeOf(kind: Kind, count: number, start: number): { spec: LivedSpec; zones: Zone[]; home: LivedHome } {
  const spec = zoned(houseOf("family", weather, kind) as LivedSpec, kind, Math.max(2, count));
  return { spec, zones: spec.life.zoning?.zones.slice(0, count) ?? [], home: new LivedHome(spec, weather, start, 1) };
}

async function cosim(source: Kind, count: number): Promise<number> {
  const [{ spec, zones, home }, clock, caller] = [
    homeOf(source, count, START),
    new ManualClock(START),
    new CosimCaller(),
  ];
  const heating: RoomsHeating = async (insides, outside, forecast, told) => {
    const rooms = Object.fromEntries(zones.map(({ name }, zone) => [name, insides[zone]]));
    const reply = await caller.ask({ time: iso(clock.now()), outside, rooms, ...told }, forecast);
    const positions = zones.map(({ name }) => ({ target: 0, position: reply.valves?.[name] as number }));
    return { on: reply.boiler, flow: reply.flow ? { celsius: reply.flow } : undefined, rooms: positions };
  };
  const { wall } = await timed(async () => {
    const rooms = zones.map(({ name, week }) => ({ name, schedule: week }));
    await caller.ask({ timezone: weather.timezone, rooms, source, maxFlow: settingsFor(spec).safety.maxFlowCelsius });
    for (let day = 1; day <= days; day++) await liveOneDayInRooms(home, count, heating, clock);
  });
  caller.end();
  console.log(`| ${source} | ${count} | ${wall.toFixed(0)} |`);
  return wall;
}

/** The simulator has six rooms at most, so further ones are their twins. The days end now, for the daemon to carry on. */
async function steps(source: Kind, count: number, folder?: string): Promise<number> {
  const from = Date.now() - LEARNED_DAYS * DAY;
  const [{ spec, zones, home }, clock] = [homeOf(source, count, from), new ManualClock(from)];
  const names = Array.from({ length: count }, (_, index) => `Room ${index + 1}`);
  const settings = { timezone: weather.timezone, ...settingsFor(spec), rooms: roomSettingsOf(names) };
  const rig = await Rig.open(settingsSchema.parse(settings), clock, 1, folder);
  const [{ thermostat }, times, heating] = [rig, [] as number[], heatingOf(rig)];
  for (const [index, { targets }] of thermostat.rooms.entries())
    targets.setSchedule(zones[index % zones.length]?.week ?? []);
  const plain = thermostat.step.bind(thermostat);
  thermostat.step = (readings) => {
    const [began, step] = [performance.now(), plain(readings)];
    if (clock.now() > from + (LEARNED_DAYS - 2) * DAY) times.push(performance.now() - began);
    return step;
  };
  const twinned: RoomsHeating = async (insides, ...rest) => {
    const call = await heating(
      names.map((_, index) => insides[index % zones.length] as number),
      ...rest,
    );
    return { ...call, rooms: call.rooms.slice(0, zones.length) };
  };
  for (let day = 0; day < LEARNED_DAYS; day++) await liveOneDayInRooms(home, zones.length, twinned, clock);
  assert(
    thermostat.rooms.every(({ shelf }) => shelf.current.house),
    "a room lacks its model",
  );
  await rig.close();
  const figures = [median(times), quantile(times, 0.99), Math.max(...times)];
  console.log(`| ${source} | ${count} | ${figures.map((time) => time.toFixed(2)).join(" | ")} |`);
  return Math.max(...times);
}

async function edge(folder: string, count: number): Promise<number> {
  const [port, file, tree] = [await freePort(), join(folder, "kachel.yaml"), createDeviceTree()];
  const ids = Array.from({ length: count }, (_, index) => `28-${String(index + 1).padStart(12, "0")}`);
  const sensors = ids.map((id) => [{ type: "ds18b20", id }]);
  const rooms = roomSettingsOf(ids).map((room, index) => (index > 0 ? { ...room, sensors: sensors[index] } : room));
  const own = { timezone: weather.timezone, dataDir: folder, logLevel: "error", http: { port } };
  writeFileSync(file, JSON.stringify({ ...own, sensors: { inside: sensors[0] }, rooms }));
  try {
    for (const id of ids) tree.setDs18b20(id, 19);
    const { resident, status } = await measureEdge(tree, file, port, seconds);
    assert(status.house && status.rooms?.length === count, "the edge lacks its house model or its rooms");
    return resident;
  } finally {
    tree.remove();
  }
}

console.log(`${MACHINE}\n\n| ${days} days of cosim | rooms | seconds |\n| --- | ---: | ---: |`);
const walls = [await cosim("boiler", 1), await cosim("boiler", 4), await cosim("modulating", 4)];
console.log("\n| a control step, ms | rooms | median | 99 % | longest |\n| --- | ---: | ---: | ---: | ---: |");
const folder = scratchFolder();
const longest = [await steps("boiler", 1), await steps("modulating", 12), await steps("boiler", 12, folder)];
assert((await edge(folder, 12)) < LIMITS.megabytes, "the edge takes too much memory");
assert(Math.max(...longest) < LIMITS.stepMilliseconds, "a step takes too long");
assert(Math.max(...walls) < (LIMITS.cosimSeconds * days) / 42, "cosim takes too long");
