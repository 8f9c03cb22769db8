import type { MqttClient } from "mqtt";
import { messageOf } from "../shared/errors.ts";
import type { Log } from "../shared/log.ts";
import { topicOf } from "../shared/messages.ts";
import type { Db } from "./store/schema.ts";
import { markAllUnpublished, markPublished, unpublishedSets } from "./store/sets.ts";

const BATCH_SETS = 100;

/** Keeps each home's latest set retained at the broker. It works from the store, whichever process made the set. */
export class Publisher {
  private busy = false;
  private stopped = false;
  /** A broker that was restarted may have lost what it retained. */
  private reconnected = false;

  constructor(
    private readonly db: Db,
    private readonly client: MqttClient,
    private readonly log: Log,
  ) {}

  start(): void {
    this.client.on("connect", () => {
      this.reconnected = true;
    });
  }

  /** Does not wait for a broker that may never answer: what is not marked as published goes out at the next start. */
  stop(): void {
    this.stopped = true;
  }

  /** Never rejects. */
  async publishDue(): Promise<void> {
    if (this.busy || !this.client.connected) return;
    this.busy = true;
    try {
      if (this.reconnected) {
        await markAllUnpublished(this.db);
        this.reconnected = false;
      }
      while (await this.publishBatch());
    } catch (error) {
      if (!this.stopped) this.log.error({ reason: messageOf(error) }, "could not publish the scenario sets");
    } finally {
      this.busy = false;
    }
  }

  private async publishBatch(): Promise<boolean> {
    const sets = await unpublishedSets(this.db, BATCH_SETS);
    if (sets.length === 0) return false;
    await Promise.all(
      sets.map(({ home, document }) =>
        this.client.publishAsync(topicOf(home, "set"), document, { qos: 1, retain: true }),
      ),
    );
    if (this.stopped) return false;
    await markPublished(this.db, sets);
    for (const { home, version } of sets) this.log.info({ home, version }, "published a scenario set");
    return true;
  }
}
