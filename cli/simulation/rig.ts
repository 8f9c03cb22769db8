import { ingest } from "../../cloud/ingest.ts";
import { Scheduler } from "../../cloud/jobs.ts";
import type { Db } from "../../cloud/store/schema.ts";
import { latestSet } from "../../cloud/store/sets.ts";
import { cloudDatabasePath, openStore } from "../../cloud/store/store.ts";
import { Alarms } from "../../edge/alarms.ts";
import { plainReadings } from "../../edge/readings.ts";
import { edgeDatabasePath } from "../../edge/store/open.ts";
import { EdgeStore } from "../../edge/store/store.ts";
import { type Step, Thermostat } from "../../edge/thermostat.ts";
import type { Clock } from "../../shared/clock.ts";
import { createLog } from "../../shared/log.ts";
import { MAX_MESSAGE_BYTES, MAX_UPLOAD_RECORDS, type Upload } from "../../shared/messages.ts";
import { seededRandom } from "../../shared/random.ts";
import type { Settings } from "../settings/schema.ts";

/** Records an upload. In memory, about half an hour's; on disk, where each waits for a sync, half a day's. */
const BATCHES = { memory: 6, disk: 150 };

/** The production edge and cloud on one passed-in clock, joined by calls in place of a broker. */
export class Rig {
  readonly thermostat: Thermostat;
  private readonly scheduler: Scheduler;

  private constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    seed: number,
    private readonly edge: EdgeStore,
    readonly cloud: Db,
    private readonly batch: number,
  ) {
    this.scheduler = new Scheduler(cloud, settings.cloud.jobs, { clock, log: createLog("warn") });
    this.thermostat = new Thermostat(settings, {
      clock,
      random: seededRandom(seed),
      // The caller reads the relay from each step's result.
      relay: { set: () => undefined },
      store: edge,
      alarms: new Alarms(),
      emit: (record) => edge.enqueue(record),
    });
  }

  /** With `dataDir`, it leaves databases there that a real edge and cloud can carry on from. */
  static async open(settings: Settings, clock: Clock, seed: number, dataDir?: string): Promise<Rig> {
    const edge = EdgeStore.open(dataDir ? edgeDatabasePath(dataDir) : ":memory:");
    const cloud = await openStore(dataDir ? cloudDatabasePath(dataDir) : ":memory:");
    return new Rig(settings, clock, seed, edge, cloud, dataDir ? BATCHES.disk : BATCHES.memory);
  }

  async step(inside: number | null, outside: number | null): Promise<Step> {
    const step = this.thermostat.step(plainReadings(inside, outside));
    if (this.edge.backlog() >= this.batch) await this.exchange();
    return step;
  }

  async close(): Promise<void> {
    this.edge.close();
    await this.cloud.destroy();
  }

  private async exchange(): Promise<void> {
    const { home } = this.settings;
    const upload: Upload = { v: 1, records: this.edge.pending(MAX_UPLOAD_RECORDS, MAX_MESSAGE_BYTES / 2) };
    const ack = await ingest(this.cloud, home, JSON.stringify(upload), this.clock.now());
    this.edge.acknowledge(ack?.ids ?? []);
    await this.scheduler.runDue();
    const set = await latestSet(this.cloud, home);
    if (set) this.thermostat.shelf.offer(set);
  }
}
