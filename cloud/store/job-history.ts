import { takeTurn } from "./dialect.ts";
import type { Db } from "./schema.ts";

const KEPT_PER_JOB = 200;

export interface JobSummary {
  /** Homes that had work waiting. */
  homes: number;
  /** Runs scored or marked, or sets made. */
  changed: number;
  failed: { home: string; reason: string }[];
}

export function recordJob(
  db: Db,
  job: string,
  { startedAt, milliseconds, summary }: { startedAt: number; milliseconds: number; summary: JobSummary },
): Promise<void> {
  return db.transaction().execute(async (tx) => {
    await takeTurn(tx, `history of ${job}`);
    const last = await tx
      .selectFrom("job_history")
      .select("turn")
      .where("job", "=", job)
      .orderBy("turn", "desc")
      .limit(1)
      .executeTakeFirst();
    const turn = (last?.turn ?? 0) + 1;
    await tx
      .insertInto("job_history")
      .values({ job, turn, started_at: startedAt, milliseconds, summary: JSON.stringify(summary) })
      .execute();
    await tx
      .deleteFrom("job_history")
      .where("job", "=", job)
      .where("turn", "<=", turn - KEPT_PER_JOB)
      .execute();
  });
}
