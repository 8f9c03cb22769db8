import type { SelectQueryBuilder } from "kysely";
import type { ScenarioSet } from "../../shared/wire/scenario-set.ts";
import { isSqlite, piecesOf } from "./dialect.ts";
import type { Progress } from "./homes.ts";
import { IS_HOME, inLockOrder } from "./rooms.ts";
import type { Db, Tables } from "./schema.ts";

export async function latestSet(db: Db, home: string): Promise<ScenarioSet | undefined> {
  return (await recentSets(db, home, 1))[0];
}

/** Stores a set that was made at the given progress. False when another job has stored one since. */
export function addSet(db: Db, home: string, set: ScenarioSet, madeAt: Progress): Promise<boolean> {
  return db.transaction().execute(async (tx) => {
    const { numUpdatedRows } = await tx
      .updateTable("homes")
      .set({ set_version: set.version, clustered_runs: madeAt.usableRuns })
      .where("home", "=", home)
      .where("set_version", "=", madeAt.setVersion)
      .executeTakeFirstOrThrow();
    if (numUpdatedRows === 0n) return false;
    await insertSet(tx, home, set);
    return true;
  });
}

/** Makes a set with a higher version the latest, and leaves the progress as it is. The caller has locked the home. */
export async function appendSet(tx: Db, home: string, set: ScenarioSet): Promise<void> {
  await tx.updateTable("homes").set({ set_version: set.version }).where("home", "=", home).execute();
  await insertSet(tx, home, set);
}

async function insertSet(tx: Db, home: string, set: ScenarioSet): Promise<void> {
  await tx
    .insertInto("scenario_sets")
    .values({ home, version: set.version, created_at: set.createdAt, document: JSON.stringify(set) })
    .execute();
}

/** The homes that have a set, each with its latest. */
export function withLatestSets(db: Db): SelectQueryBuilder<Tables, "homes" | "scenario_sets", object> {
  return db
    .selectFrom("homes")
    .innerJoin("scenario_sets", (join) =>
      join.onRef("scenario_sets.home", "=", "homes.home").onRef("version", "=", "set_version"),
    );
}

export type Stamp = Pick<ScenarioSet, "version" | "createdAt">;

/** Which set is the latest of each home that has one. */
export async function latestStamps(db: Db, homes: readonly string[]): Promise<Map<string, Stamp>> {
  const stamps = new Map<string, Stamp>();
  for (const piece of piecesOf([...new Set(homes)])) {
    const rows = await withLatestSets(db)
      .select(["homes.home", "version", "created_at as createdAt"])
      .where("homes.home", "in", piece)
      .execute();
    for (const { home, ...stamp } of rows) stamps.set(home, stamp);
  }
  return stamps;
}

export function unpublishedSets(db: Db, limit: number): Promise<{ home: string; version: number; document: string }[]> {
  return withLatestSets(db)
    .select(["homes.home", "version", "document"])
    .whereRef("set_version", ">", "published_version")
    .limit(limit)
    .execute();
}

export function markPublished(db: Db, sets: { home: string; version: number }[]): Promise<void> {
  return db.transaction().execute(async (tx) => {
    for (const { home, version } of [...sets].sort((a, b) => inLockOrder(a.home, b.home))) {
      await tx.updateTable("homes").set({ published_version: version }).where("home", "=", home).execute();
    }
  });
}

export async function markAllUnpublished(db: Db): Promise<void> {
  const published = db.selectFrom("homes").select("home").where("published_version", ">", 0);
  const locked = isSqlite(db) ? published : published.orderBy(IS_HOME, "desc").orderBy("home").forUpdate();
  await db.updateTable("homes").set({ published_version: 0 }).where("home", "in", locked).execute();
}

/** A home's sets, newest first. */
export async function recentSets(db: Db, home: string, limit: number): Promise<ScenarioSet[]> {
  const rows = await db
    .selectFrom("scenario_sets")
    .select("document")
    .where("home", "=", home)
    .orderBy("version", "desc")
    .limit(limit)
    .execute();
  return rows.map((row) => JSON.parse(row.document));
}

export async function setByVersion(db: Db, home: string, version: number): Promise<ScenarioSet | undefined> {
  const row = await db
    .selectFrom("scenario_sets")
    .select("document")
    .where("home", "=", home)
    .where("version", "=", version)
    .executeTakeFirst();
  return row && JSON.parse(row.document);
}
