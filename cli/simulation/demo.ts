import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startCloud } from "../../cloud/cloud.ts";
import { type Hardware, startEdge } from "../../edge/edge.ts";
import { plainReadings } from "../../edge/readings.ts";
import { ManualClock, SECOND } from "../../shared/clock.ts";
import { Lifetime } from "../../shared/lifetime.ts";
import { createLog } from "../../shared/log.ts";
import { generatedWeather } from "../../sim/generated-weather.ts";
import { SimulatedHome } from "../../sim/home.ts";
import { serve } from "../service.ts";
import { settingsSchema } from "../settings/schema.ts";
import { houseOf } from "./house-option.ts";

const START = Date.parse("2027-01-04T16:00:00Z");

/** Each read lets `stepSeconds` pass in the house, so simulated time keeps step with the control loop. */
function simulatedHardware(home: SimulatedHome, clock: ManualClock, stepSeconds: number): Hardware {
  let burning = false;
  const set = (on: boolean): void => {
    burning = on;
  };
  return {
    simulated: true,
    relay: { set },
    async read() {
      home.step(stepSeconds, burning);
      clock.advance(stepSeconds * SECOND);
      return plainReadings(home.insideReading(), home.outsideReading());
    },
    close: async () => set(false),
  };
}

export function runDemo({ port, speed, house }: { port: number; speed: number; house: string }): Promise<void> {
  const weather = generatedWeather(1);
  const home = new SimulatedHome(houseOf(house, weather), weather, START, 1);
  const clock = new ManualClock(START);
  const settings = settingsSchema.parse({
    home: "demo",
    timezone: weather.timezone,
    intervalSeconds: Math.min(0.5, 60 / speed),
    http: { port },
    cloud: { listen: { port: 0 } },
  });
  return serve(() =>
    Lifetime.start(async (life) => {
      const dataDir = life.own(mkdtempSync(join(tmpdir(), "kachel-demo-")), (dir) => rmSync(dir, { recursive: true }));
      const surroundings = { clock, log: createLog("warn"), dataDir };
      const cloud = life.own(await startCloud(settings.cloud, surroundings), (cloud) => cloud.stop());
      const openHardware = (): Hardware => simulatedHardware(home, clock, speed * settings.intervalSeconds);
      const edge = await startEdge(
        { ...settings, broker: { url: cloud.brokerUrl } },
        { ...surroundings, openHardware },
      );
      process.stdout.write(`A simulated home, at ${speed} times real speed: ${edge.url}/api/status\n`);
      return life.own(edge, () => edge.stop());
    }),
  );
}
