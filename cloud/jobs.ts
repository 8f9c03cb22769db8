import { setImmediate as letOthersRun } from "node:timers/promises";
import type { Clock } from "../shared/clock.ts";
import { messageOf } from "../shared/errors.ts";
import type { Log } from "../shared/log.ts";
import { clusterHome } from "./clustering/cluster-home.ts";
import { parseCron, type Timetable } from "./cron.ts";
import { checkHome, type FaultContext, homesWithMeters } from "./energy/faults/pipeline.ts";
import { thinHome } from "./retention.ts";
import { scoreHome } from "./scoring/score-home.ts";
import type { CloudSettings } from "./settings.ts";
import { homesToSummarise, summariseHome } from "./store/fleet.ts";
import { allHomes, homesToCluster } from "./store/homes.ts";
import { type JobSummary, recordJob } from "./store/job-history.ts";
import { homesToScore } from "./store/runs.ts";
import type { Db } from "./store/schema.ts";

export interface JobContext extends Omit<FaultContext, "clock"> {
  clock: Clock;
  log: Log;
}

export async function scoreHomes(db: Db, context: JobContext): Promise<JobSummary> {
  return runJob(db, "score", await homesToScore(db), (home) => scoreHome(db, home), context);
}

export async function clusterHomes(db: Db, context: JobContext): Promise<JobSummary> {
  const work = async (home: string): Promise<number> =>
    Number(await clusterHome(db, home, Math.round(context.clock.now())));
  return runJob(db, "cluster", await homesToCluster(db), work, context);
}

export async function findFaults(db: Db, context: JobContext): Promise<JobSummary> {
  return runJob(db, "faults", await homesWithMeters(db), (home) => checkHome(db, home, context), context);
}

async function thinHomes(db: Db, context: JobContext): Promise<JobSummary> {
  return runJob(db, "thin", await allHomes(db), (home) => thinHome(db, home, Math.round(context.clock.now())), context);
}

async function summariseHomes(db: Db, context: JobContext): Promise<JobSummary> {
  const now = Math.round(context.clock.now());
  const work = async (home: string): Promise<number> => Number(await summariseHome(db, home, now));
  return runJob(db, "summarise", await homesToSummarise(db, now), work, context);
}

async function runJob(
  db: Db,
  job: string,
  homes: string[],
  work: (home: string) => Promise<number>,
  { clock, log }: JobContext,
): Promise<JobSummary> {
  const summary: JobSummary = { homes: homes.length, changed: 0, failed: [] };
  if (homes.length === 0) return summary;
  const [startedAt, began] = [Math.round(clock.now()), clock.monotonic()];
  for (const [index, home] of homes.entries()) {
    // SQLite never really waits, so uploads would stand still until the last home was done.
    if (index > 0) await letOthersRun();
    try {
      summary.changed += await work(home);
    } catch (error) {
      summary.failed.push({ home, reason: messageOf(error) });
      log.error({ job, home, reason: messageOf(error) }, "a job failed for one home");
    }
  }
  await recordJob(db, job, { startedAt, milliseconds: clock.monotonic() - began, summary });
  log.info({ job, homes: summary.homes, changed: summary.changed, failed: summary.failed.length }, "job done");
  return summary;
}

/** Scoring comes first, so that clustering in the same moment sees its results. */
const JOBS = [
  ["score", scoreHomes],
  ["cluster", clusterHomes],
  ["thin", thinHomes],
  ["summarise", summariseHomes],
  ["faults", findFaults],
] as const;

/** It cannot be turned off: storage must stay bounded. */
const THIN_AT = "30 3 * * *";
const SUMMARISE_AT = "12 * * * *";

interface Entry {
  job: string;
  run: typeof scoreHomes;
  timetable: Timetable;
  plannedAt: number;
  dueAt: number;
}

/** Runs the jobs on the passed clock. It has no timer: call `runDue` as often as you like. */
export class Scheduler {
  private entries: Entry[] | undefined;

  constructor(
    private readonly db: Db,
    private readonly settings: Partial<CloudSettings["jobs"]>,
    private readonly context: JobContext,
  ) {}

  /** Runs each job whose time has come, once however many of its times have passed. Never rejects. */
  async runDue(): Promise<void> {
    const now = this.context.clock.now();
    this.entries ??= this.plan(now);
    for (const entry of this.entries) {
      const due = now >= entry.dueAt;
      // After the clock is set back, the planned time could be years away.
      if (due || now < entry.plannedAt) {
        entry.plannedAt = now;
        entry.dueAt = entry.timetable(now);
      }
      if (!due) continue;
      try {
        await entry.run(this.db, this.context);
      } catch (error) {
        this.context.log.error({ job: entry.job, reason: messageOf(error) }, "a job failed");
      }
    }
  }

  private plan(now: number): Entry[] {
    const times = { ...this.settings, thin: THIN_AT, summarise: SUMMARISE_AT };
    return JOBS.flatMap(([job, run]) => {
      const expression = times[job] ?? "off";
      if (expression === "off") return [];
      const timetable = parseCron(expression);
      return { job, run, timetable, plannedAt: now, dueAt: timetable(now) };
    });
  }
}
