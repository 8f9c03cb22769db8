import type { MqttClient } from "mqtt";
import { switchOffOverNetwork } from "../../edge/boiler/network/switch-off.ts";
import { noBrokerFor } from "../../edge/boiler/relay.ts";
import { describeRelay, type NetworkRelay } from "../../edge/boiler/relay-settings.ts";
import { systemClock } from "../../shared/clock.ts";
import { KachelError, messageOf } from "../../shared/errors.ts";
import { answerTo, relayClaim } from "./claims.ts";
import { visitRelayBroker } from "./relays.ts";
import { relayBrokersOf } from "./vet-settings.ts";

export async function switchOffOn(mqtt: MqttClient, relay: NetworkRelay): Promise<string> {
  const [name, confirmed] = [describeRelay(relay), await switchOffOverNetwork(relay, { mqtt, clock: systemClock })];
  return confirmed ? `The relay on ${name} is off.` : `Told ${name} to switch off. It does not confirm that.`;
}

/** Says what became of the relay. Throws if it may still be on. */
export async function networkRelayOff(relay: NetworkRelay, config: string | undefined): Promise<string> {
  const [name, brokers] = [describeRelay(relay), relayBrokersOf(config, process.env)];
  let cause: unknown = noBrokerFor(relay);
  for (const broker of brokers) {
    if ((await answerTo(relayClaim(relay, broker))) === undefined) continue;
    throw new KachelError("ALREADY_RUNNING", `A running Kachel controls ${name}. Stop it to switch off.`);
  }
  for (const broker of brokers) {
    try {
      return await visitRelayBroker(broker, (mqtt) => switchOffOn(mqtt, relay));
    } catch (error) {
      cause = error;
    }
  }
  const outlook = relay.withoutTimer ? "switch it off by hand" : "its timer ends that within 10 minutes";
  throw new KachelError("RELAY_FAILED", `${messageOf(cause)} If the heat is on, ${outlook}.`, { cause });
}
