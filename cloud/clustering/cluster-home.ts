import { DAY } from "../../shared/clock.ts";
import { KachelError } from "../../shared/errors.ts";
import type { Run } from "../../shared/wire/records.ts";
import { nameOfKey } from "../../shared/wire/rooms.ts";
import { type ScenarioSet, scenarioSetSchema } from "../../shared/wire/scenario-set.ts";
import { isChosen } from "../held-sets.ts";
import { type Progress, progressOf } from "../store/homes.ts";
import { adaptiveRuns, highestUsedVersion, latestRun, usableRuns } from "../store/runs.ts";
import { samplesBetween } from "../store/samples.ts";
import type { Db } from "../store/schema.ts";
import { addSet, latestSet, setByVersion } from "../store/sets.ts";
import { learnAdaptive } from "./learn-adaptive.ts";
import { learnClassic } from "./learn-classic.ts";

/** What the adaptive strategy learns from. Older data has faded to little. */
const WINDOW = 21 * DAY;

/** An edge only takes a higher version, and it is ahead of a cloud that has lost its database. */
async function nextVersion(db: Db, home: string, progress: Progress): Promise<number> {
  return Math.max(progress.setVersion, await highestUsedVersion(db, home)) + 1;
}

async function learn(
  db: Db,
  home: string,
  latest: Run,
  current: ScenarioSet | undefined,
  now: number,
): Promise<object> {
  if (latest.strategy === "classic") return learnClassic(await usableRuns(db, home));
  const [from, to] = [latest.startedAt - WINDOW, latest.startedAt + DAY];
  const [samples, runs] = [await samplesBetween(db, home, from, to), await adaptiveRuns(db, home, from, to)];
  return learnAdaptive({ now, samples, runs, conditions: latest.conditions, current });
}

/**
 * Makes the next set of a room, given by its key, if it has newly scored runs, and says whether it did. No lock is held
 * while it computes.
 */
export async function clusterHome(db: Db, home: string, now: number): Promise<boolean> {
  // Read before the runs: one that is scored in between then counts as new for the next job.
  const progress = await progressOf(db, home);
  if (progress.usableRuns === progress.clusteredRuns) return false;
  const [latest, stored] = [await latestRun(db, home, now + DAY), await latestSet(db, home)];
  // A damaged database may have kept the count and lost the runs.
  if (!latest) return false;
  const current = stored?.strategy === latest.strategy ? stored : undefined;
  if (current && isChosen(current, now)) return false;
  const set = scenarioSetSchema.parse({
    v: 1,
    version: await nextVersion(db, home, progress),
    createdAt: now,
    strategy: latest.strategy,
    ...(await learn(db, home, latest, current, now)),
  });
  return addSet(db, home, set, progress);
}

/** Publishes an earlier set again, under the next version. With `createdAt`, only the set that was made then. */
export async function restoreSet(
  db: Db,
  home: string,
  version: number,
  now: number,
  createdAt?: number,
): Promise<ScenarioSet> {
  const earlier = await setByVersion(db, home, version);
  if (!earlier) throw new KachelError("NO_SUCH_SET", `The ${nameOfKey(home)} has no scenario set ${version}.`);
  if (createdAt !== undefined && createdAt !== earlier.createdAt) {
    throw new KachelError("NO_SUCH_SET", `Set ${version} of ${nameOfKey(home)} is another than the one that it had.`);
  }
  // The home would ignore a set of the strategy that it has left, also before it has one of the new.
  const inUse = ((await latestRun(db, home, now + DAY)) ?? (await latestSet(db, home)))?.strategy;
  if (earlier.strategy !== inUse) {
    throw new KachelError("OTHER_STRATEGY", `Set ${version} is ${earlier.strategy}, and the home now runs ${inUse}.`);
  }
  for (;;) {
    const progress = await progressOf(db, home);
    const set = { ...earlier, version: await nextVersion(db, home, progress), createdAt: now, restoredFrom: version };
    if (await addSet(db, home, set, progress)) return set;
  }
}
