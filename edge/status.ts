import { z } from "zod";
import { iso, MINUTE } from "../shared/clock.ts";
import { round } from "../shared/numbers.ts";
import { toFahrenheit } from "../shared/units.ts";
import { explain, explainLate } from "./explain.ts";
import { waterStatusSchema } from "./hot-water/status.ts";
import { modeSchema, SPELLS, sourceSchema } from "./rooms/wishes.ts";
import type { Thermostat } from "./thermostat.ts";
import { sourceStatusSchema } from "./watch/source.ts";

export const statusSchema = z.object({
  time: z.iso.datetime(),
  simulated: z.boolean(),
  dryRun: z.boolean().describe("When true, `boiler` is what Kachel would do"),
  inside: z.number().nullable().describe("°C; null without a believable reading"),
  estimate: z.number().nullish().describe("°C that the room is taken to be while `inside` is null"),
  outside: z.number().nullable(),
  target: z.number(),
  targetFahrenheit: z.number(),
  mode: modeSchema,
  until: z.iso.datetime().nullable().describe("When a manual target, boost or away ends"),
  windowOpen: z.boolean(),
  source: sourceSchema.describe("What sets the target"),
  next: z.object({ at: z.iso.datetime(), celsius: z.number() }).nullable().describe("The next change of target"),
  boiler: z.boolean().describe("Whether it is called. False while RELAY_FAILED stands, when its state is unknown"),
  why: z.string().describe("What it is doing and what comes next, in plain words"),
  late: z
    .object({
      at: z.iso.datetime().describe("When the target rises"),
      celsius: z.number(),
      warmAt: z.iso
        .datetime()
        .nullable()
        .describe("About when the room is within 0.5 °C; null if the target drops first"),
      cause: z.enum(["early-start", "manual"]).describe("The longest early start, or a manual target or boost"),
      message: z.string().describe("The same in plain words, with what to change"),
    })
    .nullish()
    .describe("Given when the next rise will be late because it may not start sooner"),
  caution: z.string().optional().describe("A risk that the owner has accepted, such as a relay without a timer"),
  hotWater: waterStatusSchema.optional().describe("Given when the settings have hotWater"),
  alarms: z.array(z.string()).describe("The codes of the active alarms"),
  alarmDetails: z.array(z.object({ code: z.string(), title: z.string(), advice: z.string() })),
  sensors: z.array(z.object({ name: z.string(), celsius: z.number().nullable(), problem: z.string().nullable() })),
  heatSource: sourceStatusSchema.optional().describe("What a boiler or heat pump that talks has lately said"),
  setVersion: z.int().describe("The scenario set in use; 0 for the presets"),
  house: z
    .object({
      inUse: z.boolean().describe("False while its predictions go wrong"),
      heatUpKelvinPerHour: z.number(),
      coolDownHours: z.number(),
      heatLossWattsPerKelvin: z.number().nullable().describe("Needs the boiler's power and an outside temperature"),
    })
    .nullable()
    .describe("What is learned of the house"),
  cloud: z.object({ connected: z.boolean(), backlog: z.int().describe("Records not yet acknowledged") }),
});
export type Status = z.infer<typeof statusSchema>;

/** A call that may not reach the boiler is not shown as heat. */
export function isCalling({ last }: Thermostat): boolean {
  return last?.on === true && !last.relayFailed;
}

function houseOf({ set, moment, preferences }: Thermostat): Status["house"] {
  if (!set.house) return null;
  const { lossShare, ...facts } = set.house.facts;
  const { boilerKilowatts } = preferences.value;
  const heatLossWattsPerKelvin = lossShare && boilerKilowatts && Math.round(1000 * boilerKilowatts * lossShare);
  return { inUse: moment?.house?.trusted ?? false, ...facts, heatLossWattsPerKelvin };
}

/** An estimate is not given to the minute. */
const ABOUT = 5 * MINUTE;

function lateOf({ last, moment, room, preferences }: Thermostat, now: number): Status["late"] {
  const rise =
    last && last.inside !== null && !last.relayFailed ? room.lateness.of(moment, room.controller) : undefined;
  if (!rise) return null;
  const warmAt = rise.warmAt && Math.round(rise.warmAt / ABOUT) * ABOUT;
  // With early start off, ending a manual target would gain nothing.
  const byHand = rise.byHand && preferences.value.maxEarlyStartHours !== 0;
  return {
    at: iso(rise.at),
    celsius: rise.celsius,
    warmAt: warmAt === null ? null : iso(warmAt),
    cause: byHand ? "manual" : "early-start",
    message: explainLate({ ...rise, warmAt, byHand }, preferences.value, now),
  };
}

export function statusOf(
  thermostat: Thermostat,
  now: number,
  rest: Pick<Status, "simulated" | "dryRun" | "caution" | "hotWater" | "cloud">,
): Status {
  const { last } = thermostat;
  const [current, next] = thermostat.targets.plan();
  const { wishes } = thermostat.targets;
  const spell = SPELLS.find((name) => name === current.source);
  const until = spell && wishes[spell]?.until;
  const shown = (celsius: number | null = null): number | null => celsius && round(celsius, 2);
  return {
    time: iso(now),
    inside: shown(last?.inside),
    estimate: shown(last?.estimate),
    outside: shown(last?.outside),
    target: current.celsius,
    targetFahrenheit: round(toFahrenheit(current.celsius), 1),
    mode: wishes.mode,
    until: until ? iso(until) : null,
    windowOpen: last?.windowOpen ?? false,
    source: current.source,
    next: next ? { at: iso(next.at), celsius: next.celsius } : null,
    boiler: isCalling(thermostat),
    why: explain(thermostat, now),
    late: lateOf(thermostat, now),
    alarms: [...thermostat.alarms.active],
    alarmDetails: thermostat.alarms.active.map((code) => thermostat.alarms.detailsOf(code)),
    sensors: last?.probes ?? [],
    heatSource: thermostat.watch.source.report,
    setVersion: thermostat.set.version,
    house: houseOf(thermostat),
    ...rest,
  };
}
