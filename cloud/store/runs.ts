import type { AdaptiveScore } from "../../shared/control/adaptive-score.ts";
import { type Lesson, lessonOf, type Scores, type Unscored } from "../../shared/control/judge.ts";
import { formatPattern, type Pattern } from "../../shared/control/pattern.ts";
import type { RecordId } from "../../shared/wire/messages.ts";
import type { Run } from "../../shared/wire/records.ts";
import { ASSUMED_OUTSIDE_CELSIUS, type Situation } from "../../shared/wire/scenario-set.ts";
import { piecesOf } from "./dialect.ts";
import { inHome } from "./rooms.ts";
import type { Db } from "./schema.ts";

export type StoredRun = RecordId & { run: Run };

export interface ScoredRun extends Situation {
  pattern: Pattern;
  score: number;
}

export interface AdaptiveRun extends Situation {
  startedAt: number;
  target: number;
  pattern: Pattern;
  /** Null for a run that was no whole cycle. */
  adaptiveScore: AdaptiveScore | null;
  classicScore: number | null;
  lesson: Lesson;
}

/** A run that is already there is left as it is. */
export async function insertRuns(db: Db, runs: (StoredRun & { home: string })[]): Promise<void> {
  const rows = runs.map(({ home, stream, seq, run }) => ({
    home,
    stream,
    seq,
    started_at: run.startedAt,
    strategy: run.strategy,
    set_version: run.setVersion,
    target: run.target,
    tempdif: run.tempdif,
    outtempdif: run.outtempdif,
    pattern: formatPattern(run.pattern),
    status: "pending" as const,
    document: JSON.stringify(run),
  }));
  for (const piece of piecesOf(rows)) {
    await db
      .insertInto("runs")
      .values(piece)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
}

/** The keys of the rooms with pending runs, in one home or in all. */
export async function roomsToScore(db: Db, home?: string): Promise<string[]> {
  const rows = await db
    .selectFrom("runs")
    .select("home")
    .distinct()
    .where("status", "=", "pending")
    .$if(home !== undefined, (query) => query.where(inHome(home as string)))
    .orderBy("home")
    .execute();
  return rows.map((row) => row.home);
}

/** In the order of their ids, so that two jobs that settle the same runs do not deadlock. */
export async function pendingRuns(db: Db, home: string, limit: number): Promise<StoredRun[]> {
  const rows = await db
    .selectFrom("runs")
    .select(["stream", "seq", "document"])
    .where("status", "=", "pending")
    .where("home", "=", home)
    .limit(limit)
    .execute();
  rows.sort((a, b) => (a.stream === b.stream ? a.seq - b.seq : a.stream < b.stream ? -1 : 1));
  return rows.map(({ stream, seq, document }) => ({ stream, seq, run: JSON.parse(document) }));
}

/** Gives a pending run its score, or the reason why it has none. False when another job was first. */
export async function settleRun(db: Db, home: string, id: RecordId, verdict: Scores | Unscored): Promise<boolean> {
  const { numUpdatedRows } = await db
    .updateTable("runs")
    .set(
      typeof verdict === "string"
        ? { status: verdict }
        : {
            status: "scored",
            score: verdict.classic.total,
            score_starts: verdict.classic.starts,
            score_burning: verdict.classic.burning,
            score_deviation: verdict.classic.deviation,
            score_overshoot: verdict.classic.overshoot,
            score_delay: verdict.classic.delay,
            adaptive_score: verdict.adaptive && JSON.stringify(verdict.adaptive),
          },
    )
    .where("home", "=", home)
    .where("stream", "=", id.stream)
    .where("seq", "=", id.seq)
    .where("status", "=", "pending")
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

/** The scored classic runs whose situation is known, oldest first, whatever the order in which they arrived. */
export async function usableRuns(db: Db, home: string): Promise<ScoredRun[]> {
  const rows = await db
    .selectFrom("runs")
    .select(["tempdif", "outtempdif", "pattern", "score"])
    .where("home", "=", home)
    .where("strategy", "=", "classic")
    .where("status", "=", "scored")
    .where("outtempdif", "is not", null)
    .orderBy("started_at")
    .orderBy("stream")
    .orderBy("seq")
    .$narrowType<{ outtempdif: number; score: number }>()
    .execute();
  return rows.map((row) => ({ ...row, pattern: row.pattern.split(" ").map(Number) }));
}

/** The adaptive runs that began between two moments, scored or not, oldest first. */
export async function adaptiveRuns(db: Db, home: string, from: number, to: number): Promise<AdaptiveRun[]> {
  const rows = await db
    .selectFrom("runs")
    .select(["started_at", "target", "tempdif", "outtempdif", "pattern", "score", "adaptive_score", "document"])
    .where("home", "=", home)
    .where("started_at", ">=", from)
    .where("started_at", "<=", to)
    .where("strategy", "=", "adaptive")
    .orderBy("started_at")
    .orderBy("stream")
    .orderBy("seq")
    .execute();
  return rows.map((row) => ({
    startedAt: row.started_at,
    target: row.target,
    tempdif: row.tempdif,
    outtempdif: row.outtempdif ?? row.target - ASSUMED_OUTSIDE_CELSIUS,
    pattern: row.pattern.split(" ").map(Number),
    classicScore: row.score,
    adaptiveScore: row.adaptive_score === null ? null : JSON.parse(row.adaptive_score),
    lesson: lessonOf(JSON.parse(row.document)),
  }));
}

/** A home's latest run. One from an edge whose clock ran ahead of `notAfter` counts only when there is no other. */
export async function latestRun(db: Db, home: string, notAfter: number): Promise<Run | undefined> {
  const runs = db
    .selectFrom("runs")
    .select("document")
    .where("home", "=", home)
    .orderBy("started_at", "desc")
    .orderBy("stream", "desc")
    .orderBy("seq", "desc")
    .limit(1);
  const row = (await runs.where("started_at", "<=", notAfter).executeTakeFirst()) ?? (await runs.executeTakeFirst());
  return row && JSON.parse(row.document);
}

/** The highest set version that any of a home's runs used. */
export async function highestUsedVersion(db: Db, home: string): Promise<number> {
  const { highest } = await db
    .selectFrom("runs")
    .select((eb) => eb.fn.max("set_version").as("highest"))
    .where("home", "=", home)
    .executeTakeFirstOrThrow();
  return highest ?? 0;
}
