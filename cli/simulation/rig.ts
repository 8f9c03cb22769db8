import { parseCron } from "../../cloud/cron.ts";
import { ingest } from "../../cloud/ingest.ts";
import { Scheduler } from "../../cloud/jobs.ts";
import type { Db } from "../../cloud/store/schema.ts";
import { latestSet } from "../../cloud/store/sets.ts";
import { cloudDatabasePath, openStore } from "../../cloud/store/store.ts";
import { Alarms } from "../../edge/alarms.ts";
import type { Forecast, Valve } from "../../edge/devices.ts";
import { plainReadings } from "../../edge/readings.ts";
import { edgeDatabasePath } from "../../edge/store/open.ts";
import { EdgeStore } from "../../edge/store/store.ts";
import { type Step, Thermostat } from "../../edge/thermostat.ts";
import type { Clock } from "../../shared/clock.ts";
import { createLog } from "../../shared/process/log.ts";
import { seededRandom } from "../../shared/random.ts";
import { MAX_MESSAGE_BYTES, MAX_UPLOAD_RECORDS, type Upload } from "../../shared/wire/messages.ts";
import { roomKeyOf } from "../../shared/wire/rooms.ts";
import type { Settings } from "../settings/schema.ts";
import { OrderedValve } from "./ordered-valve.ts";
import type { Told } from "./season.ts";

/** Every so many records, about half an hour's, it looks whether learning is due. Until then they can wait, up to a limit. */
const LOOK_EVERY = 6;
const MOST_WAITING = 150;

type Valves = ReadonlyMap<string, readonly Valve[]>;

/** A simulated heat pump without a highest flow temperature is one on a contact. */
export function modulates({ source, safety }: Settings): boolean {
  return source === "modulating" || (source === "heat-pump" && safety.maxFlowCelsius !== undefined);
}

/** The production edge and cloud on one passed-in clock, joined by calls in place of a broker. */
export class Rig {
  readonly thermostat: Thermostat;
  private readonly scheduler: Scheduler;
  private lookedAt = 0;
  private learnAt = Number.NEGATIVE_INFINITY;

  private constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
    seed: number,
    private readonly edge: EdgeStore,
    readonly cloud: Db,
    private readonly valves: Valves,
  ) {
    this.scheduler = new Scheduler(cloud, settings.cloud.jobs, { clock, log: createLog("warn") });
    this.thermostat = new Thermostat(settings, {
      clock,
      random: seededRandom(seed),
      // The caller reads the relay from each step's result.
      relay: { flows: modulates(settings), set: () => undefined },
      valves,
      store: edge,
      alarms: new Alarms(),
      emit: (record) => edge.enqueue(record),
    });
  }

  /** With `dataDir`, it leaves databases there that a real edge and cloud can carry on from. Each listed room has a valve. */
  static async open(
    settings: Settings,
    clock: Clock,
    seed: number,
    dataDir?: string,
    valves: Valves = new Map(settings.rooms.map(({ id }) => [id, [new OrderedValve()]])),
  ): Promise<Rig> {
    const edge = EdgeStore.open(dataDir ? edgeDatabasePath(dataDir) : ":memory:");
    const cloud = await openStore(dataDir ? cloudDatabasePath(dataDir) : ":memory:");
    return new Rig(settings, clock, seed, edge, cloud, valves);
  }

  async step(inside: number | null, outside: number | null, forecast?: Forecast, told?: Told): Promise<Step> {
    const step = this.thermostat.step({ ...plainReadings(inside, outside, forecast), ...told });
    if (this.edge.backlog() - this.lookedAt < LOOK_EVERY * this.thermostat.rooms.length) return step;
    if (this.clock.now() >= this.learnAt || this.edge.backlog() >= MOST_WAITING) await this.exchange();
    this.lookedAt = this.edge.backlog();
    return step;
  }

  /** Where each room's valve has been sent, also for an exercise. A room without one is open. */
  get positions(): number[] {
    return this.thermostat.rooms.map(({ id }) => Number(this.valves.get(id)?.[0]?.state().open ?? true));
  }

  async close(): Promise<void> {
    this.edge.close();
    await this.cloud.destroy();
  }

  private async exchange(): Promise<void> {
    const { home } = this.settings;
    for (let batches = Math.ceil(this.edge.backlog() / MAX_UPLOAD_RECORDS); batches > 0; batches--) {
      const upload: Upload = { v: 1, records: this.edge.pending(MAX_UPLOAD_RECORDS, MAX_MESSAGE_BYTES / 2) };
      const ack = await ingest(this.cloud, home, JSON.stringify(upload), this.clock.now());
      this.edge.acknowledge(ack?.ids ?? []);
    }
    await this.scheduler.runDue();
    const { cluster } = this.settings.cloud.jobs;
    this.learnAt = cluster === "off" ? Number.POSITIVE_INFINITY : parseCron(cluster)(this.clock.now());
    for (const { id, shelf } of this.thermostat.rooms) {
      const set = await latestSet(this.cloud, roomKeyOf(home, id));
      if (set) shelf.offer(set);
    }
  }
}
