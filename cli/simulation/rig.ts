import { ingest } from "../../cloud/ingest.ts";
import { Scheduler } from "../../cloud/jobs.ts";
import type { Db } from "../../cloud/store/schema.ts";
import { latestSet } from "../../cloud/store/sets.ts";
import { openStore } from "../../cloud/store/store.ts";
import { Alarms } from "../../edge/alarms.ts";
import { plainReadings } from "../../edge/readings.ts";
import { EdgeStore } from "../../edge/store/store.ts";
import { type Step, Thermostat } from "../../edge/thermostat.ts";
import type { Clock } from "../../shared/clock.ts";
import { createLog } from "../../shared/log.ts";
import type { Upload } from "../../shared/messages.ts";
import { seededRandom } from "../../shared/random.ts";
import type { Settings } from "../settings/schema.ts";

/** About half an hour of them: every exchange costs a few queries, and nothing waits for it. */
const UPLOAD_RECORDS = 6;

/** The production edge and cloud on one passed-in clock, joined by calls in place of a broker. */
export class Rig {
  readonly thermostat: Thermostat;
  private readonly scheduler: Scheduler;
  private readonly unsent: Upload["records"] = [];
  private seq = 0;

  private constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    seed: number,
    private readonly edge: EdgeStore,
    private readonly cloud: Db,
  ) {
    this.scheduler = new Scheduler(cloud, settings.cloud.jobs, { clock, log: createLog("warn") });
    this.thermostat = new Thermostat(settings, {
      clock,
      random: seededRandom(seed),
      // The caller reads the relay from each step's result.
      relay: { set: () => undefined },
      store: edge,
      alarms: new Alarms(),
      emit: (record) => this.unsent.push({ stream: "rig", seq: ++this.seq, record }),
    });
  }

  static async open(settings: Settings, clock: Clock, seed: number): Promise<Rig> {
    return new Rig(settings, clock, seed, EdgeStore.open(":memory:"), await openStore(":memory:"));
  }

  async step(inside: number | null, outside: number | null): Promise<Step> {
    const step = this.thermostat.step(plainReadings(inside, outside));
    if (this.unsent.length >= UPLOAD_RECORDS) await this.exchange();
    return step;
  }

  async close(): Promise<void> {
    this.edge.close();
    await this.cloud.destroy();
  }

  private async exchange(): Promise<void> {
    const { home } = this.settings;
    const upload: Upload = { v: 1, records: this.unsent.splice(0) };
    await ingest(this.cloud, home, JSON.stringify(upload), this.clock.now());
    await this.scheduler.runDue();
    const set = await latestSet(this.cloud, home);
    if (set) this.thermostat.offer(set);
  }
}
