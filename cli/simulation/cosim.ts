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
import { MAX_ROOMS } from "../../shared/wire/rooms.ts";
import { strategySchema } from "../../shared/wire/scenario-set.ts";
import { settingsSchema } from "../settings/schema.ts";
import { CallerClock } from "./caller-clock.ts";
import { Rig } from "./rig.ts";
import { readingsOfRooms, roomSettingsOf } from "./rooms.ts";

const MAX_LINE_CHARACTERS = 64 * 1024;

/** The highest flow temperature of a caller that names none. */
const USUAL_MAX_FLOW: Record<string, number> = { modulating: 65, "heat-pump": 55 };

/** In a reply that calls for no heat. */
const IDLE_FLOW_CELSIUS = 20;

const roomsSchema = z
  .array(
    z.object({ name: z.string().min(1).max(60).regex(/\S/, "must not be blank"), schedule: scheduleSchema.nullish() }),
  )
  .min(1)
  .max(MAX_ROOMS, `a home has at most ${MAX_ROOMS} rooms`)
  .refine((rooms) => new Set(rooms.map(({ name }) => name)).size === rooms.length, "two rooms have the same name");

const setupSchema = z
  .object({
    timezone: timeZoneSchema,
    schedule: scheduleSchema.optional(),
    rooms: roomsSchema.nullish(),
    strategy: strategySchema.optional(),
    seed: z.int().default(1),
    source: heatSourceSchema.optional(),
    maxFlow: safetySchema.shape.maxFlowCelsius.nullish(),
    maxEarlyStartHours: earlyStartSchema.nullish().transform((hours) => hours ?? undefined),
  })
  .refine(({ schedule, rooms }) => schedule || rooms?.every((room) => room.schedule), {
    path: ["schedule"],
    error: "is needed, unless every room has its own",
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

/** As a map, since a room may have the name of anything that an object inherits. */
const entriesOf = (value: unknown): unknown =>
  typeof value === "object" && value !== null && !Array.isArray(value) ? new Map(Object.entries(value)) : value;

const stepSchema = z.object({
  time: timeSchema,
  inside: z.number().nullish(),
  outside: z.number().nullish(),
  target: targetSchema.nullish(),
  forecast: z.array(hourSchema).nullish(),
  prices: z.array(priceSchema).nullish(),
  source: given(reportSchema),
  rooms: z.preprocess(entriesOf, z.map(z.string(), z.number().nullable(), "must be an object of readings")).nullish(),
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

/** One caller's home, from its first line on. */
class Session {
  private hours: Forecast = [];
  private prices: Prices = [];

  private constructor(
    readonly rig: Rig,
    private readonly clock: CallerClock,
    private readonly flows: boolean,
    private readonly names: readonly string[],
  ) {}

  static async open(setup: z.infer<typeof setupSchema>): Promise<Session> {
    const { schedule, rooms, seed, maxFlow, ...given } = setup;
    const [clock, usual] = [new CallerClock(0), USUAL_MAX_FLOW[given.source ?? "boiler"]];
    const names = rooms?.map(({ name }) => name) ?? [];
    const safety = usual === undefined ? {} : { maxFlowCelsius: maxFlow ?? usual };
    const rig = await Rig.open(settingsSchema.parse({ ...given, safety, rooms: roomSettingsOf(names) }), clock, seed);
    for (const [index, { targets }] of rig.thermostat.rooms.entries())
      targets.setSchedule(rooms?.[index]?.schedule ?? schedule ?? []);
    return new Session(rig, clock, usual !== undefined, names);
  }

  async answer(line: z.infer<typeof stepSchema>, where: string): Promise<object> {
    const { time, outside, target, forecast, prices, source, away, rooms } = line;
    const { rig, names } = this;
    const { targets, preferences } = rig.thermostat;
    const unknown = [...(rooms?.keys() ?? [])].find((name) => !names.includes(name));
    if (unknown !== undefined)
      throw new KachelError(
        "UNKNOWN_ROOM",
        `${where}: the first line names no room ${JSON.stringify(unknown.slice(0, 60))}.`,
      );
    this.clock.stepTo(time);
    if (typeof target === "number") targets.setTarget(target);
    if (away !== undefined)
      targets.setAway(away && { celsius: away.celsius ?? preferences.value.awayCelsius, until: away.until ?? null });
    if (forecast) this.hours = forecastOf(forecast);
    if (prices) this.prices = withPrices(this.prices, prices, time - 3 * DAY);
    const readings = names.map((name) => rooms?.get(name) ?? null);
    // Where both are given, the room's own reading holds, also when it has failed.
    const inside = rooms?.has(names[0] as string) ? readings[0] : line.inside;
    const told = { source, prices: this.prices, rooms: readingsOfRooms(readings) };
    const step = await rig.step(inside ?? null, outside ?? null, this.hours, told);
    return {
      boiler: step.on,
      target: step.target,
      alarms: step.alarms,
      ...(this.flows && { flow: Math.floor(10 * (step.flow?.celsius ?? IDLE_FLOW_CELSIUS)) / 10 }),
      ...(names.length > 0 && {
        valves: Object.fromEntries(rig.positions.map((position, at) => [names[at], position])),
      }),
    };
  }
}

/** Answers each line of an outside simulator. */
export async function runCosim(input: Readable, output: Writable): Promise<void> {
  let session: Session | undefined;
  for await (const [text, number] of linesOf(input)) {
    const [line, where] = [text.trim(), `Line ${number}`];
    if (text.length > MAX_LINE_CHARACTERS)
      throw new KachelError("TOO_LARGE", `${where} is longer than ${MAX_LINE_CHARACTERS} characters.`);
    if (line === "") continue;
    let reply: object = { ready: true };
    if (session) reply = await session.answer(parseJson(stepSchema, line, where), where);
    else session = await Session.open(parseJson(setupSchema, line, where));
    if (!output.write(`${JSON.stringify(reply)}\n`)) await once(output, "drain");
  }
  await session?.rig.close();
}
