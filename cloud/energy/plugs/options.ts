import { z } from "zod";
import { timeZoneSchema } from "../../../shared/time-zone.ts";

const hourSchema = z.int().min(0).max(24);
const isHoliday = (text: string): boolean => z.iso.date().safeParse(text.length === 5 ? `2000-${text}` : text).success;

export const plugOptionsSchema = z.strictObject({
  timezone: timeZoneSchema.default("UTC"),
  thresholdWatts: z.number().positive().default(350),
  /** From the first hour up to, and without, the second. A span may pass midnight. */
  highHours: z
    .array(z.tuple([hourSchema, hourSchema]).refine(([from, to]) => from !== to, "a span must not be empty"))
    .max(24)
    .default([[6, 18]]),
  /** Monday is 1. */
  highDays: z.array(z.int().min(1).max(7)).max(7).default([1, 2, 3, 4, 5]),
  holidays: z
    .array(z.string().refine(isHoliday, "write a day as 2027-03-29, or as 12-25 for every year"))
    .max(1000)
    .default([]),
  /** Of a kWh. */
  prices: z.strictObject({ high: z.number(), low: z.number() }).optional(),
});
export type PlugOptions = z.infer<typeof plugOptionsSchema>;
