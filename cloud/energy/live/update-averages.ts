import { DAY, MINUTE } from "../../../shared/clock.ts";
import type { Db, Tables } from "../../store/schema.ts";
import type { AveragesSettings } from "./settings.ts";
import { piecesOf } from "./tables.ts";
import { reachOf, type WindowMean, windowMeans } from "./windows.ts";

type Row = Tables["averages"];

const METERS_A_TURN = 50;

/**
 * Brings the averages of the meters that have waited longest up to date, and gives their number. Any number of
 * processes may call it: a meter's note is taken in the transaction that writes its averages.
 */
export async function updateAverages(db: Db, settings: AveragesSettings): Promise<number> {
  const waiting = await metersToAverage(db, METERS_A_TURN);
  if (waiting.length > 0) await averageMeters(db, waiting, settings);
  return waiting.length;
}

/** Those that have waited longest come first. */
export async function metersToAverage(db: Db, limit: number): Promise<number[]> {
  const rows = await db.selectFrom("unaveraged").select("meter").orderBy("noted_at").limit(limit).execute();
  return rows.map((row) => row.meter);
}

export function averageMeters(db: Db, meters: number[], settings: AveragesSettings): Promise<void> {
  return db.transaction().execute(async (tx) => {
    for (const meter of meters.toSorted((a, b) => a - b)) {
      const span = await tx.deleteFrom("unaveraged").where("meter", "=", meter).returningAll().executeTakeFirst();
      if (span) await updateMeter(tx, span, settings);
    }
  });
}

async function updateMeter(db: Db, span: Tables["unaveraged"], settings: AveragesSettings): Promise<void> {
  const { meter } = span;
  const facts = await db
    .selectFrom("meters")
    .select(({ selectFrom }) => [
      "kind",
      selectFrom("readings").select("time").where("meter", "=", meter).orderBy("time", "desc").limit(1).as("newest"),
      selectFrom("averages")
        .select("starts_at")
        .where("meter", "=", meter)
        .orderBy("starts_at", "desc")
        .limit(1)
        .as("lastStart"),
    ])
    .where("id", "=", meter)
    .executeTakeFirst();
  if (!facts || facts.newest === null) return;
  const { kind, newest, lastStart } = facts;
  const grid = { length: settings.windowMinutes * MINUTE, step: settings.everyMinutes * MINUTE };
  const [reach, oldestKept] = [reachOf(kind, grid), newest - settings.keptDays * DAY];
  // From the last stored window at the latest: after a silence, the ones that it left early are final.
  const from = Math.max(oldestKept, Math.min(span.first_time - reach, lastStart ?? newest) - grid.length);
  const to = span.last_time + reach;

  const points = await db
    .selectFrom("readings")
    .select(["time", "value"])
    .where("meter", "=", meter)
    .where("time", ">=", from - reach)
    .where("time", "<", to + grid.length + reach)
    .orderBy("time")
    .execute();
  const stored = await db
    .deleteFrom("averages")
    .where("meter", "=", meter)
    .where("starts_at", ">=", from)
    .where("starts_at", "<=", to)
    .returningAll()
    .execute();
  const before = new Map(stored.map((row) => [row.starts_at, row]));
  const rows = windowMeans(kind, points, grid, from, to).map((window) =>
    revise(before.get(window.start), window, { meter, ends_at: window.start + grid.length }, newest),
  );
  for (const piece of piecesOf(rows)) await db.insertInto("averages").values(piece).execute();
  await db.deleteFrom("averages").where("meter", "=", meter).where("starts_at", "<", oldestKept).execute();
}

function revise(old: Row | undefined, window: WindowMean, key: Pick<Row, "meter" | "ends_at">, newest: number): Row {
  const { start, mean, readings } = window;
  const [closed, wasClosed] = [newest >= key.ends_at, old !== undefined && old.state !== "early"];
  if (old?.ends_at === key.ends_at && old.mean === mean && old.readings === readings && wasClosed === closed)
    return old;
  const state = closed ? (wasClosed ? "corrected" : "final") : "early";
  return { ...key, starts_at: start, mean, readings, state, revision: (old?.revision ?? 0) + 1, published: 0 };
}
