import type { MqttClient } from "mqtt";
import { KachelError } from "../../shared/errors.ts";
import type { Basics } from "../../shared/process/log.ts";
import { NO_RELAY, type OpenRelay, openGpioRelay } from "./gpio.ts";
import { keepTrying } from "./keep-trying.ts";
import { LeasedRelay } from "./network/lease.ts";
import { proofOf } from "./network/proofs.ts";
import { type AnyRelay, describeRelay, isNetworkRelay } from "./relay-settings.ts";

export interface RelayDeps extends Basics {
  /** The home's broker. */
  mqtt: MqttClient | undefined;
  /** Where the proofs of timers are kept. */
  dataDir?: string;
  /** What `kachel relay prove` calls it, unless it is the heating's. */
  label?: string;
}

export function noBrokerFor(relay: AnyRelay): KachelError {
  return new KachelError("NO_BROKER", `No broker is set to reach ${describeRelay(relay)}. Set homeBroker.`);
}

/**
 * Opens a relay of any type, switched off. It never throws: what is wrong comes out of `set`. `onOpen` is called once
 * Kachel has its hands on the output.
 */
export function openRelay(relay: AnyRelay, deps: RelayDeps, onOpen?: () => void): OpenRelay {
  if (!isNetworkRelay(relay)) {
    return keepTrying(() => {
      const opened = openGpioRelay(relay);
      onOpen?.();
      return opened;
    }, deps);
  }
  const { mqtt, clock, dataDir, label } = deps;
  if (!mqtt) {
    return {
      ...NO_RELAY,
      set(): void {
        throw noBrokerFor(relay);
      },
    };
  }
  const proof = dataDir === undefined ? undefined : proofOf(relay, dataDir);
  const leased = new LeasedRelay(relay, proof, { mqtt, clock, label });
  leased.start();
  onOpen?.();
  return leased;
}
