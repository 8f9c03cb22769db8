import { messageOf } from "../shared/errors.ts";
import type { Log } from "../shared/process/log.ts";
import { type Channel, setChannelOf } from "../shared/wire/messages.ts";
import { ownerOf } from "../shared/wire/rooms.ts";
import type { Db } from "./store/schema.ts";
import { markAllUnpublished, markPublished, unpublishedSets } from "./store/sets.ts";

const BATCH_SETS = 100;

/** The way down to the homes. */
export interface Outlet {
  connected(): boolean;
  /** Resolves when the broker has the message. */
  send(home: string, channel: Channel, text: string): Promise<unknown>;
}

/** Sends each room's latest set. It works from the store, whichever process made the set. */
export class Publisher {
  private busy = false;
  private stopped = false;
  /** A broker that was restarted may have lost what it retained. */
  private reconnected = false;

  constructor(
    private readonly db: Db,
    private readonly outlet: Outlet,
    private readonly log: Log,
  ) {}

  sendAllAgain(): void {
    this.reconnected = true;
  }

  /** Does not wait for a broker that may never answer: what is not marked as published goes out at the next start. */
  stop(): void {
    this.stopped = true;
  }

  /** Never rejects. */
  async publishDue(): Promise<void> {
    if (this.busy || !this.outlet.connected()) return;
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
    const addressed = sets.map((set) => ({ ...set, ...ownerOf(set.home) }));
    await Promise.all(
      addressed.map(({ home, room, document }) => this.outlet.send(home, setChannelOf(room), document)),
    );
    if (this.stopped) return false;
    await markPublished(this.db, sets);
    for (const { home, room, version } of addressed) this.log.info({ home, room, version }, "published a scenario set");
    return true;
  }
}
