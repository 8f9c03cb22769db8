import { z } from "zod";
import type { AlarmCode } from "../shared/alarms.ts";
import { type Clock, HOUR } from "../shared/clock.ts";
import type { Conditions } from "../shared/comfort.ts";
import type { Relay } from "../shared/hardware.ts";
import type { Random } from "../shared/random.ts";
import type { EdgeRecord, Sample } from "../shared/records.ts";
import type { ScenarioSet } from "../shared/scenario-set.ts";
import type { Alarms } from "./alarms.ts";
import { Guard, type Verdict } from "./boiler/guard.ts";
import { Preferences } from "./preferences.ts";
import type { Readings } from "./readings.ts";
import { Sampler } from "./sampler.ts";
import { AdaptiveController } from "./scenarios/adaptive.ts";
import { ClassicController } from "./scenarios/classic.ts";
import type { Controller, Decision, Moment } from "./scenarios/controller.ts";
import { HouseTracker, MEMORY } from "./scenarios/house-tracker.ts";
import { NextSwitch } from "./scenarios/outlook.ts";
import { RunLog } from "./scenarios/run-log.ts";
import { Shelf } from "./scenarios/shelf.ts";
import { Fusion, type Temperatures } from "./sensors/fusion.ts";
import type { EdgeSettings } from "./settings.ts";
import type { EdgeStore } from "./store/store.ts";
import type { Stored } from "./store/stored.ts";
import {
  DEFAULT_SCHEDULE,
  DEFAULT_TEMPERATURES,
  HIGHEST_TARGET,
  scheduleSchema,
  temperaturesSchema,
} from "./target/schedule.ts";
import { Targets } from "./target/targets.ts";
import { NO_WISHES, wishesSchema } from "./target/wishes.ts";
import { Watch } from "./watch/watch.ts";

interface Dependencies {
  clock: Clock;
  random: Random;
  relay: Relay;
  store: EdgeStore;
  alarms: Alarms;
  emit: (record: EdgeRecord) => void;
}

export interface Step extends Temperatures, Verdict {
  monotonic: number;
  target: number;
  windowOpen: boolean;
  alarms: readonly AlarmCode[];
}

const CONTROLLERS = { adaptive: AdaptiveController, classic: ClassicController };

/** One step of the control loop: read, decide, guard, switch, record. The Pi and every simulation run this. */
export class Thermostat {
  readonly targets: Targets;
  readonly preferences: Preferences;
  readonly controller: Controller;
  readonly alarms: Alarms;
  readonly watch: Watch;
  readonly shelf: Shelf;
  readonly nextSwitch = new NextSwitch();
  last: Step | undefined;
  /** What the controller knew at the last step; undefined when it was not asked. */
  moment: Moment | undefined;
  private readonly fusion = new Fusion();
  private readonly tracker: HouseTracker;
  private readonly guard: Guard;
  private readonly runs: RunLog;
  private readonly sampler = new Sampler((sample) => this.takeSample(sample));
  private readonly idleHours: Stored<number | null>;

  constructor(
    private readonly settings: EdgeSettings,
    private readonly deps: Dependencies,
  ) {
    const { clock, random, relay, store, alarms, emit } = deps;
    this.alarms = alarms;
    this.watch = new Watch(alarms);
    this.preferences = new Preferences(settings, store);
    this.targets = new Targets({
      clock,
      wishes: store.stored("wishes", wishesSchema, NO_WISHES),
      schedule: store.stored("schedule", scheduleSchema, DEFAULT_SCHEDULE),
      temperatures: store.stored("temperatures", temperaturesSchema, DEFAULT_TEMPERATURES),
      timezone: () => this.preferences.value.timezone,
    });
    this.shelf = new Shelf(settings.strategy, store);
    this.controller = new CONTROLLERS[settings.strategy]({ alternativeRate: settings.alternativeRate, random });
    this.tracker = new HouseTracker(store.samples(clock.now() - MEMORY, clock.now()));
    this.tracker.resume(this.set.house?.model, clock.now());
    this.idleHours = store.stored("idleHours", z.number().nullable(), null);
    this.guard = new Guard(settings.safety, relay, {
      monotonic: clock.monotonic(),
      // A store that is in trouble cannot say that this is the first start.
      restarted: this.idleHours.value !== null || alarms.active.length > 0,
      idleMilliseconds: (this.idleHours.value ?? 0) * HOUR,
    });
    this.runs = new RunLog(emit);
  }

  get set(): ScenarioSet {
    return this.shelf.current;
  }

  /** A boost that names no target goes a degree past the room and past the warmest target to come. */
  get boostCelsius(): number {
    const usual = this.targets.plan().flatMap(({ celsius, source }) => (source === "boost" ? [] : celsius));
    return Math.min(HIGHEST_TARGET, Math.round(2 * Math.max(this.last?.inside ?? 0, 19, ...usual)) / 2 + 1);
  }

  step(readings: Readings): Step {
    const [wall, monotonic, plan] = [this.deps.clock.now(), this.deps.clock.monotonic(), this.targets.plan()];
    const { dryRun } = this.settings;
    const target = plan[0].celsius;
    const milliseconds = this.last?.on && !dryRun ? monotonic - this.last.monotonic : 0;
    const temperatures = this.fusion.update(readings, monotonic, { milliseconds, target });
    const { inside, outside } = temperatures;
    const windowOpen = this.watch.window.update(temperatures, monotonic, this.tracker.house?.heatMissing);
    const disturbed = windowOpen || dryRun || this.watch.boilerUnreliable;
    const seen = { wall, monotonic, inside, outside, target, disturbed };
    this.tracker.observe(seen, milliseconds > 0);

    const [{ forecast }, set, conditions] = [readings, this.set, this.conditions];
    const house = disturbed ? undefined : this.tracker.house;
    const asked = inside !== null && !windowOpen && plan[0].source !== "off";
    this.moment = asked ? { wall, monotonic, inside, outside, forecast, plan, set, conditions, house } : undefined;
    if (!asked) this.interrupt();
    const { heat, begin }: Decision = this.moment ? this.controller.decide(this.moment) : { heat: false };
    const verdict = this.guard.pass({ monotonic, wanted: heat, inside, outside });

    const snapshot = { ...seen, on: verdict.on && !dryRun };
    this.watch.step(temperatures, verdict, windowOpen);
    this.runs.observe(snapshot, begin);
    if (disturbed) this.runs.interrupt();
    this.sampler.observe(snapshot);
    this.rememberIdleTime(monotonic);
    this.alarms.set("CONTROL_FAILED", false);
    this.last = { ...temperatures, ...verdict, monotonic, target, windowOpen, alarms: this.alarms.active };
    return this.last;
  }

  /** In place of a step that threw: the guard alone decides, as it does without a sensor. */
  limp(): void {
    const [monotonic, outside] = [this.deps.clock.monotonic(), this.last?.outside ?? null];
    const verdict = this.guard.pass({ monotonic, wanted: false, inside: null, outside });
    this.last &&= { ...this.last, ...verdict, monotonic };
    this.alarms.set("CONTROL_FAILED", true);
  }

  /** Ends the run under way, and records what there is of it. */
  interrupt(): void {
    this.controller.interrupt();
    this.runs.interrupt();
  }

  private get conditions(): Conditions {
    const { minOnSeconds, minOffSeconds } = this.settings.safety;
    return { comfort: this.preferences.value.comfort, ...this.tracker.habits, minOnSeconds, minOffSeconds };
  }

  private takeSample(sample: Sample): void {
    if (!this.settings.dryRun) this.watch.sample(sample, this.targets.plan(), this.preferences.value.timezone);
    this.tracker.remember(sample, this.set.house?.model);
    this.deps.emit(this.alarms.active.length > 0 ? { ...sample, alarms: [...this.alarms.active] } : sample);
  }

  /** In steps of six hours, to spare the SD card. */
  private rememberIdleTime(monotonic: number): void {
    const hours = 6 * Math.floor(this.guard.idleMilliseconds(monotonic) / (6 * HOUR));
    if (hours !== this.idleHours.value) this.idleHours.set(hours);
  }
}
