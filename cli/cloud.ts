import { startCloud } from "../cloud/cloud.ts";
import { startCloudServer } from "../cloud/http/server.ts";
import { clusterHomes, scoreHomes } from "../cloud/jobs.ts";
import type { Db } from "../cloud/store/schema.ts";
import { cloudDatabasePath, openStore } from "../cloud/store/store.ts";
import { KachelError } from "../shared/errors.ts";
import { Lifetime } from "../shared/lifetime.ts";
import { print } from "./output.ts";
import { type Surroundings, serve, surroundingsOf } from "./service.ts";
import type { Settings } from "./settings/schema.ts";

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

/** For one-shot commands, which may run beside the server. */
export async function withStore(
  settings: Settings,
  use: (db: Db, context: Surroundings) => Promise<void>,
): Promise<void> {
  const surroundings = surroundingsOf(settings);
  const db = await openStore(cloudDatabasePath(settings.dataDir));
  await use(db, surroundings).finally(() => db.destroy());
}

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
