import { setImmediate as letOthersRun } from "node:timers/promises";
import { addUsableRuns } from "../store/homes.ts";
import { pendingRuns, settleRun } from "../store/runs.ts";
import type { Db } from "../store/schema.ts";
import { judge } from "./judge.ts";

/** Bounds memory, and the time for which the write lock is held. */
const BATCH_RUNS = 200;

/** Scores or marks a home's pending runs, and gives their number. */
export async function scoreHome(db: Db, home: string): Promise<number> {
  let settled = 0;
  for (;;) {
    const batch = (await pendingRuns(db, home, BATCH_RUNS)).map((stored) => ({ stored, verdict: judge(stored.run) }));
    await db.transaction().execute(async (tx) => {
      let usable = 0;
      for (const { stored, verdict } of batch) {
        if (!(await settleRun(tx, home, stored, verdict))) continue;
        settled++;
        if (typeof verdict !== "string" && stored.run.outtempdif !== null) usable++;
      }
      await addUsableRuns(tx, home, usable);
    });
    if (batch.length < BATCH_RUNS) return settled;
    await letOthersRun();
  }
}
