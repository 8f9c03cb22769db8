import { z } from "zod";
import { anyRelaySchema, describeRelay, ZIGBEE_DEVICE } from "../../boiler/relay-settings.ts";
import { topicSchema } from "../../sensors/mqtt-topic.ts";

const name = z.string().trim().min(1).max(64).optional().describe("What alarms and the doctor call this valve.");

export const radiatorValveSchema = z.strictObject({
  type: z.literal("zigbee2mqtt").describe("A radiator valve behind zigbee2mqtt."),
  name,
  topic: topicSchema
    .regex(ZIGBEE_DEVICE, "must be the device's own topic, such as zigbee2mqtt/bedroom-valve")
    .describe("zigbee2mqtt/NAME."),
  mode: z
    .enum(["set-point", "position"])
    .default("set-point")
    .describe("How it is opened and shut. By its set point, it goes on regulating if Kachel dies."),
});
export type RadiatorValveSettings = z.infer<typeof radiatorValveSchema>;

const zoneValveSchema = z.strictObject({
  type: z.literal("relay").describe("A zone valve or floor actuator."),
  name,
  relay: anyRelaySchema.describe("The relay that powers it. A pin has no defaults here."),
  openingSeconds: z.number().min(1).max(600).default(180).describe("How long it takes to let water through."),
  normallyOpen: z.boolean().default(false).describe("True for one that is open without power."),
});
export type ZoneValveSettings = z.infer<typeof zoneValveSchema>;

export const valveSchema = z.discriminatedUnion("type", [radiatorValveSchema, zoneValveSchema]);
export type ValveSettings = z.infer<typeof valveSchema>;

/** zigbee2mqtt's base topic, and the device's name there. */
export function placeOf(topic: string): { base: string; device: string } {
  const cut = topic.indexOf("/");
  return { base: topic.slice(0, cut), device: topic.slice(cut + 1) };
}

/** The valve's given name, or else one that says where it is. */
export function nameOfValve(valve: ValveSettings): string {
  return valve.name ?? (valve.type === "relay" ? describeRelay(valve.relay) : valve.topic);
}
