import { scenarioSetSchema } from "../../shared/scenario-set.ts";
import { progressOf } from "../store/homes.ts";
import { edgeStateOf, usableRuns } from "../store/runs.ts";
import type { Db } from "../store/schema.ts";
import { addSet } from "../store/sets.ts";
import { learnGroups } from "./learn-groups.ts";

/** Makes a home's next set if it has newly scored runs, and says whether it did. No lock is held while it computes. */
export async function clusterHome(db: Db, home: string, now: number): Promise<boolean> {
  // Read before the runs: one that is scored in between then counts as new for the next job.
  const progress = await progressOf(db, home);
  if (progress.usableRuns === progress.clusteredRuns) return false;
  const edge = await edgeStateOf(db, home);
  const set = scenarioSetSchema.parse({
    v: 1,
    // An edge only takes a higher version, and it is ahead of a cloud that has lost its database.
    version: Math.max(progress.setVersion, edge.setVersion) + 1,
    createdAt: now,
    strategy: edge.strategy,
    ...learnGroups(await usableRuns(db, home), edge.strategy),
  });
  return addSet(db, home, set, progress);
}
