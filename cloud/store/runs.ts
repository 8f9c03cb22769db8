import type { ClassicScore } from "../../shared/classic-score.ts";
import type { RecordId } from "../../shared/messages.ts";
import { formatPattern, type Pattern } from "../../shared/pattern.ts";
import type { Run } from "../../shared/records.ts";
import type { Situation, Strategy } from "../../shared/scenario-set.ts";
import type { Db, Unscored } from "./schema.ts";

export type StoredRun = RecordId & { run: Run };

export interface ScoredRun extends Situation {
  pattern: Pattern;
  score: number;
}

/** A run that is already there is left as it is. */
export async function insertRuns(db: Db, home: string, runs: StoredRun[]): Promise<void> {
  if (runs.length === 0) return;
  const rows = runs.map(({ stream, seq, run }) => ({
    home,
    stream,
    seq,
    started_at: run.startedAt,
    strategy: run.strategy,
    set_version: run.setVersion,
    tempdif: run.tempdif,
    outtempdif: run.outtempdif,
    pattern: formatPattern(run.pattern),
    status: "pending" as const,
    document: JSON.stringify(run),
  }));
  await db
    .insertInto("runs")
    .values(rows)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export async function homesToScore(db: Db): Promise<string[]> {
  const rows = await db
    .selectFrom("runs")
    .select("home")
    .distinct()
    .where("status", "=", "pending")
    .orderBy("home")
    .execute();
  return rows.map((row) => row.home);
}

export async function pendingRuns(db: Db, home: string, limit: number): Promise<StoredRun[]> {
  const rows = await db
    .selectFrom("runs")
    .select(["stream", "seq", "document"])
    .where("status", "=", "pending")
    .where("home", "=", home)
    .limit(limit)
    .execute();
  return rows.map(({ stream, seq, document }) => ({ stream, seq, run: JSON.parse(document) }));
}

/** Gives a pending run its score, or the reason why it has none. False when another job was first. */
export async function settleRun(
  db: Db,
  home: string,
  id: RecordId,
  verdict: ClassicScore | Unscored,
): Promise<boolean> {
  const { numUpdatedRows } = await db
    .updateTable("runs")
    .set(
      typeof verdict === "string"
        ? { status: verdict }
        : {
            status: "scored",
            score: verdict.total,
            score_starts: verdict.starts,
            score_burning: verdict.burning,
            score_deviation: verdict.deviation,
            score_overshoot: verdict.overshoot,
            score_delay: verdict.delay,
          },
    )
    .where("home", "=", home)
    .where("stream", "=", id.stream)
    .where("seq", "=", id.seq)
    .where("status", "=", "pending")
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

/** The scored runs whose situation is known, oldest first, whatever the order in which they arrived. */
export async function usableRuns(db: Db, home: string): Promise<ScoredRun[]> {
  const rows = await db
    .selectFrom("runs")
    .select(["tempdif", "outtempdif", "pattern", "score"])
    .where("home", "=", home)
    .where("status", "=", "scored")
    .where("outtempdif", "is not", null)
    .orderBy("started_at")
    .orderBy("stream")
    .orderBy("seq")
    .$narrowType<{ outtempdif: number; score: number }>()
    .execute();
  return rows.map((row) => ({ ...row, pattern: row.pattern.split(" ").map(Number) }));
}

/** The strategy of a home's latest run, and the highest set version that any of its runs used. */
export function edgeStateOf(db: Db, home: string): Promise<{ strategy: Strategy; setVersion: number }> {
  const runs = db.selectFrom("runs").where("home", "=", home);
  return runs
    .select(["strategy", runs.select((eb) => eb.fn.max("set_version").as("highest")).as("setVersion")])
    .orderBy("started_at", "desc")
    .orderBy("seq", "desc")
    .limit(1)
    .$narrowType<{ setVersion: number }>()
    .executeTakeFirstOrThrow();
}
