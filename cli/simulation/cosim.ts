import { once } from "node:events";
import type { Readable, Writable } from "node:stream";
import { z } from "zod";
import { safetySchema } from "../../edge/boiler/safety.ts";
import type { Forecast } from "../../edge/devices.ts";
import { scheduleSchema, targetSchema } from "../../edge/rooms/schedule.ts";
import { earlyStartSchema } from "../../edge/settings.ts";
import { DAY } from "../../shared/clock.ts";
import { heatSourceSchema } from "../../shared/control/comfort.ts";
import { type Prices, withPrices } from "../../shared/control/prices.ts";
import { KachelError, parseJson } from "../../shared/errors.ts";
import { timeZoneSchema } from "../../shared/time/time-zone.ts";
import { strategySchema } from "../../shared/wire/scenario-set.ts";
import { settingsSchema } from "../settings/schema.ts";
import { CallerClock } from "./caller-clock.ts";
import { Rig } from "./rig.ts";

const MAX_LINE_CHARACTERS = 64 * 1024;

/** The highest flow temperature of a caller that names none. */
const USUAL_MAX_FLOW: Record<string, number> = { modulating: 65, "heat-pump": 55 };

/** In a reply that calls for no heat. */
const IDLE_FLOW_CELSIUS = 20;

const setupSchema = z.object({
  timezone: timeZoneSchema,
  schedule: scheduleSchema,
  strategy: strategySchema.optional(),
  seed: z.int().default(1),
  source: heatSourceSchema.optional(),
  maxFlow: safetySchema.shape.maxFlowCelsius.nullish(),
  maxEarlyStartHours: earlyStartSchema.nullish().transform((hours) => hours ?? undefined),
});

const timeSchema = z.iso
  .datetime({ offset: true, error: "must be an ISO 8601 time with an offset, such as 2027-01-04T05:00:00Z" })
  .transform(Date.parse);

const hourSchema = z.object({
  time: timeSchema,
  outside: z.number().min(-90).max(60),
  // A pyranometer reads a little below zero at night.
  sun: z.number().min(-50).max(2000).nullish(),
});

const priceSchema = z
  .object({ from: timeSchema, to: timeSchema, price: z.number().min(-1e6).max(1e6) })
  .refine(({ from, to }) => from < to, "must end after it begins");

const given = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> =>
  schema.nullish().transform((value) => value ?? undefined);
const waterSchema = given(z.number().min(-40).max(100));
const flagSchema = given(z.union([z.boolean(), z.literal([0, 1]).transform(Boolean)], "must be true or false"));
const reportSchema = z.object({
  flow: waterSchema,
  return: waterSchema,
  flame: flagSchema,
  hotWater: flagSchema,
  watts: given(z.number().min(0).max(1e6)),
});

const stepSchema = z.object({
  time: timeSchema,
  inside: z.number().nullish(),
  outside: z.number().nullish(),
  target: targetSchema.nullish(),
  forecast: z.array(hourSchema).nullish(),
  prices: z.array(priceSchema).nullish(),
  source: given(reportSchema),
  away: z.object({ celsius: targetSchema.optional(), until: timeSchema.nullish() }).nullish(),
});

function forecastOf(hours: z.infer<typeof hourSchema>[]): Forecast {
  return [...new Map(hours.map((hour) => [hour.time, hour])).values()]
    .sort((a, b) => a.time - b.time)
    .map(({ time, outside, sun }) => ({
      at: time,
      celsius: outside,
      sun: typeof sun === "number" ? Math.max(0, sun) : undefined,
    }));
}

async function* linesOf(input: Readable): AsyncGenerator<[string, number]> {
  let [rest, number] = ["", 0];
  for await (const chunk of input.setEncoding("utf8")) {
    const lines = `${rest}${chunk}`.split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield [line, ++number];
    if (rest.length > MAX_LINE_CHARACTERS) break;
  }
  yield [rest, number + 1];
}

/** Answers each line of an outside simulator. */
export async function runCosim(input: Readable, output: Writable): Promise<void> {
  const clock = new CallerClock(0);
  let rig: Rig | undefined;
  let [hours, known, flows]: [Forecast, Prices, boolean] = [[], [], false];
  for await (const [text, number] of linesOf(input)) {
    if (text.length > MAX_LINE_CHARACTERS) {
      throw new KachelError("TOO_LARGE", `Line ${number} is longer than ${MAX_LINE_CHARACTERS} characters.`);
    }
    const line = text.trim();
    if (line === "") continue;
    let reply: object = { ready: true };
    if (rig) {
      const { time, inside, outside, target, forecast, prices, source, away } = parseJson(
        stepSchema,
        line,
        `Line ${number}`,
      );
      const { targets, preferences } = rig.thermostat;
      clock.stepTo(time);
      if (typeof target === "number") targets.setTarget(target);
      if (away !== undefined)
        targets.setAway(away && { celsius: away.celsius ?? preferences.value.awayCelsius, until: away.until ?? null });
      if (forecast) hours = forecastOf(forecast);
      if (prices) known = withPrices(known, prices, time - 3 * DAY);
      const step = await rig.step(inside ?? null, outside ?? null, hours, { source, prices: known });
      const flow = flows && { flow: Math.floor(10 * (step.flow?.celsius ?? IDLE_FLOW_CELSIUS)) / 10 };
      reply = { boiler: step.on, target: step.target, alarms: step.alarms, ...flow };
    } else {
      const { timezone, schedule, seed, maxFlow, ...settings } = parseJson(setupSchema, line, `Line ${number}`);
      const usual = USUAL_MAX_FLOW[settings.source ?? "boiler"];
      flows = usual !== undefined;
      const safety = flows ? { maxFlowCelsius: maxFlow ?? usual } : {};
      rig = await Rig.open(settingsSchema.parse({ timezone, safety, ...settings }), clock, seed);
      rig.thermostat.targets.setSchedule(schedule);
    }
    if (!output.write(`${JSON.stringify(reply)}\n`)) await once(output, "drain");
  }
  await rig?.close();
}
