import type { Sample } from "../../shared/records.ts";
import type { Alarms } from "../alarms.ts";
import type { Verdict } from "../boiler/guard.ts";
import type { Temperatures } from "../sensors/fusion.ts";
import type { Plan } from "../target/wishes.ts";
import { HeatingWatch } from "./heating.ts";
import { WindowWatch } from "./window.ts";

/** Looks at each step for what is out of the ordinary, and raises and clears the alarms about it. */
export class Watch {
  readonly window = new WindowWatch();
  private readonly heating: HeatingWatch;

  constructor(private readonly alarms: Alarms) {
    this.heating = new HeatingWatch(alarms);
  }

  /** Whether the relay says nothing of the heat that the house gets. */
  get boilerUnreliable(): boolean {
    return this.alarms.active.some((code) => code === "NO_HEAT" || code === "UNCALLED_HEAT" || code === "RELAY_FAILED");
  }

  step({ inside, probes }: Temperatures, verdict: Verdict, windowOpen: boolean): void {
    const { alarms } = this;
    const stuck = probes.some((probe) => probe.stuck);
    alarms.set("SENSOR_STALE", inside === null && !stuck);
    alarms.set("SENSOR_STUCK", inside === null && stuck);
    alarms.set("SENSOR_LOST", inside !== null && probes.some(({ celsius }) => celsius === null));
    alarms.set("FROST", verdict.freezing);
    alarms.set("RELAY_FAILED", verdict.relayFailed);
    if (windowOpen) this.heating.forget();
  }

  sample(sample: Sample, plan: Plan, timezone: string): void {
    this.heating.add(sample, { warmestTarget: Math.max(...plan.map(({ celsius }) => celsius)), timezone });
  }
}
