import { z } from "zod";
import { round } from "../shared/numbers.ts";
import { sourceSchema } from "./target/wishes.ts";
import type { Thermostat } from "./thermostat.ts";

export const statusSchema = z.object({
  time: z.iso.datetime(),
  simulated: z.boolean(),
  inside: z.number().nullable().describe("°C; null without a believable reading"),
  outside: z.number().nullable(),
  target: z.number(),
  source: sourceSchema.describe("What sets the target"),
  next: z.object({ at: z.iso.datetime(), celsius: z.number() }).nullable().describe("The next change of target"),
  boiler: z.boolean(),
  alarms: z.array(z.string()).describe("The codes of the active alarms"),
  sensors: z.array(z.object({ name: z.string(), celsius: z.number().nullable(), problem: z.string().nullable() })),
  setVersion: z.int().describe("The scenario set in use; 0 for the presets"),
  cloud: z.object({ connected: z.boolean(), backlog: z.int().describe("Records not yet acknowledged") }),
});
export type Status = z.infer<typeof statusSchema>;

export function statusOf(thermostat: Thermostat, now: number, rest: Pick<Status, "simulated" | "cloud">): Status {
  const { last } = thermostat;
  const [current, next] = thermostat.targets.plan();
  const shown = (celsius: number | null = null): number | null => celsius && round(celsius, 2);
  return {
    time: new Date(now).toISOString(),
    inside: shown(last?.inside),
    outside: shown(last?.outside),
    target: current.celsius,
    source: current.source,
    next: next ? { at: new Date(next.at).toISOString(), celsius: next.celsius } : null,
    boiler: last?.on ?? false,
    alarms: last?.alarms ?? [],
    sensors: last?.probes ?? [],
    setVersion: thermostat.set.version,
    ...rest,
  };
}
