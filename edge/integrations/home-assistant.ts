import type { IClientOptions, MqttClient } from "mqtt";
import { z } from "zod";
import { roomIdSchema } from "../../shared/wire/rooms.ts";
import type { EdgeContext } from "../context.ts";
import type { EdgeSettings } from "../settings.ts";
import { discoveryOf, roomDiscoveryOf, type Site } from "./discovery.ts";
import { type SourceKey, sourceStateOf } from "./heat-source.ts";
import { roomStateOf, stateOf } from "./state.ts";
import { atEachConnection, follow, localTopic } from "./topics.ts";

export function usesHomeAssistant({ homeAssistant, homeBroker }: EdgeSettings): boolean {
  return homeAssistant.enabled ?? homeBroker !== undefined;
}

export function lastWill(home: string): NonNullable<IClientOptions["will"]> {
  return { topic: localTopic(home, "availability"), payload: Buffer.from("offline"), qos: 1, retain: true };
}

const announcedSchema = z.object({ v: z.literal(1), rooms: z.array(roomIdSchema) });

/** Keeps a list of the rooms that were announced, and clears what the broker retains of those that are gone. */
function clearGoneRooms(client: MqttClient, { store, thermostat }: EdgeContext, site: Site): void {
  const announced = store.stored("homeAssistantRooms", announcedSchema, { v: 1, rooms: [] });
  const remember = (rooms: string[]): void => {
    if (rooms.join() !== announced.value.rooms.join()) announced.set({ v: 1, rooms });
  };
  const present = thermostat.rooms.slice(1).map(({ id }) => id);
  const gone = (): string[] => announced.value.rooms.filter((id) => !present.includes(id));
  remember([...present, ...gone()]);
  atEachConnection(client, () => {
    const topics = gone().flatMap((id) => [
      ...roomDiscoveryOf(site, { id, name: id }, false).map(([topic]) => topic),
      localTopic(site.home, "state", id),
    ]);
    // What the broker has not confirmed is cleared again at the next connection.
    Promise.all(topics.map((topic) => client.publishAsync(topic, "", { retain: true, qos: 1 })))
      .then(() => remember(present))
      .catch(() => undefined);
  });
}

/** After each control step, publishes what the broker does not have yet. */
export function startHomeAssistant(client: MqttClient, context: EdgeContext): void {
  const { settings, thermostat, events } = context;
  const { home, homeAssistant } = settings;
  const availability = localTopic(home, "availability");
  const siteOf = (): Site => ({ home, prefix: homeAssistant.discoveryPrefix, unit: thermostat.preferences.value.unit });
  /** By topic. */
  const sent = new Map<string, string>();
  let discovered: string | undefined;
  const reported = new Set<SourceKey>();

  const send = (topic: string, payload: string): void => {
    if (sent.get(topic) !== payload) client.publish(topic, payload, { retain: true });
    sent.set(topic, payload);
  };
  const forget = (): void => {
    sent.clear();
    discovered = undefined;
  };
  const publish = (): void => {
    if (!client.connected) return;
    const [site, status] = [siteOf(), context.status()];
    const [others, off] = [status.rooms?.slice(1) ?? [], status.mode === "off"];
    for (const key of Object.keys(sourceStateOf(status.heatSource ?? {}))) reported.add(key as SourceKey);
    send(localTopic(home, "state"), JSON.stringify(stateOf(status)));
    send(availability, "online");
    const shape = [site.unit, reported.size, off].join();
    if (shape !== discovered) {
      const ofRooms = others.flatMap((room) => roomDiscoveryOf(site, room, off));
      for (const [topic, config] of [...discoveryOf(site, [...reported], status.hotWater), ...ofRooms])
        send(topic, JSON.stringify(config));
    }
    discovered = shape;
    // After the discovery, which says whether a room can be off.
    for (const room of others) send(localTopic(home, "state", room.id), JSON.stringify(roomStateOf(room, status)));
  };

  clearGoneRooms(client, context, siteOf());
  events.on("step", publish);
  atEachConnection(client, () => {
    forget();
    context.wake();
  });
  follow(client, homeAssistant.birthTopic, context, (payload, retained) => {
    if (!retained && payload.toString() === "online") forget();
  });
  // After a power cut, the broker may notice the old connection's end only when the new one is up.
  follow(client, availability, context, (payload, retained) => {
    if (!retained && payload.toString() === "offline") sent.delete(availability);
  });
}
