import type { MqttClient } from "mqtt";
import type { AnyRelay } from "../../edge/boiler/relay-settings.ts";
import { zoneValvesOf } from "../../edge/rooms/settings.ts";
import { KachelError, messageOf } from "../../shared/errors.ts";
import type { BrokerSettings } from "../../shared/wire/mqtt.ts";
import type { Settings } from "../settings/schema.ts";
import { visitBroker } from "./check-brokers.ts";

/** Every relay in the settings, by the name that commands take. */
export function relaysOf(settings: Settings): Record<string, AnyRelay> {
  const { relay, hotWater } = settings;
  const valves = zoneValvesOf(settings).map(({ label, relay }) => [label, relay]);
  return { heating: relay, ...(hotWater?.relay && { "hot-water": hotWater.relay }), ...Object.fromEntries(valves) };
}

/** As `visitBroker`, with an error that says which broker could not be reached. */
export async function visitRelayBroker<T>(broker: BrokerSettings, use: (mqtt: MqttClient) => Promise<T>): Promise<T> {
  let connected = false;
  try {
    return await visitBroker(broker, (mqtt) => {
      connected = true;
      return use(mqtt);
    });
  } catch (cause) {
    if (connected) throw cause;
    const message = `Cannot reach the relay's broker at ${new URL(broker.url).host}: ${messageOf(cause)}.`;
    throw new KachelError("BROKER_UNREACHABLE", message, { cause });
  }
}
