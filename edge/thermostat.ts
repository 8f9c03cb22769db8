import { z } from "zod";
import { type Clock, HOUR } from "../shared/clock.ts";
import type { Relay } from "../shared/hardware.ts";
import { presetSet } from "../shared/presets.ts";
import type { Random } from "../shared/random.ts";
import type { EdgeRecord } from "../shared/records.ts";
import { type ScenarioSet, scenarioSetSchema } from "../shared/scenario-set.ts";
import { systemTimeZone } from "../shared/time-zone.ts";
import { Guard, type Verdict } from "./boiler/guard.ts";
import type { Readings } from "./readings.ts";
import { Sampler } from "./sampler.ts";
import { ClassicController } from "./scenarios/classic.ts";
import type { Controller, Decision } from "./scenarios/controller.ts";
import { RunLog } from "./scenarios/run-log.ts";
import { Fusion, type Temperatures } from "./sensors/fusion.ts";
import type { EdgeSettings } from "./settings.ts";
import type { EdgeStore } from "./store/store.ts";
import type { Stored } from "./store/stored.ts";
import { DEFAULT_SCHEDULE, scheduleSchema } from "./target/schedule.ts";
import { Targets } from "./target/targets.ts";
import { NO_WISHES, wishesSchema } from "./target/wishes.ts";

interface Dependencies {
  clock: Clock;
  random: Random;
  relay: Relay;
  store: EdgeStore;
  emit: (record: EdgeRecord) => void;
}

export interface Step extends Temperatures, Verdict {
  target: number;
  alarms: string[];
}

/** One step of the control loop: read, decide, guard, switch, record. The Pi and every simulation run this. */
export class Thermostat {
  readonly targets: Targets;
  last: Step | undefined;
  private readonly fusion = new Fusion();
  private readonly controller: Controller;
  private readonly guard: Guard;
  private readonly runs: RunLog;
  private readonly sampler: Sampler;
  private readonly presets: ScenarioSet;
  private readonly learned: Stored<ScenarioSet>;
  private readonly idleHours: Stored<number | null>;

  constructor(
    private readonly settings: EdgeSettings,
    private readonly deps: Dependencies,
  ) {
    const { clock, random, relay, store, emit } = deps;
    const zone = settings.timezone ?? systemTimeZone();
    this.targets = new Targets({
      clock,
      wishes: store.stored("wishes", wishesSchema, NO_WISHES),
      schedule: store.stored("schedule", scheduleSchema, DEFAULT_SCHEDULE),
      timezone: () => zone,
    });
    this.presets = presetSet(settings.strategy);
    this.learned = store.stored("set", scenarioSetSchema, this.presets);
    this.idleHours = store.stored("idleHours", z.number().nullable(), null);
    this.controller = new ClassicController({ alternativeRate: settings.alternativeRate, random });
    this.guard = new Guard(settings.safety, relay, {
      monotonic: clock.monotonic(),
      restarted: this.idleHours.value !== null,
      idleMilliseconds: (this.idleHours.value ?? 0) * HOUR,
    });
    this.runs = new RunLog(emit);
    this.sampler = new Sampler(emit);
  }

  /** The set in use. One that was learned under another strategy does not apply. */
  get set(): ScenarioSet {
    return this.learned.value.strategy === this.settings.strategy ? this.learned.value : this.presets;
  }

  /** Takes a validated set when its version is higher, and says whether it did. */
  offer(set: ScenarioSet): boolean {
    if (set.version <= this.set.version || set.strategy !== this.settings.strategy) return false;
    this.learned.set(set);
    return true;
  }

  step(readings: Readings): Step {
    const [wall, monotonic] = [this.deps.clock.now(), this.deps.clock.monotonic()];
    const temperatures = this.fusion.update(readings, monotonic);
    const { inside, outside } = temperatures;
    const plan = this.targets.plan();
    const target = plan[0].celsius;

    let decision: Decision = { heat: false };
    if (inside === null || plan[0].source === "off") this.interrupt();
    else {
      const [{ forecast }, { set }, boilerOn] = [readings, this, this.last?.on ?? false];
      decision = this.controller.decide({ wall, monotonic, inside, outside, forecast, plan, set, boilerOn });
    }
    const verdict = this.guard.pass({ monotonic, wanted: decision.heat, inside, outside });

    const snapshot = { wall, monotonic, inside, outside, target, on: verdict.on, disturbed: false };
    this.runs.observe(snapshot, decision.begin && { ...decision.begin, startedAt: Math.max(0, Math.round(wall)) });
    this.sampler.observe(snapshot);
    this.rememberIdleTime(monotonic);
    this.last = { ...temperatures, ...verdict, target, alarms: inside === null ? ["SENSOR_STALE"] : [] };
    return this.last;
  }

  /** Ends the run under way, and records what there is of it. */
  interrupt(): void {
    this.controller.interrupt();
    this.runs.interrupt();
  }

  /** In steps of six hours, to spare the SD card. */
  private rememberIdleTime(monotonic: number): void {
    const hours = 6 * Math.floor(this.guard.idleMilliseconds(monotonic) / (6 * HOUR));
    if (hours !== this.idleHours.value) this.idleHours.set(hours);
  }
}
