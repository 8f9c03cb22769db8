import type { Db } from "../cloud/store/schema.ts";
import { HOUR, SECOND } from "../shared/clock.ts";
import { SAMPLE_SECONDS } from "../shared/wire/records.ts";
import type { Usage } from "./meter.ts";

const SAMPLE = SAMPLE_SECONDS * SECOND;

interface Stretch {
  from: number;
  to: number;
  burnHours: number;
  outside: number | null;
}

/** What the thermostat recorded around a range: samples, and hours where those were thinned. In order, without overlap. */
export async function stretchesBetween(db: Db, home: string, from: number, to: number): Promise<Stretch[]> {
  const samples = await db
    .selectFrom("samples")
    .select(["started_at", "duty", "source_duty", "outside"])
    .where("home", "=", home)
    .where("started_at", ">", from - SAMPLE)
    .where("started_at", "<", to)
    .orderBy("started_at")
    .orderBy("stream")
    .orderBy("seq")
    .execute();
  const hours = await db
    .selectFrom("hours")
    .select(["started_at", "duty_sum", "outside_sum", "outside_count"])
    .where("home", "=", home)
    .where("started_at", ">", from - HOUR)
    .where("started_at", "<", to)
    .execute();
  const all: Stretch[] = [
    ...hours.map((hour) => ({
      from: hour.started_at,
      to: hour.started_at + HOUR,
      burnHours: (hour.duty_sum * SAMPLE) / HOUR,
      outside: hour.outside_count > 0 ? hour.outside_sum / hour.outside_count : null,
    })),
    ...samples.map(({ started_at, duty, source_duty, outside }) => ({
      from: started_at,
      to: started_at + SAMPLE,
      burnHours: ((source_duty ?? duty) * SAMPLE) / HOUR,
      outside,
    })),
  ].sort((a, b) => a.from - b.from);
  // An hour may be thinned in part, and a clock that was set back makes samples overlap. No burning may get lost.
  const stretches: Stretch[] = [];
  for (const stretch of all) {
    const last = stretches.at(-1);
    if (last?.from === stretch.from) {
      last.burnHours += stretch.burnHours;
      continue;
    }
    if (last) last.to = Math.min(last.to, stretch.from);
    stretches.push(stretch);
  }
  return stretches;
}

/** Hours of burning, times `factor`. */
export async function burningBetween(db: Db, home: string, from: number, to: number, factor: number): Promise<Usage> {
  const stretches = await stretchesBetween(db, home, from, to);
  return {
    from: new Float64Array(stretches.map(({ from }) => from)),
    to: new Float64Array(stretches.map(({ to }) => to)),
    amounts: new Float64Array(stretches.map(({ burnHours }) => burnHours * factor)),
  };
}

/** When the home's first and last records began; undefined if it has sent none. */
export async function recordedRange(db: Db, home: string): Promise<{ first: number; last: number } | undefined> {
  const times: number[] = [];
  for (const table of ["hours", "samples"] as const) {
    for (const order of ["asc", "desc"] as const) {
      const query = db.selectFrom(table).select("started_at").where("home", "=", home).orderBy("started_at", order);
      const row = await query.limit(1).executeTakeFirst();
      if (row) times.push(row.started_at);
    }
  }
  return times.length > 0 ? { first: Math.min(...times), last: Math.max(...times) } : undefined;
}
