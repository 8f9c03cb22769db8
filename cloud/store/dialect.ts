import { SqliteAdapter, sql } from "kysely";
import type { Db } from "./schema.ts";

export function isSqlite(db: Db): boolean {
  return db.getExecutor().adapter instanceof SqliteAdapter;
}

/** Makes transactions that name the same thing take turns, in all processes. On SQLite they all do already. */
export async function takeTurn(tx: Db, name: string): Promise<void> {
  if (!isSqlite(tx)) await sql`select pg_advisory_xact_lock(hashtextextended(${`kachel ${name}`}, 0))`.execute(tx);
}

/** PostgreSQL's text cannot hold a zero byte. */
export function withoutZeroBytes(text: string): string {
  return text.replaceAll("\0", "\uFFFD");
}
