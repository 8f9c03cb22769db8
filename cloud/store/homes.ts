import type { Db } from "./schema.ts";

export async function touchHome(db: Db, home: string, now: number): Promise<void> {
  await db
    .insertInto("homes")
    .values({ home, last_seen_at: now })
    .onConflict((conflict) => conflict.column("home").doUpdateSet({ last_seen_at: now }))
    .execute();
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
