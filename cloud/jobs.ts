import { setImmediate as letOthersRun } from "node:timers/promises";
import { messageOf } from "../shared/errors.ts";
import { MAIN_ROOM, ownerOf, roomKeyOf } from "../shared/wire/rooms.ts";
import { clusterHome } from "./clustering/cluster-home.ts";
import { parseCron, type Timetable } from "./cron.ts";
import type { CloudModule, Job, JobContext } from "./module.ts";
import { thinHome } from "./retention.ts";
import { scoreHome } from "./scoring/score-home.ts";
import type { CloudSettings } from "./settings.ts";
import { expire } from "./store/expiry.ts";
import { homesToSummarise, summariseHome } from "./store/fleet.ts";
import { allHomes, roomsToCluster } from "./store/homes.ts";
import { type JobSummary, recordJob } from "./store/job-history.ts";
import { roomsOf } from "./store/rooms.ts";
import { roomsToScore } from "./store/runs.ts";
import type { Db } from "./store/schema.ts";

type RoomWork = (db: Db, key: string, now: number) => Promise<number | boolean>;

/** A room that fails holds up no other. The home's failure then names it. */
async function inEachRoom(db: Db, keys: readonly string[], now: number, work: RoomWork): Promise<number> {
  let changed = 0;
  const failures: unknown[] = [];
  for (const [index, key] of keys.entries()) {
    if (index > 0) await letOthersRun();
    try {
      changed += Number(await work(db, key, now));
    } catch (cause) {
      const { room } = ownerOf(key);
      // A worker tells an outage by its code.
      const { code } = cause as { code?: string };
      const named = Object.assign(new Error(`Room ${room}: ${messageOf(cause)}`, { cause }), { code });
      failures.push(room === MAIN_ROOM ? cause : named);
    }
  }
  if (failures.length > 0) throw failures[0];
  return changed;
}

/** A job counts, queues and reports homes, and finds the rooms that wait when it comes to one. */
function byRoom(waiting: (db: Db, home?: string) => Promise<string[]>, work: RoomWork): Job {
  return {
    homes: async (db) => [...new Set((await waiting(db)).map((key) => ownerOf(key).home))],
    work: async (db, home, now) => inEachRoom(db, await waiting(db, home), now, work),
  };
}

async function thinRooms(db: Db, home: string, now: number): Promise<number> {
  const keys = (await roomsOf(db, home)).map((room) => roomKeyOf(home, room));
  return inEachRoom(db, keys, now, thinHome);
}

/** Scoring comes first, so that clustering in the same moment sees its results. */
export const JOBS = {
  score: byRoom(roomsToScore, scoreHome),
  cluster: byRoom(roomsToCluster, clusterHome),
  thin: { homes: allHomes, work: thinRooms, at: "30 3 * * *" },
  expire: {
    homes: async () => ["the whole store"],
    work: async (db, _, now, { retention, modules }) =>
      retention ? expire(db, retention, now, modules).then(() => 0) : 0,
    at: "30 3 * * *",
  },
  summarise: {
    homes: homesToSummarise,
    work: async (db, home, now) => Number(await summariseHome(db, home, now)),
    at: "12 * * * *",
  },
} satisfies Record<string, Job>;

export function jobsOf(modules: readonly CloudModule[] = []): Record<string, Job> {
  return Object.assign({}, JOBS, ...modules.map(({ jobs }) => jobs));
}

export const scoreHomes = (db: Db, context: JobContext): Promise<JobSummary> => runJob(db, "score", context);
export const clusterHomes = (db: Db, context: JobContext): Promise<JobSummary> => runJob(db, "cluster", context);

export async function runJob(db: Db, job: string, context: JobContext): Promise<JobSummary> {
  const { clock, log } = context;
  const { homes: waiting, work } = jobsOf(context.modules)[job] as Job;
  const homes = await waiting(db, Math.round(clock.now()));
  const summary: JobSummary = { homes: homes.length, changed: 0, failed: [] };
  if (homes.length === 0) return summary;
  const [startedAt, began] = [Math.round(clock.now()), clock.monotonic()];
  for (const [index, home] of homes.entries()) {
    // SQLite never really waits, so uploads would stand still until the last home was done.
    if (index > 0) await letOthersRun();
    try {
      summary.changed += await work(db, home, Math.round(clock.now()), context);
    } catch (error) {
      summary.failed.push({ home, reason: messageOf(error) });
      log.error({ job, home, reason: messageOf(error) }, "a job failed for one home");
    }
  }
  await recordJob(db, job, { startedAt, milliseconds: clock.monotonic() - began, summary });
  log.info({ job, homes: summary.homes, changed: summary.changed, failed: summary.failed.length }, "job done");
  return summary;
}

/** The jobs that are turned on, in order. */
export function timetablesOf(
  settings: Partial<CloudSettings["jobs"]>,
  modules?: readonly CloudModule[],
): { job: string; timetable: Timetable }[] {
  return Object.entries(jobsOf(modules)).flatMap(([job, { at = settings[job] ?? "off" }]) =>
    at === "off" ? [] : [{ job, timetable: parseCron(at) }],
  );
}

interface Entry {
  job: string;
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
    this.entries ??= timetablesOf(this.settings, this.context.modules).map((one) => ({
      ...one,
      plannedAt: now,
      dueAt: one.timetable(now),
    }));
    for (const entry of this.entries) {
      const due = now >= entry.dueAt;
      // After the clock is set back, the planned time could be years away.
      if (due || now < entry.plannedAt) {
        entry.plannedAt = now;
        entry.dueAt = entry.timetable(now);
      }
      if (!due) continue;
      try {
        await runJob(this.db, entry.job, this.context);
      } catch (error) {
        this.context.log.error({ job: entry.job, reason: messageOf(error) }, "a job failed");
      }
    }
  }
}
