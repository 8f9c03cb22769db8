import { startCloud } from "../cloud/cloud.ts";
import { clusterHomes, scoreHomes } from "../cloud/jobs.ts";
import { cloudDatabasePath, openStore } from "../cloud/store/store.ts";
import { KachelError } from "../shared/errors.ts";
import { print } from "./output.ts";
import { serve, surroundingsOf } from "./service.ts";
import type { Settings } from "./settings/schema.ts";

export function runCloud(settings: Settings): Promise<void> {
  return serve(async () => {
    const surroundings = surroundingsOf(settings);
    const cloud = await startCloud(settings.cloud, surroundings);
    surroundings.log.info({ broker: new URL(cloud.brokerUrl).host }, "the back end is running");
    return cloud;
  });
}

const JOBS = { score: scoreHomes, cluster: clusterHomes };

export async function runJob(job: keyof typeof JOBS, settings: Settings, json: boolean | undefined): Promise<void> {
  const surroundings = surroundingsOf(settings);
  const db = await openStore(cloudDatabasePath(settings.dataDir));
  try {
    const summary = await JOBS[job](db, surroundings);
    print(json, summary, () => `${job}: ${summary.homes} homes looked at, ${summary.changed} changed.`);
    if (summary.failed.length > 0) {
      throw new KachelError(
        "JOB_FAILED",
        `The ${job} job failed for ${summary.failed.length} homes; the log says why.`,
      );
    }
  } finally {
    await db.destroy();
  }
}
