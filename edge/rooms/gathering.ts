import type { Flow } from "../devices.ts";
import type { Readings } from "../readings.ts";
import type { Room, Sight, Wish } from "./room.ts";

/** Gathers the rooms' needs into shared burns. */
export class Gathering {
  decide(
    rooms: readonly Room[],
    sights: readonly Sight[],
    readings: Readings,
  ): { wishes: Wish[]; flow: Flow | undefined } {
    const wishes = rooms.map((room, index) => room.decide(sights[index] as Sight, readings));
    return { wishes, flow: (wishes.find(({ heat }) => heat) ?? wishes[0])?.flow };
  }
}
