import { setImmediate as letOthersRun } from "node:timers/promises";
import { sql } from "kysely";
import { DAY, HOUR } from "../shared/clock.ts";
import { piecesOf, takeTurn } from "./store/dialect.ts";
import type { Db, Tables } from "./store/schema.ts";

/** What each room keeps. They are counts, so that no wrong clock can wipe anything. */
export const KEPT = { samples: 90 * 288, hours: 5 * 366 * 24, readings: 5000, runs: 50_000, sets: 400 };

const BATCH_RUNS = 200;
const SUMS = [
  "samples",
  "inside_sum",
  "inside_count",
  "outside_sum",
  "outside_count",
  "target_sum",
  "duty_sum",
  "starts",
  "disturbed",
] as const;

type Span = { from: number; to: number };

/** Thins and drops what a home has beyond the limits, and gives the number of rows. */
export async function thinHome(db: Db, home: string, now: number, kept = KEPT): Promise<number> {
  let rows = 0;
  // Records from an edge whose clock ran ahead have limits of their own, or they would push out the present.
  for (const span of [
    { from: 0, to: now + DAY },
    { from: now + DAY, to: Number.MAX_SAFE_INTEGER },
  ]) {
    const beyond = (table: "samples" | "hours" | "runs", count: number): Promise<Span | undefined> =>
      spanBeyond(db, table, home, span, count);
    rows += await thinSamples(db, home, await beyond("samples", kept.samples));
    rows += await drop(db, "hours", home, await beyond("hours", kept.hours));
    rows += await drop(db, "runs", home, await beyond("runs", kept.runs));
    rows += await dropReadings(db, home, await beyond("runs", kept.readings));
  }
  const newest = db
    .selectFrom("scenario_sets")
    .select("version")
    .where("home", "=", home)
    .orderBy("version", "desc")
    .limit(kept.sets);
  const sets = db.deleteFrom("scenario_sets").where("home", "=", home).where("version", "not in", newest);
  return rows + Number((await sets.executeTakeFirstOrThrow()).numDeletedRows);
}

/** The part of a span that lies before its newest `count` rows. */
async function spanBeyond(
  db: Db,
  table: "samples" | "hours" | "runs",
  home: string,
  span: Span,
  count: number,
): Promise<Span | undefined> {
  const first = await db
    .selectFrom(table)
    .select("started_at")
    .where(within(home, span))
    .orderBy("started_at", "desc")
    .limit(1)
    .offset(count)
    .executeTakeFirst();
  return first && { from: span.from, to: first.started_at + 1 };
}

function within(home: string, { from, to }: Span): ReturnType<typeof sql<boolean>> {
  return sql<boolean>`home = ${home} and started_at >= ${from} and started_at < ${to}`;
}

async function drop(db: Db, table: "hours" | "runs", home: string, span?: Span): Promise<number> {
  if (!span) return 0;
  return Number((await db.deleteFrom(table).where(within(home, span)).executeTakeFirstOrThrow()).numDeletedRows);
}

/** An hour holds sums, so a sample that arrives late can still be added to it. */
export async function thinSamples(db: Db, home: string, span?: Span): Promise<number> {
  if (!span) return 0;
  return db.transaction().execute(async (tx) => {
    await takeTurn(tx, `thinning ${home}`);
    // What is summed is exactly what was deleted, whatever another process stores meanwhile.
    const samples = await tx.deleteFrom("samples").where(within(home, span)).returningAll().execute();
    const added = SUMS.map((column) => [column, sql.raw(`hours.${column} + excluded.${column}`)]);
    for (const hours of piecesOf(hoursOf(samples))) {
      await tx
        .insertInto("hours")
        .values(hours)
        .onConflict((conflict) => conflict.columns(["home", "started_at"]).doUpdateSet(Object.fromEntries(added)))
        .execute();
    }
    return samples.length;
  });
}

function hoursOf(samples: Tables["samples"][]): Tables["hours"][] {
  const hours = new Map<number, Tables["hours"]>();
  // In a fixed order, so that rounding is the same in every database.
  samples.sort((a, b) => a.started_at - b.started_at || a.stream.localeCompare(b.stream) || a.seq - b.seq);
  for (const sample of samples) {
    const { home, started_at, inside, outside, target, disturbed } = sample;
    const hour = {
      home,
      started_at: started_at - (started_at % HOUR),
      samples: 1,
      inside_sum: inside ?? 0,
      inside_count: Number(inside !== null),
      outside_sum: outside ?? 0,
      outside_count: Number(outside !== null),
      target_sum: target,
      duty_sum: sample.source_duty ?? sample.duty,
      starts: sample.source_starts ?? sample.starts,
      disturbed,
    };
    const earlier = hours.get(hour.started_at);
    if (earlier) for (const column of SUMS) earlier[column] += hour[column];
    else hours.set(hour.started_at, hour);
  }
  return [...hours.values()];
}

/** Only scoring needs the readings, and they are most of a run. */
async function dropReadings(db: Db, home: string, span?: Span): Promise<number> {
  if (!span) return 0;
  for (let total = 0; ; await letOthersRun()) {
    const count = await db.transaction().execute(async (tx) => {
      await takeTurn(tx, `thinning ${home}`);
      const runs = await tx
        .selectFrom("runs")
        .select(["stream", "seq", "document"])
        .where(within(home, span))
        .where("status", "!=", "pending")
        .where("has_readings", "=", sql.lit(1))
        .limit(BATCH_RUNS)
        .execute();
      for (const { stream, seq, document } of runs) {
        await tx
          .updateTable("runs")
          .set({ has_readings: 0, document: JSON.stringify({ ...JSON.parse(document), readings: [] }) })
          .where((eb) => eb.and({ home, stream, seq }))
          .execute();
      }
      return runs.length;
    });
    total += count;
    if (count < BATCH_RUNS) return total;
  }
}
