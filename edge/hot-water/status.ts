import { z } from "zod";
import { choicesSchema } from "./choices.ts";

export const waterStatusSchema = z.object({
  mode: choicesSchema.shape.mode,
  reason: z
    .enum(["disinfection", "boost", "away", "return", "schedule", "always", "off"])
    .describe("What decides now; `return` is the warm-up at the end of an away"),
  active: z.boolean().describe("Whether the water is to be hot now"),
  calling: z
    .boolean()
    .nullable()
    .describe("Whether its relay is on, or the boiler is allowed to make it. Null while Kachel has no control of that"),
  until: z.iso.datetime().nullable().describe("When `active` next changes by the week, or the boost ends"),
  boostUntil: z.iso.datetime().nullable(),
  cylinder: z
    .object({
      celsius: z.number().nullable().describe("Null without a believable reading"),
      targetCelsius: z.number(),
      disinfection: choicesSchema.shape.disinfection,
      disinfectedAt: z.iso.datetime().nullable().describe("When it last held 60 °C for half an hour"),
      nextDisinfectionAt: z.iso.datetime().nullable().describe("Null while it is off or waits; past when it is due"),
    })
    .nullable()
    .describe("Null without a cylinder sensor"),
});
export type WaterStatus = z.infer<typeof waterStatusSchema>;
