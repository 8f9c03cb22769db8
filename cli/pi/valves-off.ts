import type { MqttClient } from "mqtt";
import type { NetworkRelay } from "../../edge/boiler/relay-settings.ts";
import { Bridges } from "../../edge/rooms/valves/bridge.ts";
import type { Held } from "../../edge/rooms/valves/hardware.ts";
import { RadiatorValve } from "../../edge/rooms/valves/radiator.ts";
import { SECOND, systemClock } from "../../shared/clock.ts";
import { KachelError } from "../../shared/errors.ts";
import { answerTo, relayClaim, valveClaim } from "./claims.ts";
import { switchOffOn } from "./network-relay-off.ts";
import { visitRelayBroker } from "./relays.ts";
import { relayBrokersOf } from "./vet-settings.ts";

/** With the heating's and hot water's waits, it stays within the 30 s that the units allow. */
const ANSWER_WAIT = 10 * SECOND;

type Outcome = PromiseSettledResult<string>;

async function handBack(held: readonly Held[], mqtt: MqttClient): Promise<Outcome[]> {
  const bridges = new Bridges({ mqtt, clock: systemClock });
  const valves = held.map(({ valve, celsius: left }) => {
    const line = bridges.lineTo(valve.topic);
    return { line, radiator: new RadiatorValve(valve, line, { clock: systemClock, fed: false, left }) };
  });
  let leaving = valves;
  bridges.start();
  await bridges.until(() => {
    leaving = leaving.filter(({ radiator }) => !radiator.leave());
    return leaving.length === 0;
  }, ANSWER_WAIT);
  return valves.map((valve) => {
    const { name, resting } = valve.radiator;
    const at = resting === undefined ? "" : `, for a target of ${resting} °C`;
    if (!leaving.includes(valve)) return { status: "fulfilled", value: `${name} regulates by itself${at}.` };
    const cause = valve.line.obstacle ?? "Check it at its dial.";
    const message = `${name} has not confirmed that it regulates by itself. ${cause}`;
    return { status: "rejected", reason: new KachelError("VALVE_LOST", message) };
  });
}

/** Says what became of each valve on the broker. All go at once and over one connection, since there may be dozens. */
export async function networkValvesOff(
  relays: readonly NetworkRelay[],
  radiators: readonly Held[],
  config: string | undefined,
): Promise<Outcome[]> {
  const brokers = relayBrokersOf(config, process.env);
  const claims = brokers.flatMap((broker) => [
    ...relays.map((relay) => relayClaim(relay, broker)),
    ...radiators.map(({ valve }) => valveClaim(valve, broker)),
  ]);
  if ((await Promise.all(claims.map(answerTo))).some((answer) => answer !== undefined)) {
    throw new KachelError("ALREADY_RUNNING", "A running Kachel controls them. Stop it to hand them back.");
  }
  let cause: unknown = new KachelError("NO_BROKER", "No broker is set to reach them. Set homeBroker.");
  for (const broker of brokers) {
    try {
      return await visitRelayBroker(broker, async (mqtt) => {
        mqtt.setMaxListeners(0);
        const switched = Promise.allSettled(relays.map((relay) => switchOffOn(mqtt, relay)));
        return (await Promise.all([switched, handBack(radiators, mqtt)])).flat();
      });
    } catch (error) {
      cause = error;
    }
  }
  throw cause;
}
