import { setImmediate as letOthersRun } from "node:timers/promises";
import { sql } from "kysely";
import { DAY, HOUR } from "../shared/clock.ts";
import type { Db } from "./store/schema.ts";

/** What a home keeps. They are counts, so that no wrong clock can wipe anything. */
export const KEPT = { samples: 90 * 288, hours: 5 * 366 * 24, readings: 5000, runs: 50_000, sets: 400 };

const BATCH_RUNS = 200;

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
  { from, to }: Span,
  count: number,
): Promise<Span | undefined> {
  const first = await db
    .selectFrom(table)
    .select("started_at")
    .where("home", "=", home)
    .where("started_at", ">=", from)
    .where("started_at", "<", to)
    .orderBy("started_at", "desc")
    .limit(1)
    .offset(count)
    .executeTakeFirst();
  return first && { from, to: first.started_at + 1 };
}

function within(home: string, { from, to }: Span): ReturnType<typeof sql<boolean>> {
  return sql<boolean>`home = ${home} and started_at >= ${from} and started_at < ${to}`;
}

async function drop(db: Db, table: "samples" | "hours" | "runs", home: string, span?: Span): Promise<number> {
  if (!span) return 0;
  return Number((await db.deleteFrom(table).where(within(home, span)).executeTakeFirstOrThrow()).numDeletedRows);
}

/** An hour holds sums, so a sample that arrives late can still be added to it. */
async function thinSamples(db: Db, home: string, span?: Span): Promise<number> {
  if (!span) return 0;
  const sums = ["samples", "inside_sum", "inside_count", "outside_sum", "outside_count", "target_sum", "duty_sum"];
  const columns = [...sums, "starts", "disturbed"];
  const added = columns.map((column) => `${column} = hours.${column} + excluded.${column}`);
  return db.transaction().execute(async (tx) => {
    await sql`
      insert into hours (home, started_at, ${sql.raw(columns.join())})
      select home, started_at - started_at % ${sql.lit(HOUR)}, count(*), coalesce(sum(inside), 0), count(inside),
        coalesce(sum(outside), 0), count(outside), sum(target), sum(duty), sum(starts), sum(disturbed)
      from samples where ${within(home, span)} group by 1, 2
      on conflict (home, started_at) do update set ${sql.raw(added.join())}`.execute(tx);
    return drop(tx, "samples", home, span);
  });
}

/** Only scoring needs the readings, and they are most of a run. */
async function dropReadings(db: Db, home: string, span?: Span): Promise<number> {
  if (!span) return 0;
  for (let total = 0; ; await letOthersRun()) {
    const count = await db.transaction().execute(async (tx) => {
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
