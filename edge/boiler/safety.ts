import { z } from "zod";

export const safetySchema = z.strictObject({
  minOnSeconds: z.int().min(30).max(600).default(180).describe("The shortest burn."),
  minOffSeconds: z.int().min(30).max(1800).default(180).describe("The shortest rest between two burns."),
  maxStartsPerHour: z.int().min(1).max(20).default(6).describe("The most boiler starts in any hour."),
  maxRoomCelsius: z.number().min(15).max(40).default(31).describe("No heating at or above this room temperature."),
  frostCelsius: z.number().min(3).max(12).default(5).describe("Heating below this room temperature, in every mode."),
  maxFlowCelsius: z
    .number()
    .min(25)
    .max(90)
    .optional()
    .describe("The highest flow temperature that a modulating boiler or a heat pump is asked for."),
});
export type Safety = z.infer<typeof safetySchema>;

/** Any floor bears this. */
const SAFE_FLOW_CELSIUS = 40;

export function maxFlowOf({ maxFlowCelsius = SAFE_FLOW_CELSIUS }: Safety): number {
  return maxFlowCelsius;
}
