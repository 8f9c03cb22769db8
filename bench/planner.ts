// What planning costs for a heat pump on prices and for a modulating boiler, beside a boiler on a relay: six weeks through
// the built `cosim`, the time of one plan, and the built `kachel edge` on a simulated OpenTherm Gateway.
// Usage: npm run bench:planner [-- DAYS [SECONDS]]

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../cli/services/free-ports.ts";
import { settingsSchema } from "../cli/settings/schema.ts";
import { houseOf, settingsFor } from "../cli/simulation/house-option.ts";
import { Rig } from "../cli/simulation/rig.ts";
import { type Heating, liveOneDay } from "../cli/simulation/season.ts";
import { DEFAULT_SCHEDULE } from "../edge/rooms/schedule.ts";
import { DAY, iso, ManualClock, SECOND, systemClock } from "../shared/clock.ts";
import { median, quantile } from "../shared/numbers.ts";
import { serveOnTcp } from "../sim/devices/gateway-ports.ts";
import { plantOf } from "../sim/devices/lived-plant.ts";
import { OpenThermBoiler } from "../sim/devices/opentherm-boiler.ts";
import { SimulatedGateway } from "../sim/devices/opentherm-gateway.ts";
import { generatedWeather } from "../sim/generated-weather.ts";
import { homeOfSpec } from "../sim/homes.ts";
import type { LivedHome } from "../sim/lived/home.ts";
import type { Refit } from "../sim/lived/refit.ts";
import { generatedMarket } from "../sim/market.ts";
import { Tally } from "../sim/tally.ts";
import { createDeviceTree } from "../test/support/device-tree.ts";
import { CosimCaller } from "./cosim-caller.ts";
import { measureEdge } from "./edge-usage.ts";
import { MACHINE, scratchFolder } from "./setup.ts";
import { timed } from "./timed.ts";

const LIMITS = { cosimSeconds: 60, planMilliseconds: 50, megabytes: 120, percent: 1 };
const START = Date.parse("2027-01-03T23:00:00Z");
const LEARNED_DAYS = 5;
const [days = 42, seconds = 60] = process.argv.slice(2).map(Number);
const weather = generatedWeather(1);

async function cosim(source: Refit): Promise<number> {
  const spec = houseOf("family", weather, source);
  const [home, clock, tally] = [homeOfSpec(spec, weather, START, 1), new ManualClock(START), new Tally()];
  const caller = new CosimCaller();
  const step: Heating["step"] = async (inside, outside, hours, told) => {
    const reply = await caller.ask(
      { time: iso(clock.now()), inside, outside, source: told?.source },
      hours,
      told?.prices,
    );
    return { on: reply.boiler, target: reply.target, flow: reply.flow ? { celsius: reply.flow } : undefined };
  };
  const market = source === "heat-pump" ? generatedMarket(1) : undefined;
  const { wall } = await timed(async () => {
    const maxFlow = settingsFor(spec).safety.maxFlowCelsius;
    await caller.ask({ timezone: weather.timezone, schedule: DEFAULT_SCHEDULE, source, maxFlow });
    for (let day = 1; day <= days; day++) await liveOneDay(home, { step }, clock, day >= 14 ? [tally] : [], market);
  });
  caller.end();
  console.log(`| ${source} | ${wall.toFixed(0)} | ${(100 * (tally.result().inBand ?? Number.NaN)).toFixed(1)} |`);
  return wall;
}

console.log(`${MACHINE}\n\n| ${days} days of cosim | seconds | % in band from day 14 |\n| --- | ---: | ---: |`);
const walls = [await cosim("boiler"), await cosim("modulating"), await cosim("heat-pump")];

// The days end now, so that the daemon carries on from them.
const [folder, from] = [scratchFolder(), Date.now() - LEARNED_DAYS * DAY];
const spec = houseOf("family", weather, "heat-pump");
const [home, clock] = [homeOfSpec(spec, weather, from, 1), new ManualClock(from)];
const own = { timezone: weather.timezone, ...settingsFor(spec) };
const rig = await Rig.open(settingsSchema.parse(own), clock, 1, folder);
const { thermostat } = rig;
const [steps, plain] = [{ planning: [] as number[], other: [] as number[] }, thermostat.step.bind(thermostat)];
thermostat.step = (readings) => {
  const [before, began, step] = [thermostat.room.controller.course, performance.now(), plain(readings)];
  steps[thermostat.room.controller.course === before ? "other" : "planning"].push(performance.now() - began);
  return step;
};
const market = generatedMarket(1);
for (let day = 0; day < LEARNED_DAYS; day++) await liveOneDay(home, rig, clock, [], market);
await rig.close();
// The first plan also compiles the planner, once for each start of the daemon.
console.log(`\nThe first step with a plan took ${steps.planning.shift()?.toFixed(0)} ms.`);
console.log("\n| a control step, ms | steps | median | 99 % | longest |\n| --- | ---: | ---: | ---: | ---: |");
for (const [name, times] of Object.entries(steps)) {
  const figures = [median(times), quantile(times, 0.99), Math.max(...times)].map((time) => time.toFixed(2));
  console.log(`| ${name} | ${times.length} | ${figures.join(" | ")} |`);
}

const gateway = new SimulatedGateway(new OpenThermBoiler(plantOf(home as LivedHome)), systemClock);
const [bridge, ticking, tree] = [
  await serveOnTcp(gateway),
  setInterval(() => gateway.advance(), SECOND),
  createDeviceTree(),
];
try {
  const [port, file] = [await freePort(), join(folder, "kachel.yaml")];
  const prices = { type: "day-night", price: 0.3, nightPrice: 0.15, nights: [{ from: "23:00", to: "07:00" }] };
  const opentherm = { host: "127.0.0.1", port: bridge.port };
  writeFileSync(
    file,
    JSON.stringify({ ...own, dataDir: folder, logLevel: "error", http: { port }, prices, opentherm }),
  );
  tree.setDs18b20("28-000000000001", home.insideReading());
  const { resident, percent, status } = await measureEdge(tree, file, port, seconds);
  assert(status.house?.inUse && status.heatSource, "the edge lacks its house model or its gateway");
  assert(resident < LIMITS.megabytes && percent < LIMITS.percent, "the edge takes too much memory or processor time");
} finally {
  clearInterval(ticking);
  await bridge.stop();
  tree.remove();
}
assert(Math.max(...steps.planning) < LIMITS.planMilliseconds, "a plan takes too long");
assert(Math.max(...walls) < (LIMITS.cosimSeconds * days) / 42, "cosim takes too long");
