import { z } from "zod";
import { messageOf } from "../shared/errors.ts";
import { brokerSchema } from "../shared/mqtt.ts";
import { parseCron } from "./cron.ts";

const cronSchema = z.string().superRefine((expression, context) => {
  if (expression === "off") return;
  try {
    if (!Number.isFinite(parseCron(expression)(0))) context.addIssue("this cron expression names no day that exists");
  } catch (error) {
    context.addIssue(`use a cron expression of 5 or 6 fields, or "off" (${messageOf(error)})`);
  }
});

export const cloudSettingsSchema = z.strictObject({
  listen: z
    .strictObject({
      host: z.string().min(1).default("127.0.0.1").describe("The address that the embedded broker listens on."),
      port: z.int().min(0).max(65535).default(1883).describe("The embedded broker's port; 0 takes a free one."),
    })
    .prefault({})
    .describe("The embedded MQTT broker. It is not started when a broker is given."),
  broker: brokerSchema.optional().describe("An MQTT broker to use in place of the embedded one."),
  jobs: z
    .strictObject({
      score: cronSchema.default("*/5 * * * *").describe('When runs are scored: a cron expression in UTC, or "off".'),
      cluster: cronSchema
        .default("0 3 * * *")
        .describe('When new scenario sets are made: a cron expression in UTC, or "off".'),
    })
    .prefault({})
    .describe("The built-in schedule. Turn a job off to run it from the system's cron."),
});
export type CloudSettings = z.infer<typeof cloudSettingsSchema>;
