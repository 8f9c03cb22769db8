import { startCloud } from "../cloud/cloud.ts";
import { startCloudServer } from "../cloud/http/server.ts";
import { clusterHomes, scoreHomes } from "../cloud/jobs.ts";
import { KachelError } from "../shared/errors.ts";
import { Lifetime } from "../shared/lifetime.ts";
import { print } from "./output.ts";
import { serve, surroundingsOf } from "./service.ts";
import type { Settings } from "./settings/schema.ts";
import { withStore } from "./store.ts";

export function runCloud(settings: Settings): Promise<void> {
  return serve(() =>
    Lifetime.start(async (life) => {
      const surroundings = surroundingsOf(settings);
      const cloud = life.own(await startCloud(settings.cloud, surroundings), (cloud) => cloud.stop());
      const server = await startCloudServer({ ...surroundings, settings: settings.cloud, db: cloud.db });
      life.own(server, () => server.stop());
      surroundings.log.info({ broker: new URL(cloud.brokerUrl).host, url: server.url }, "the back end is running");
      return {};
    }),
  );
}

const JOBS = { score: scoreHomes, cluster: clusterHomes };

export function runJob(job: keyof typeof JOBS, settings: Settings, json: boolean | undefined): Promise<void> {
  return withStore(settings, async (db, context) => {
    const summary = await JOBS[job](db, context);
    print(json, summary, () => `${job}: ${summary.homes} homes looked at, ${summary.changed} changed.`);
    if (summary.failed.length > 0) {
      throw new KachelError(
        "JOB_FAILED",
        `The ${job} job failed for ${summary.failed.length} homes; the log says why.`,
      );
    }
  });
}
