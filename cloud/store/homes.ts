import { DAY } from "../../shared/clock.ts";
import { minBy } from "../../shared/numbers.ts";
import type { Sample } from "../../shared/records.ts";
import type { Db } from "./schema.ts";

export async function touchHome(db: Db, home: string, now: number): Promise<void> {
  await db
    .insertInto("homes")
    .values({ home, last_seen_at: now })
    .onConflict((conflict) => conflict.column("home").doUpdateSet({ last_seen_at: now }))
    .execute();
}

/** Keeps the alarms of the latest sample. One from a clock that ran ahead gives way to the next of the present. */
export async function noteAlarms(db: Db, home: string, samples: readonly Sample[], now: number): Promise<void> {
  const believable = samples.filter(({ startedAt }) => startedAt <= now + DAY);
  const latest = minBy(believable.length > 0 ? believable : samples, ({ startedAt }) => -startedAt);
  if (!latest) return;
  await db
    .updateTable("homes")
    .set({ alarms: JSON.stringify(latest.alarms ?? []), alarms_at: latest.startedAt })
    .where("home", "=", home)
    .where((eb) =>
      eb.or([
        eb("alarms_at", "<=", latest.startedAt),
        ...(believable.length > 0 ? [eb("alarms_at", ">", now + DAY)] : []),
      ]),
    )
    .execute();
}

export async function allHomes(db: Db): Promise<string[]> {
  return (await db.selectFrom("homes").select("home").orderBy("home").execute()).map((row) => row.home);
}

export async function addUsableRuns(db: Db, home: string, count: number): Promise<void> {
  await db
    .updateTable("homes")
    .set((eb) => ({ usable_runs: eb("usable_runs", "+", count) }))
    .where("home", "=", home)
    .execute();
}

export async function homesToCluster(db: Db): Promise<string[]> {
  const rows = await db
    .selectFrom("homes")
    .select("home")
    .whereRef("usable_runs", ">", "clustered_runs")
    .orderBy("home")
    .execute();
  return rows.map((row) => row.home);
}

/** How far a home's learning has come. */
export interface Progress {
  setVersion: number;
  usableRuns: number;
  clusteredRuns: number;
}

export function progressOf(db: Db, home: string): Promise<Progress> {
  return db
    .selectFrom("homes")
    .select(["set_version as setVersion", "usable_runs as usableRuns", "clustered_runs as clusteredRuns"])
    .where("home", "=", home)
    .executeTakeFirstOrThrow();
}
