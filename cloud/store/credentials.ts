import { digestOf, newSecret } from "../../shared/access/secrets.ts";
import { describeIssues, KachelError } from "../../shared/errors.ts";
import { homeIdSchema } from "../../shared/messages.ts";
import type { Db } from "./schema.ts";

/** Returns the home's secret, which cannot be shown again. A revoked home gets a new one and keeps its data. */
export async function addHome(db: Db, home: string, now: number): Promise<string> {
  const { error } = homeIdSchema.safeParse(home);
  if (error) throw new KachelError("BAD_HOME", `That is not a home's id: ${describeIssues(error)[0]}.`);
  const secret = newSecret();
  const fresh = { hash: digestOf(secret), created_at: now, revoked_at: null };
  const added = await db
    .insertInto("credentials")
    .values({ name: home, kind: "home", ...fresh })
    .onConflict((conflict) =>
      conflict.column("name").doUpdateSet(fresh).where("credentials.revoked_at", "is not", null),
    )
    .returning("name")
    .executeTakeFirst();
  if (added) return secret;
  throw new KachelError("HOME_EXISTS", `The home ${home} has a credential. To replace it, revoke it first.`);
}

export async function revokeHome(db: Db, home: string, now: number): Promise<void> {
  const { numUpdatedRows } = await db
    .updateTable("credentials")
    .set({ revoked_at: now })
    .where("name", "=", home)
    .where("kind", "=", "home")
    .where("revoked_at", "is", null)
    .executeTakeFirstOrThrow();
  if (numUpdatedRows > 0) return;
  throw new KachelError("NO_SUCH_HOME", "No home of that id has a credential. `kachel cloud home list` shows them.");
}

export function listHomes(db: Db): Promise<{ home: string; createdAt: number; revokedAt: number | null }[]> {
  return db
    .selectFrom("credentials")
    .select(["name as home", "created_at as createdAt", "revoked_at as revokedAt"])
    .where("kind", "=", "home")
    .orderBy("name")
    .execute();
}

/** The digests of those of the homes whose credential is valid. */
export async function validDigests(db: Db, homes: readonly string[]): Promise<Map<string, string>> {
  const rows = await db
    .selectFrom("credentials")
    .select(["name", "hash"])
    .where("name", "in", homes)
    .where("kind", "=", "home")
    .where("revoked_at", "is", null)
    .execute();
  return new Map(rows.map(({ name, hash }) => [name, hash]));
}
