import { z } from "zod";
import { type Clock, HOUR } from "../shared/clock.ts";
import type { Conditions } from "../shared/comfort.ts";
import type { Relay } from "../shared/hardware.ts";
import { presetSet } from "../shared/presets.ts";
import type { Random } from "../shared/random.ts";
import type { EdgeRecord } from "../shared/records.ts";
import { type ScenarioSet, scenarioSetSchema } from "../shared/scenario-set.ts";
import { Guard, type Verdict } from "./boiler/guard.ts";
import { Preferences } from "./preferences.ts";
import type { Readings } from "./readings.ts";
import { Sampler } from "./sampler.ts";
import { AdaptiveController } from "./scenarios/adaptive.ts";
import { ClassicController } from "./scenarios/classic.ts";
import type { Controller, Decision, Moment } from "./scenarios/controller.ts";
import { HouseTracker, MEMORY } from "./scenarios/house-tracker.ts";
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

const CONTROLLERS = { adaptive: AdaptiveController, classic: ClassicController };

/** One step of the control loop: read, decide, guard, switch, record. The Pi and every simulation run this. */
export class Thermostat {
  readonly targets: Targets;
  readonly preferences: Preferences;
  readonly controller: Controller;
  last: Step | undefined;
  /** What the controller knew at the last step; undefined when it was not asked. */
  moment: Moment | undefined;
  private readonly tracker: HouseTracker;
  private readonly fusion = new Fusion();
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
    this.preferences = new Preferences(settings, store);
    this.targets = new Targets({
      clock,
      wishes: store.stored("wishes", wishesSchema, NO_WISHES),
      schedule: store.stored("schedule", scheduleSchema, DEFAULT_SCHEDULE),
      timezone: () => this.preferences.value.timezone,
    });
    this.presets = presetSet(settings.strategy);
    this.learned = store.stored("set", scenarioSetSchema, this.presets);
    this.idleHours = store.stored("idleHours", z.number().nullable(), null);
    this.controller = new CONTROLLERS[settings.strategy]({ alternativeRate: settings.alternativeRate, random });
    this.tracker = new HouseTracker(store.samples(clock.now() - MEMORY, clock.now()));
    this.guard = new Guard(settings.safety, relay, {
      monotonic: clock.monotonic(),
      restarted: this.idleHours.value !== null,
      idleMilliseconds: (this.idleHours.value ?? 0) * HOUR,
    });
    this.runs = new RunLog(emit);
    this.sampler = new Sampler((sample) => {
      this.tracker.remember(sample, this.set.house?.model);
      emit(sample);
    });
  }

  /** The set in use. One that was learned under another strategy does not apply. */
  get set(): ScenarioSet {
    return this.learned.value.strategy === this.settings.strategy ? this.learned.value : this.presets;
  }

  private get conditions(): Conditions {
    const { minOnSeconds, minOffSeconds } = this.settings.safety;
    return { comfort: this.preferences.value.comfort, thrift: this.tracker.thrift, minOnSeconds, minOffSeconds };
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

    const seen = { wall, monotonic, inside, outside, target, disturbed: false };
    this.tracker.observe(seen, this.last?.on ?? false);

    const [{ forecast }, { set, conditions }, { house }] = [readings, this, this.tracker];
    const asked = inside !== null && plan[0].source !== "off";
    this.moment = asked ? { wall, monotonic, inside, outside, forecast, plan, set, conditions, house } : undefined;
    if (!asked) this.interrupt();
    const { heat, begin }: Decision = this.moment ? this.controller.decide(this.moment) : { heat: false };
    const verdict = this.guard.pass({ monotonic, wanted: heat, inside, outside });

    const snapshot = { ...seen, on: verdict.on };
    this.runs.observe(snapshot, begin);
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
