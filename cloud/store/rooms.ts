import { type RawBuilder, type SqlBool, sql } from "kysely";
import { MAIN_ROOM, ownerOf } from "../../shared/wire/rooms.ts";
import { piecesOf } from "./dialect.ts";
import type { Db } from "./schema.ts";

// The column `home` of `homes`, `runs`, `samples`, `hours` and `scenario_sets` holds a room's key. The main room's is
// the home's id, so only a row of `homes` without a slash is a home.

export const IS_HOME = sql<SqlBool>`home not like '%/%'`;

/** A range, so that an index serves: text sorts by its bytes, and 0 follows the slash. */
const belowHome = (home: string): RawBuilder<SqlBool> => sql`(home > ${`${home}/`} and home < ${`${home}0`})`;

/** The rows of all of a home's rooms. */
export const inHome = (home: string): RawBuilder<SqlBool> => sql`(home = ${home} or ${belowHome(home)})`;

/** The order in which every writer locks rows of `homes`: the homes, and then the other rooms. */
export function inLockOrder(a: string, b: string): number {
  return Number(a.includes("/")) - Number(b.includes("/")) || (a < b ? -1 : Number(a > b));
}

/** The ids of the rooms that anything has come from, the main one first. */
export async function roomsOf(db: Db, home: string): Promise<string[]> {
  const rows = await db.selectFrom("homes").select("home").where(belowHome(home)).orderBy("home").execute();
  return [MAIN_ROOM, ...rows.map((row) => ownerOf(row.home).room)];
}

/** The keys of these homes' other rooms that were heard from after a moment. */
export async function roomsHeardAfter(db: Db, homes: readonly string[], after: number): Promise<string[]> {
  const keys: string[] = [];
  for (const piece of piecesOf(homes)) {
    const ranges = piece.map((home) => sql`(${`${home}/`}, ${`${home}0`})`);
    const { rows } = await sql<{ home: string }>`with wanted (low, high) as (values ${sql.join(ranges)})
      select home from wanted cross join homes where home > low and home < high and last_seen_at > ${after}`.execute(
      db,
    );
    keys.push(...rows.map(({ home }) => home));
  }
  return keys;
}
