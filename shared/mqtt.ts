import { connect, type IClientOptions, type MqttClient } from "mqtt";
import { z } from "zod";
import { SECOND } from "./clock.ts";
import type { Log } from "./log.ts";

export const brokerSchema = z.strictObject({
  url: z.url({ protocol: /^mqtts?$/ }).describe("The broker, as mqtt://host:1883 or mqtts://host:8883."),
  username: z.string().optional().describe("The user name at the broker."),
  password: z.string().optional().describe("The password at the broker."),
});
export type BrokerSettings = z.infer<typeof brokerSchema>;

/** Returns at once, keeps reconnecting, and logs each outage once. */
export function connectBroker(broker: BrokerSettings, log: Log, options: IClientOptions = {}): MqttClient {
  const client = connect(broker.url, {
    username: broker.username,
    password: broker.password,
    protocolVersion: 4,
    reconnectOnConnackError: true,
    // The spread keeps a fleet from returning in the same instant.
    reconnectPeriod: SECOND * (1 + Math.random()),
    queueQoSZero: false,
    ...options,
  });
  // Only the host is logged: a URL can hold a password.
  const { host } = new URL(broker.url);
  let reported = false;
  client.on("connect", () => {
    reported = false;
    log.info({ host }, "connected to the broker");
  });
  client.on("error", (error) => {
    if (!reported) log.warn({ host, reason: error.message }, "no connection to the broker; retrying");
    reported = true;
  });
  return client;
}
