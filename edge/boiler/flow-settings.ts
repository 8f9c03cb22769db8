import type { BrokerSettings } from "../../shared/wire/mqtt.ts";
import { type HeatPumpSettings, type HeatPumpSetup, heatPumpSchema } from "./heat-pump/settings.ts";
import { type OpenThermSettings, openthermSchema, placeOf } from "./opentherm/settings.ts";
import type { Safety } from "./safety.ts";

/** The gateway drops a set point after about a minute, so one step may be late or fail. */
const LONGEST_INTERVAL_SECONDS = 30;

export const flowSettings = {
  opentherm: openthermSchema.optional().describe("In place of a relay: a boiler behind an OpenTherm Gateway."),
  heatPump: heatPumpSchema
    .optional()
    .describe("In place of a relay: a heat pump that takes a flow temperature through homeBroker. See heat-pumps.md."),
};

interface Settings {
  opentherm?: OpenThermSettings | undefined;
  heatPump?: HeatPumpSettings | undefined;
  homeBroker?: BrokerSettings | undefined;
  safety: Safety;
  intervalSeconds: number;
}

/** A heat source that takes a flow temperature, with all that its driver needs. */
export type FlowDevice = { opentherm: OpenThermSettings; maxFlowCelsius: number } | HeatPumpSetup;

/** Of settings that have none of the mistakes below. */
export function flowDeviceOf({ opentherm, heatPump, homeBroker, safety }: Settings): FlowDevice | undefined {
  const maxFlowCelsius = safety.maxFlowCelsius as number;
  if (opentherm) return { opentherm, maxFlowCelsius };
  return heatPump && { heatPump, broker: homeBroker as BrokerSettings, maxFlowCelsius };
}

export function describeFlowDevice(device: FlowDevice): string {
  if ("opentherm" in device) return `the OpenTherm Gateway at ${placeOf(device.opentherm)}`;
  return `the heat pump on ${device.heatPump.topic} at ${new URL(device.broker.url).host}`;
}

/** What is wrong between the sections, each led by its key. `relayGiven` is whether the owner wrote a key of `relay`. */
export function* flowMistakesIn(settings: Settings, relayGiven: boolean): Generator<string> {
  const { opentherm, heatPump, homeBroker, safety, intervalSeconds } = settings;
  if (!opentherm && !heatPump) return;
  const [key, { maxFlowCelsius }] = [opentherm ? "opentherm" : "heatPump", safety];
  const other = opentherm && heatPump ? "heatPump" : relayGiven && "relay";
  if (other) yield `${other}: cannot go with ${key}, since Kachel drives one heat source. Remove one of the two`;
  if (maxFlowCelsius === undefined) {
    yield `safety.maxFlowCelsius: needed with ${key}. Give the highest flow temperature that your heating bears: too high a one ruins a heated floor`;
  }
  if (intervalSeconds > LONGEST_INTERVAL_SECONDS) {
    yield `intervalSeconds: must be at most ${LONGEST_INTERVAL_SECONDS} with ${key}, or a set point may lapse between two steps`;
  }
  if (heatPump && !homeBroker) yield "homeBroker: needed with heatPump. It is the broker that the heat pump is on";
  for (const name of ["lowestCelsius", "fallbackCelsius"] as const) {
    const above = (heatPump?.[name] ?? Number.NaN) > (maxFlowCelsius ?? Number.NaN);
    if (above) yield `heatPump.${name}: must not be above safety.maxFlowCelsius`;
  }
}
