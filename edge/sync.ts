import type { MqttClient } from "mqtt";
import { SECOND } from "../shared/clock.ts";
import { KachelError, messageOf, parseJson } from "../shared/errors.ts";
import type { Log } from "../shared/log.ts";
import { ackSchema, MAX_MESSAGE_BYTES, MAX_UPLOAD_RECORDS, topicOf, type Upload } from "../shared/messages.ts";
import { type ScenarioSet, scenarioSetSchema } from "../shared/scenario-set.ts";
import type { EdgeContext } from "./context.ts";
import type { EdgeStore } from "./store/store.ts";

interface Dependencies {
  client: MqttClient;
  store: EdgeStore;
  log: Log;
  offer: (set: ScenarioSet) => boolean;
}

const FIRST_RETRY = 2 * SECOND;
const LAST_RETRY = 60 * SECOND;

/** Uploads the outbox one batch at a time until the cloud acknowledges it, and takes in scenario sets. */
class Sync {
  private retry: NodeJS.Timeout | undefined;
  private retryAfter = FIRST_RETRY;
  /** The broker has not yet confirmed the last upload; the client itself resends it after a reconnect. */
  private publishing = false;
  private stopped = false;

  constructor(
    private readonly home: string,
    private readonly deps: Dependencies,
  ) {}

  start(): void {
    const { client } = this.deps;
    client.on("message", (topic, payload) => this.receive(topic, payload));
    client.on("connect", () => {
      client.subscribe([topicOf(this.home, "ack"), topicOf(this.home, "set")], { qos: 1 }, () => this.uploadNow());
    });
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.retry);
  }

  /** Sends the oldest records, unless a batch is waiting for its acknowledgement. */
  upload(): void {
    const { client, store } = this.deps;
    if (this.stopped || this.retry || this.publishing || !client.connected) return;
    const upload: Upload = { v: 1, records: store.pending(MAX_UPLOAD_RECORDS, MAX_MESSAGE_BYTES / 2) };
    if (upload.records.length === 0) return;
    this.publishing = true;
    client.publish(topicOf(this.home, "records"), JSON.stringify(upload), { qos: 1 }, () => {
      this.publishing = false;
      this.upload();
    });
    this.retry = setTimeout(() => {
      this.retry = undefined;
      this.retryAfter = Math.min(2 * this.retryAfter, LAST_RETRY);
      this.upload();
    }, this.retryAfter);
  }

  private uploadNow(): void {
    clearTimeout(this.retry);
    this.retry = undefined;
    this.retryAfter = FIRST_RETRY;
    this.upload();
  }

  private receive(topic: string, payload: Buffer): void {
    const { store, log, offer } = this.deps;
    // An empty message only clears a retained one.
    if (this.stopped || payload.length === 0) return;
    try {
      if (topic === topicOf(this.home, "ack")) {
        const before = store.backlog();
        store.acknowledge(parseJson(ackSchema, textOf(payload), "The acknowledgement").ids);
        // Answering a duplicate with another upload would breed more duplicates.
        if (store.backlog() < before || before === 0) this.uploadNow();
      } else if (topic === topicOf(this.home, "set")) {
        const set = parseJson(scenarioSetSchema, textOf(payload), "The scenario set");
        if (offer(set)) log.info({ version: set.version }, "took a new scenario set");
      }
    } catch (error) {
      log.warn({ topic, reason: messageOf(error) }, "refused a message");
    }
  }
}

type SyncContext = Pick<EdgeContext, "settings" | "cloud" | "store" | "log" | "thermostat" | "events" | "life">;

export function startSync({ settings, cloud, store, log, thermostat, events, life }: SyncContext): void {
  if (!cloud) return;
  const sync = new Sync(settings.home, { client: cloud, store, log, offer: (set) => thermostat.shelf.offer(set) });
  life.own(sync, () => sync.stop()).start();
  events.on("step", () => sync.upload());
}

function textOf(payload: Buffer): string {
  if (payload.length <= MAX_MESSAGE_BYTES) return payload.toString();
  throw new KachelError("TOO_LARGE", `The message has ${payload.length} bytes; the limit is ${MAX_MESSAGE_BYTES}.`);
}
