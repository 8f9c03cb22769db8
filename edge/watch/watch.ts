import { MINUTE } from "../../shared/clock.ts";
import { STEP } from "../../shared/control/house/history.ts";
import type { Sample } from "../../shared/wire/records.ts";
import { type Alarms, RELAY_WITHHELD } from "../alarms.ts";
import type { Verdict } from "../boiler/guard.ts";
import type { Readings } from "../readings.ts";
import type { Stored } from "../store/stored.ts";
import { Delivery } from "./delivery.ts";
import { SourceWatch } from "./source.ts";

/** Long enough for a broker's own restart, and for one that boots beside Kachel. */
const BROKER_GRACE = 5 * MINUTE;
/** Longer than a sample, since some of a step's work is done only then. */
const CONTROL_PROVEN_AFTER = 15 * MINUTE;

/** While a cylinder is called the rooms may get all of the heat or none: too little for NO_HEAT, and yet a call. */
const DUTY_BESIDE_CYLINDER = 0.01;

/** Raises and clears the alarms that are the whole home's. */
export class Watch {
  readonly source: SourceWatch;
  readonly delivery = new Delivery();
  private cylinderCalledAt = Number.NEGATIVE_INFINITY;
  private brokerSeenAt: number | undefined;
  private controlFailedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly alarms: Alarms,
    private readonly lowBatteries: Stored<string[]>,
  ) {
    this.source = new SourceWatch(alarms);
  }

  relay({ relayFailed, relayProblem, relayWithheld }: Verdict): void {
    this.alarms.set("RELAY_FAILED", relayFailed, relayProblem, relayWithheld ? RELAY_WITHHELD : undefined);
  }

  /** What stands between the sensors and Kachel, and what the heat source says of itself. */
  links({ cylinderCalled, brokerDown, batteries = [], source }: Readings, monotonic: number): void {
    this.source.step(source, monotonic);
    this.delivery.step(source, monotonic);
    if (cylinderCalled) this.cylinderCalledAt = monotonic;
    if (!brokerDown || this.brokerSeenAt === undefined) this.brokerSeenAt = monotonic;
    this.alarms.set("BROKER_LOST", monotonic - this.brokerSeenAt >= BROKER_GRACE);
    const before = this.lowBatteries.value;
    const low = [...new Set(batteries.filter(({ name, low }) => low ?? before.includes(name)).map(({ name }) => name))];
    if (low.join() !== before.join()) this.lowBatteries.set(low);
    this.alarms.set("BATTERY_LOW", low.length > 0, `It is low in ${[...new Set(low)].join(" and ")}.`);
  }

  control(failed: boolean, monotonic: number): void {
    if (failed) this.controlFailedAt = monotonic;
    this.alarms.set("CONTROL_FAILED", monotonic - this.controlFailedAt < CONTROL_PROVEN_AFTER);
  }

  /** A sample that has just ended, as a room's heating is to be judged by it. */
  judged(sample: Sample, monotonic: number): Sample {
    return monotonic - this.cylinderCalledAt < STEP ? { ...sample, duty: DUTY_BESIDE_CYLINDER } : sample;
  }
}
