import { type Edge, startEdge } from "../edge/edge.ts";
import { openPiHardware } from "../edge/hardware.ts";
import { Lifetime } from "../shared/lifetime.ts";
import { claim, folderClaim, pinClaim } from "./pi/claims.ts";
import { takeOverRelay } from "./pi/relay-memory.ts";
import { type Surroundings, serve, surroundingsOf } from "./service.ts";
import type { Settings } from "./settings/schema.ts";

export function startOnPi(settings: Settings, surroundings: Surroundings): Promise<Edge> {
  const { dataDir, log } = surroundings;
  const { relay, dryRun } = settings;
  return Lifetime.start(async (life) => {
    // `kachel home` picks its broker's port anew at each start, and the doctor asks for it here.
    const brokerPort = settings.broker && new URL(settings.broker.url).port;
    await claim(folderClaim(dataDir), `the data folder ${dataDir}`, life, brokerPort);
    if (!dryRun) await claim(pinClaim(relay.pin), `GPIO ${relay.pin}`, life);
    await takeOverRelay(dryRun ? null : relay, dataDir, log);
    const edge = await startEdge(settings, {
      ...surroundings,
      openHardware: (mqtt) => openPiHardware(settings, { ...surroundings, mqtt }),
    });
    life.own(edge, () => edge.stop());
    log.info({ url: edge.url, dryRun }, "the thermostat is running");
    return edge;
  });
}

export function runEdge(settings: Settings): Promise<void> {
  return serve(() => startOnPi(settings, surroundingsOf(settings)));
}
