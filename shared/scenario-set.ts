import { z } from "zod";
import { minBy } from "./numbers.ts";
import { patternSchema } from "./pattern.ts";

export const strategySchema = z.enum(["classic"]);
export type Strategy = z.infer<typeof strategySchema>;

/** Target minus inside, and target minus outside, in °C. */
export interface Situation {
  tempdif: number;
  outtempdif: number;
}

export const differenceSchema = z.number().min(-150).max(150);

const scenarioSchema = z.object({
  pattern: patternSchema,
  /** Mean penalty points; null until a run has been scored. */
  score: z.number().nullable(),
  runs: z.int().min(0),
});
export type Scenario = z.infer<typeof scenarioSchema>;

export const MAX_GROUPS = 64;
export const MAX_ALTERNATIVES = 16;

const groupSchema = z.object({
  tempdif: differenceSchema,
  outtempdif: differenceSchema,
  best: scenarioSchema,
  alternatives: z.array(scenarioSchema).max(MAX_ALTERNATIVES),
});
export type Group = z.infer<typeof groupSchema>;

export const scenarioSetSchema = z.object({
  /** The format of this document. */
  v: z.literal(1),
  /** Rises with every set of a home; the presets are version 0. */
  version: z.int().min(0),
  createdAt: z.int(),
  strategy: strategySchema,
  /** How many °C count as one unit of distance on each axis. */
  scale: z.object({ tempdif: z.number().positive(), outtempdif: z.number().positive() }),
  groups: z.array(groupSchema).min(1).max(MAX_GROUPS),
});
export type ScenarioSet = z.infer<typeof scenarioSetSchema>;

export function nearestGroup({ groups, scale }: Pick<ScenarioSet, "groups" | "scale">, situation: Situation): Group {
  const distance = (group: Group): number =>
    ((group.tempdif - situation.tempdif) / scale.tempdif) ** 2 +
    ((group.outtempdif - situation.outtempdif) / scale.outtempdif) ** 2;
  // A valid set has at least one group.
  return minBy(groups, distance) as Group;
}
