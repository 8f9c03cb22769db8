import { type Edge, startEdge } from "../edge/edge.ts";
import { openPiHardware } from "../edge/hardware.ts";
import { type Surroundings, serve, surroundingsOf } from "./service.ts";
import type { Settings } from "./settings/schema.ts";

export async function startOnPi(settings: Settings, surroundings: Surroundings): Promise<Edge> {
  const edge = await startEdge(settings, {
    ...surroundings,
    openHardware: (mqtt) => openPiHardware(settings, { ...surroundings, mqtt }),
  });
  surroundings.log.info({ url: edge.url }, "the thermostat is running");
  return edge;
}

export function runEdge(settings: Settings): Promise<void> {
  return serve(() => startOnPi(settings, surroundingsOf(settings)));
}
