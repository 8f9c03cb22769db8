import type { Msg, Subscription } from "@nats-io/transport-node";
import type { Aedes, Client } from "aedes";
import { SECOND } from "../../shared/clock.ts";
import { type Channel, homeOf, roomOfChannel, setChannelOf, topicOf } from "../../shared/wire/messages.ts";
import { MAX_ROOMS, ownerOf, roomKeyOf } from "../../shared/wire/rooms.ts";
import { piecesOf } from "../store/dialect.ts";
import type { Db } from "../store/schema.ts";
import { withLatestSets } from "../store/sets.ts";
import type { Bus } from "./bus.ts";
import type { Loops } from "./loops.ts";
import { pause } from "./pause.ts";
import { addressOf, downSubject } from "./subjects.ts";

const SEND_EVERY = 50;
const SWEEP_EVERY = 5 * SECOND;
const SWEEP_PAUSE = 50;
/** An edge that restarts with other rooms may be back before its old connection has closed. */
const MOST_WATCHED = 2 * MAX_ROOMS;

interface Listener {
  clients: Set<Client>;
  subscription: Subscription;
  /** The version that was last sent, by the key of each room whose sets the home has asked for. */
  versions: Map<string, number>;
}

/**
 * Brings the workers' answers to the homes on this gateway. Sets are read from the database: NATS only says when to
 * look, and a sweep finds those whose notice was lost.
 */
export class Downlink {
  private readonly homes = new Map<string, Listener>();
  /** Keys of rooms. */
  private readonly due = new Set<string>();

  constructor(
    private readonly aedes: Aedes,
    private readonly bus: Bus,
    private readonly db: Db,
  ) {}

  start(loops: Loops): void {
    this.aedes.on("subscribe", (subscriptions, client) => {
      // 128 is a refusal.
      for (const { topic, qos } of subscriptions) if (qos <= 2 && !client.closed) this.listen(topic, client);
    });
    loops.repeat("send the scenario sets", SEND_EVERY, () => this.sendDue());
    loops.repeat("look for new scenario sets", SWEEP_EVERY, () => this.sweep(loops.signal));
  }

  private listen(topic: string, client: Client): void {
    const home = homeOf(topic);
    if (home === undefined) return;
    const listener = this.homes.get(home) ?? {
      clients: new Set(),
      versions: new Map(),
      subscription: this.bus.nats.subscribe(downSubject(home, "*"), {
        callback: (error, message) => {
          if (!error) this.receive(message);
        },
      }),
    };
    this.homes.set(home, listener);
    const room = roomOfChannel(topic.split("/").slice(2).join("/"));
    if (room) {
      const key = roomKeyOf(home, room);
      listener.versions.delete(key);
      listener.versions.set(key, 0);
      this.due.add(key);
      // A home could otherwise subscribe to ever new names.
      if (listener.versions.size > MOST_WATCHED)
        listener.versions.delete(listener.versions.keys().next().value as string);
    }
    if (listener.clients.has(client)) return;
    listener.clients.add(client);
    client.conn.once("close", () => {
      listener.clients.delete(client);
      if (listener.clients.size > 0) return;
      listener.subscription.unsubscribe();
      this.homes.delete(home);
      for (const key of listener.versions.keys()) this.due.delete(key);
    });
  }

  private receive({ subject, data }: Msg): void {
    const { home, channel } = addressOf(subject);
    const room = roomOfChannel(channel);
    if (room) this.due.add(roomKeyOf(home, room));
    else this.deliver(home, channel, Buffer.from(data));
  }

  private deliver(home: string, channel: Channel, payload: Buffer | string): void {
    const topic = topicOf(home, channel);
    this.aedes.publish({ cmd: "publish", topic, payload, qos: 1, retain: false, dup: false }, () => undefined);
  }

  /** A lower version counts too: the database may have been restored while the home stayed connected. */
  private lacks(key: string, version: number): boolean {
    return version > 0 && version !== (this.homes.get(ownerOf(key).home)?.versions.get(key) ?? version);
  }

  /** After a failure the sweep makes them due again. */
  private async sendDue(): Promise<void> {
    const due = [...this.due];
    this.due.clear();
    for (const keys of piecesOf(due)) {
      const sets = await withLatestSets(this.db)
        .select(["homes.home as key", "version", "document"])
        .where("homes.home", "in", keys)
        .execute();
      for (const { key, version, document } of sets) {
        if (!this.lacks(key, version)) continue;
        const { home, room } = ownerOf(key);
        this.homes.get(home)?.versions.set(key, version);
        this.deliver(home, setChannelOf(room), document);
      }
    }
  }

  private async sweep(signal: AbortSignal): Promise<void> {
    for (const keys of piecesOf([...this.homes.values()].flatMap(({ versions }) => [...versions.keys()]))) {
      if (signal.aborted) return;
      const rows = await this.db
        .selectFrom("homes")
        .select(["home", "set_version"])
        .where("home", "in", keys)
        .execute();
      for (const { home, set_version } of rows) if (this.lacks(home, set_version)) this.due.add(home);
      await pause(SWEEP_PAUSE, signal);
    }
  }
}
