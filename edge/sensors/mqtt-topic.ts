import { z } from "zod";
import { MINUTE } from "../../shared/clock.ts";
import { KachelError, messageOf } from "../../shared/errors.ts";
import { fromFahrenheit } from "../../shared/units.ts";
import { inRange, type Source, type SourceDeps, sensorFault } from "./source.ts";

const MAX_PAYLOAD_BYTES = 16_384;
/** A retained value has no age and may come from a sensor that died long ago, so it only bridges a restart. */
const RETAINED_MINUTES = 30;

export const topicSchema = z
  .string()
  .max(512)
  .regex(/^[^#+\p{Cc}]+$/u, "must be one topic, without # or +");
export const pathSchema = z.string().regex(/^[^.]+(\.[^.]+)*$/, "must be keys joined by dots");

export const mqttTopicSchema = z.strictObject({
  type: z.literal("mqtt").describe("A temperature that another device publishes over MQTT."),
  topic: topicSchema.describe("The topic, such as zigbee2mqtt/living-room."),
  path: pathSchema
    .optional()
    .describe("Where the number stands in a JSON message, such as temperature or AM2301.Temperature."),
  unit: z.enum(["celsius", "fahrenheit"]).default("celsius").describe("The unit of the published number."),
  maxAgeMinutes: z
    .number()
    .min(1)
    .max(1440)
    .default(120)
    .describe("How long a value holds. Battery sensors can stay silent for an hour while nothing changes."),
});
type Settings = z.infer<typeof mqttTopicSchema>;

function pick(text: string, path: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw sensorFault(`The message ${JSON.stringify(text.slice(0, 40))} is not JSON.`);
  }
  for (const key of path.split(".")) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

/** The message's text, or what stands at `path` in its JSON; undefined when nothing does. */
export function valueIn(payload: Buffer, path: string | undefined): unknown {
  if (payload.length > MAX_PAYLOAD_BYTES) throw sensorFault(`The message is over ${MAX_PAYLOAD_BYTES} bytes.`);
  const text = payload.toString().trim();
  if (path !== undefined) return pick(text, path);
  if (text.startsWith("{")) throw sensorFault("The message is JSON. Set path.");
  return text;
}

/** °C, or undefined for a JSON message about something else, such as the battery. */
function parsePayload(payload: Buffer, { path, unit }: Settings): number | undefined {
  const value = valueIn(payload, path);
  if (value === undefined) return undefined;
  // Number() alone reads "", null and [] as 0 °C.
  if (typeof value !== "number" && !(typeof value === "string" && /^[+-]?\d+(\.\d+)?$/.test(value))) {
    const text = payload.toString().trim();
    throw sensorFault(`The message holds no number: ${JSON.stringify(text.slice(0, 40))}.`);
  }
  return inRange(unit === "fahrenheit" ? fromFahrenheit(Number(value)) : Number(value), -70, 125);
}

export class MqttTopic implements Source {
  private latest: { celsius: number; expiresAt: number } | undefined;
  private problem = "No message has arrived yet.";
  private lastPayload: Buffer | undefined;
  private lastRetained: Buffer | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly deps: SourceDeps,
  ) {}

  start(): void {
    const { mqtt } = this.deps;
    mqtt?.on("message", this.receive).on("connect", this.subscribe);
    if (mqtt?.connected) this.subscribe();
  }

  stop(): void {
    this.deps.mqtt?.off("message", this.receive).off("connect", this.subscribe);
  }

  async read(): Promise<number> {
    if (!this.deps.mqtt) throw sensorFault("No broker is set to read this topic from.");
    if (!this.latest) throw sensorFault(this.problem);
    if (this.deps.clock.monotonic() <= this.latest.expiresAt) return this.latest.celsius;
    throw new KachelError("SENSOR_STALE", "The last value is too old. Check the sensor's battery and the broker.");
  }

  private readonly subscribe = (): void => {
    this.deps.mqtt?.subscribe(this.settings.topic, (error) => {
      if (error) this.problem = `Subscribing failed: ${error.message}`;
    });
  };

  private readonly receive = (topic: string, payload: Buffer, { retain }: { retain: boolean }): void => {
    if (topic !== this.settings.topic) return;
    // The broker repeats a retained message at each reconnection, which says nothing about the sensor.
    const known = retain && (this.lastPayload?.equals(payload) || this.lastRetained?.equals(payload));
    this.lastPayload = Buffer.from(payload.subarray(0, MAX_PAYLOAD_BYTES));
    if (retain) this.lastRetained = this.lastPayload;
    if (known) return;
    try {
      const celsius = parsePayload(payload, this.settings);
      if (celsius === undefined) {
        this.problem = `The message has no ${this.settings.path}. Check path.`;
        return;
      }
      const { maxAgeMinutes } = this.settings;
      const minutes = retain ? Math.min(RETAINED_MINUTES, maxAgeMinutes) : maxAgeMinutes;
      const expiresAt = Math.max(this.deps.clock.monotonic() + minutes * MINUTE, this.latest?.expiresAt ?? 0);
      this.latest = { celsius, expiresAt };
    } catch (error) {
      this.latest = undefined;
      this.problem = messageOf(error);
    }
  };
}
