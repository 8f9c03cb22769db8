import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../shared/clock.ts";
import type { Api } from "../../shared/http/server.ts";
import type { WebhookSettings } from "../../shared/http/webhook.ts";
import { Lifetime } from "../../shared/process/lifetime.ts";
import { roomOfChannel } from "../../shared/wire/messages.ts";
import { every } from "../cron.ts";
import { startCloudServer } from "../http/server.ts";
import type { JobContext, Task } from "../module.ts";
import { type Outlet, Publisher } from "../publisher.ts";
import type { CloudSettings } from "../settings.ts";
import { openCloudStore } from "../store/store.ts";
import { Bus, UPLOAD_QUEUES } from "./bus.ts";
import { History } from "./history.ts";
import { Intake } from "./intake.ts";
import { Loops } from "./loops.ts";
import { addMetricsRoute, workerMetrics } from "./metrics.ts";
import { downSubject } from "./subjects.ts";
import { tasksOf } from "./tasks.ts";
import { TaskThread, type ThreadData } from "./thread.ts";
import { queueOf, Work } from "./work.ts";

/** How long an item in hand may go on at the stop. Then it is left to another worker. */
const GRACE = 10 * SECOND;

/** Stores uploads, does its share of the jobs, and serves the fleet page. Any number may run. */
export function startWorker(
  settings: CloudSettings,
  surroundings: JobContext & { dataDir: string; timezone: string; webhook: WebhookSettings | undefined },
): Promise<{ url: string | undefined; stop(): Promise<void> }> {
  const { log, dataDir, timezone, webhook, modules = [] } = surroundings;
  return Lifetime.start(async (life) => {
    const db = life.own(await openCloudStore(settings, dataDir, modules), (db) => db.destroy());
    const urls = modules.map(({ url }) => url);
    const threads: TaskThread[] = [];
    const tasks = tasksOf(settings, { ...surroundings, db }).map((task): Task => {
      const logLevel = log.level as ThreadData["logLevel"];
      const thread = new TaskThread({ task: task.name, settings, dataDir, logLevel, timezone, webhook, modules: urls });
      threads.push(thread);
      return { ...task, work: (keys, at) => thread.work(keys, at) };
    });

    const outlet: Outlet = {
      connected: () => bus.connected && !loops.signal.aborted,
      async send(home, channel, text): Promise<void> {
        // A gateway reads a set from the database.
        bus.nats.publish(downSubject(home, channel), roomOfChannel(channel) ? "" : text);
        await bus.nats.flush();
      },
    };
    const publisher = new Publisher(db, outlet, log);
    const publishing = (): Promise<void>[] =>
      modules.map((module) => module.publish(settings, { ...surroundings, db }, outlet));
    tasks.push({
      name: "publish",
      timetable: every(SECOND),
      serial: true,
      due: async () => ["sets and averages"],
      work: () => Promise.all([publisher.publishDue(), ...publishing()]).then(() => 0),
    });

    const [queues, loops] = [[...UPLOAD_QUEUES, ...tasks.map(queueOf)], new Loops(surroundings)];
    const bus: Bus = await Bus.open(life, settings.nats, queues, surroundings);
    const [metrics, history] = [workerMetrics(bus, queues), new History(db)];
    life.own(loops, async () => {
      const stopped = loops.stop();
      await Promise.race([stopped, sleep(GRACE, undefined, { ref: false })]);
      await Promise.all(threads.map((thread) => thread.stop()));
      await stopped;
      await history.flush().catch((error) => loops.warn("write the job history", error));
      // So that the last acknowledgements get out.
      await Promise.race([bus.nats.flush().catch(() => undefined), sleep(SECOND)]);
    });

    const worker = {
      ready: () => bus.ready,
      addRoutes: (api: Api) => addMetricsRoute(api, metrics.registry),
      resend: (subject: string, payload: Buffer) => bus.js.publish(subject, payload),
    };
    const { url } = life.own(await startCloudServer({ ...surroundings, settings, db, worker }), (server) =>
      server.stop(),
    );

    const context = { ...surroundings, db, bus, loops, metrics, uploads: { lateAt: Number.NEGATIVE_INFINITY } };
    for (const queue of UPLOAD_QUEUES) loops.repeat("take uploads", SECOND, () => new Intake(queue, context).consume());
    for (const task of tasks) new Work(task, history, context).start();
    loops.repeat("write the job history", SECOND / 2, () => history.flush());
    return { url };
  });
}
