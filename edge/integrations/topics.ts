import type { MqttClient } from "mqtt";
import { MINUTE } from "../../shared/clock.ts";
import { messageOf } from "../../shared/errors.ts";
import { MAIN_ROOM } from "../../shared/wire/rooms.ts";
import type { EdgeContext } from "../context.ts";
import { RateLimit } from "./rate-limit.ts";

const WARNINGS_A_MINUTE = 10;

type Name = "availability" | "state" | "set" | `set/${string}`;

/** The main room's topics are the home's. */
export function localTopic(home: string, name: Name, room = MAIN_ROOM): string {
  return `kachel/${home}/local/${room === MAIN_ROOM ? "" : `rooms/${room}/`}${name}`;
}

function matches(filter: string, topic: string): boolean {
  if (!filter.endsWith("/#")) return topic === filter;
  const levels = topic.split("/");
  return filter.split("/").every((level, index) => level === "#" || level === "+" || level === levels[index]);
}

/** The present one included: the edge connects before its integrations start. */
export function atEachConnection(client: MqttClient, action: () => void): void {
  client.on("connect", action);
  if (client.connected) action();
}

/**
 * Hands over the messages of a topic, or of a filter that ends in `/#`, at QoS 0 so that the broker repeats none.
 * What `receive` throws is logged.
 */
export function follow(
  client: MqttClient,
  topic: string,
  { clock, log }: EdgeContext,
  receive: (payload: Buffer, retained: boolean, topic: string) => void,
): void {
  const warnings = new RateLimit(WARNINGS_A_MINUTE, MINUTE, clock);
  atEachConnection(client, () =>
    client.subscribe(topic, { qos: 0 }, (error) => {
      if (error && warnings.take()) log.warn({ topic, reason: error.message }, "subscribing failed");
    }),
  );
  client.on("message", (from, payload, { retain }) => {
    if (!matches(topic, from)) return;
    try {
      receive(payload, retain, from);
    } catch (error) {
      if (warnings.take()) log.warn({ topic: from, reason: messageOf(error) }, "an MQTT message was refused");
    }
  });
}
