import { setImmediate as letOthersRun } from "node:timers/promises";
import type { MqttClient } from "mqtt";
import { messageOf, parseJson } from "../shared/errors.ts";
import { homeOf, restoreRequestSchema, topicOf } from "../shared/messages.ts";
import { restoreSet } from "./clustering/cluster-home.ts";
import { ingest } from "./ingest.ts";
import type { JobContext } from "./jobs.ts";
import type { Db } from "./store/schema.ts";

const MAX_REQUEST_BYTES = 256;

/** Takes uploads from the broker, commits them and acknowledges them. */
export class Receiver {
  private stopped = false;
  private current: Promise<void> = Promise.resolve();

  constructor(
    private readonly db: Db,
    private readonly client: MqttClient,
    private readonly context: JobContext,
  ) {}

  /** Resolves at the first subscription; with a broker that is down, that can be never. */
  start(): Promise<void> {
    // The client reads no further until `done`, so a flood waits at the broker and not in this process.
    this.client.handleMessage = ({ topic, payload, retain }, done) => {
      if (this.stopped) return done();
      this.current = this.receive(topic, payload, retain).then(() => done());
    };
    return new Promise((resolve) => {
      this.client.on("connect", () => {
        this.client.subscribe([topicOf("+", "records"), topicOf("+", "restore")], { qos: 1 }, (error) => {
          if (error) this.context.log.error({ reason: error.message }, "could not subscribe to the uploads");
          else resolve();
        });
      });
    });
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.current;
  }

  private async restore(home: string, payload: Buffer | string): Promise<void> {
    try {
      const { version } = parseJson(
        restoreRequestSchema,
        payload.slice(0, MAX_REQUEST_BYTES).toString(),
        "The request",
      );
      await restoreSet(this.db, home, version, Math.round(this.context.clock.now()));
    } catch (error) {
      this.context.log.warn({ home, reason: messageOf(error) }, "did not restore a set");
    }
  }

  private async receive(topic: string, payload: Buffer | string, retained: boolean): Promise<void> {
    const { clock, log } = this.context;
    const home = homeOf(topic);
    if (home === undefined) return log.warn({ topic: topic.slice(0, 100) }, "ignored an upload: not a valid home id");
    if (topic === topicOf(home, "restore")) return retained ? undefined : this.restore(home, payload);
    try {
      const ack = await ingest(this.db, home, payload, Math.round(clock.now()));
      if (!ack) log.warn({ home }, "quarantined an unreadable upload");
      // Not awaited: the broker's answer stands in line behind this very message.
      else if (this.client.connected) this.client.publish(topicOf(home, "ack"), JSON.stringify(ack), { qos: 1 });
    } catch (error) {
      log.error({ home, reason: messageOf(error) }, "could not store an upload; the edge will send it again");
    }
    // A socket can hold thousands of uploads, and a control loop may share this process.
    await letOthersRun();
  }
}
