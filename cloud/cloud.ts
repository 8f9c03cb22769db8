import { Socket } from "node:net";
import { roomOfChannel, topicOf } from "../shared/wire/messages.ts";
import { connectBroker } from "../shared/wire/mqtt.ts";
import { type EmbeddedBroker, startBroker } from "./broker.ts";
import { Scheduler } from "./jobs.ts";
import type { JobContext } from "./module.ts";
import { type Outlet, Publisher } from "./publisher.ts";
import { Receiver } from "./receiver.ts";
import type { CloudSettings } from "./settings.ts";
import type { Db } from "./store/schema.ts";
import { openCloudStore } from "./store/store.ts";

/** Real time, whatever the passed clock does. */
const POLL_MILLISECONDS = 250;

export interface Cloud {
  db: Db;
  brokerUrl: string;
  /** Where the home of `ownHome` connects. */
  privateUrl: string;
  stop(): Promise<void>;
}

/** With the embedded broker, it is ready for uploads on return. Another broker may be down: it keeps trying. */
export async function startCloud(settings: CloudSettings, context: JobContext & { dataDir: string }): Promise<Cloud> {
  const { log, dataDir, modules = [] } = context;
  const db = await openCloudStore(settings, dataDir, modules);
  let embedded: EmbeddedBroker | undefined;
  let broker = settings.broker;
  if (!broker) {
    embedded = await startBroker(settings, db, context).catch(async (error) => {
      await db.destroy();
      throw error;
    });
    broker = embedded.backEnd;
  }

  const client = connectBroker(broker, log, { resubscribe: false });
  client.on("connect", () => {
    // Else every acknowledgement waits some 40 ms behind the PUBACK before it.
    if (client.stream instanceof Socket) client.stream.setNoDelay();
  });
  const receiver = new Receiver(db, client, context);
  const outlet: Outlet = {
    connected: () => client.connected,
    send: (home, channel, text) =>
      client.publishAsync(topicOf(home, channel), text, { qos: 1, retain: roomOfChannel(channel) !== undefined }),
  };
  const publisher = new Publisher(db, outlet, log);
  const scheduler = new Scheduler(db, settings.jobs, { ...context, retention: settings.retention });
  const subscribed = receiver.start();
  client.on("connect", () => publisher.sendAllAgain());
  if (embedded) await subscribed;

  const started = modules.map((module) => module.start(settings, { ...context, db }, outlet));
  let jobs: Promise<void> | undefined;
  const timer = setInterval(() => {
    jobs ??= scheduler.runDue().finally(() => {
      jobs = undefined;
    });
    void publisher.publishDue();
    for (const module of started) module.runDue();
  }, POLL_MILLISECONDS);

  async function stop(): Promise<void> {
    clearInterval(timer);
    publisher.stop();
    await Promise.all([jobs, receiver.stop(), ...started.map((module) => module.stop())]);
    await client.endAsync(true);
    await embedded?.stop();
    await db.destroy();
  }
  let stopping: Promise<void> | undefined;
  return { db, brokerUrl: embedded?.url ?? broker.url, privateUrl: broker.url, stop: () => (stopping ??= stop()) };
}
