import { type Clock, HOUR } from "../../shared/clock.ts";
import { kindOf, type SourceKind } from "../../shared/control/comfort.ts";
import type { Firing } from "../../shared/control/house/firing.ts";
import type { Prices } from "../../shared/control/prices.ts";
import { mean } from "../../shared/numbers.ts";
import type { Random } from "../../shared/random.ts";
import type { Run, Sample } from "../../shared/wire/records.ts";
import { MAIN_ROOM } from "../../shared/wire/rooms.ts";
import type { Alarms } from "../alarms.ts";
import { Balance, type Need, NO_NEED, needOf, needSchema, shareOf } from "../boiler/balance.ts";
import type { GuardedRoom, RoomVerdict, Verdict } from "../boiler/guard.ts";
import { BLIND_MARGIN_KELVIN, ceilingOf } from "../boiler/room-rules.ts";
import { maxFlowOf } from "../boiler/safety.ts";
import type { Valve } from "../devices.ts";
import type { Preferences } from "../preferences.ts";
import type { Readings } from "../readings.ts";
import { Sampler, type Snapshot } from "../sampler.ts";
import { AdaptiveController } from "../scenarios/adaptive.ts";
import { cappedPlan, heatsByBalance } from "../scenarios/blind.ts";
import { ClassicController } from "../scenarios/classic.ts";
import type { Controller, Decision, Moment } from "../scenarios/controller.ts";
import { HouseTracker, MEMORY } from "../scenarios/house-tracker.ts";
import { Lateness } from "../scenarios/lateness.ts";
import { NextSwitch } from "../scenarios/outlook.ts";
import { RunLog } from "../scenarios/run-log.ts";
import { Shelf } from "../scenarios/shelf.ts";
import type { TrackedHouse } from "../scenarios/tracked-house.ts";
import { readerOf } from "../scenarios/weather.ts";
import { Fusion, probeMemoriesSchema, type Temperatures } from "../sensors/fusion.ts";
import { Reporting } from "../sensors/reporting.ts";
import type { EdgeSettings } from "../settings.ts";
import type { RoomStore } from "../store/room-store.ts";
import type { Stored } from "../store/stored.ts";
import { RoomWatch } from "../watch/room.ts";
import type { Watch } from "../watch/watch.ts";
import type { HomeWishes } from "./home-wishes.ts";
import { Leeway } from "./leeway.ts";
import {
  DEFAULT_SCHEDULE,
  DEFAULT_TEMPERATURES,
  HIGHEST_TARGET,
  LOWEST_TARGET,
  scheduleSchema,
  temperaturesSchema,
} from "./schedule.ts";
import { Targets } from "./targets.ts";
import { RoomValves } from "./valves/room-valves.ts";
import { WindowWatch } from "./window.ts";
import { NO_WISHES, type Plan, wishesSchema } from "./wishes.ts";

/** What the source did since the last step. `failed`: Kachel has no control of it. */
type Supply = { milliseconds: number; firing?: Firing | undefined; failed: boolean };

/** What is this room's alone. */
interface Own {
  id: string;
  name: string;
  store: RoomStore;
  alarms: Alarms;
  valves: readonly Valve[];
  emit: (record: Run | Sample) => void;
}

/** What all rooms share. */
interface Home {
  settings: EdgeSettings;
  preferences: Preferences;
  wishes: HomeWishes;
  watch: Watch;
  clock: Clock;
  random: Random;
  flows: boolean;
}

/** `testing`: heat is withheld, to see if a reading that stands still can move. */
export type Wish = Decision & { testing: boolean };

export interface RoomStep extends Temperatures, RoomVerdict {
  /** What the room is taken to be while `inside` is null. */
  estimate: number | null;
  testing: boolean;
  target: number;
  windowOpen: boolean;
}

/** What is known of the room at one step. */
export interface Sight extends Omit<Snapshot, "on">, Temperatures {
  plan: Plan;
  windowOpen: boolean;
  /** The reading, or else what the model or the heat balance says. */
  estimate: number;
  house: TrackedHouse | undefined;
}

/** A reading this far below its goal gets full heat, which is a test of its own. */
const TESTED_WITHIN_KELVIN = 1;
/** How far a reading that is passed over may be from the room. */
const PASSED_OVER_KELVIN = 5;
const NEED_STORED_EVERY = 6 * HOUR;

const NO_PRICES: Prices = [];

const CONTROLLERS = { adaptive: AdaptiveController, classic: ClassicController };

/** A room believes its sensors, follows its model, asks for heat and records what came of it. It switches nothing. */
export class Room {
  readonly id: string;
  readonly name: string;
  readonly store: RoomStore;
  /** The main room's are also the home's. */
  readonly alarms: Alarms;
  readonly valves: RoomValves | undefined;
  readonly targets: Targets;
  readonly lateness = new Lateness((from, to) => this.store.samples(from, to));
  last: RoomStep | undefined;
  readonly controller: Controller;
  readonly shelf: Shelf;
  readonly window = new WindowWatch();
  readonly nextSwitch = new NextSwitch();
  readonly need: Stored<Need>;
  /** What the controller knew at the last step; undefined when it was not asked. */
  moment: Moment | undefined;
  /** At the last step, or before the first, the last that was stored. */
  inside: number | undefined;
  readonly leeway = new Leeway();
  private readonly emit: Own["emit"];
  private readonly watch: RoomWatch;
  private readonly fusion: Fusion;
  private readonly reporting: Reporting;
  private readonly tracker: HouseTracker;
  private readonly runs: RunLog;
  private readonly sampler = new Sampler((sample) => this.takeSample(sample));
  private readonly balance: Balance;
  private needStoredAt = Number.NEGATIVE_INFINITY;

  constructor(
    { id, name, store, alarms, valves, emit }: Own,
    private readonly home: Home,
  ) {
    const { settings, preferences, clock, random } = home;
    [this.id, this.name, this.store, this.alarms, this.emit] = [id, name, store, alarms, emit];
    this.valves = valves.length > 0 ? new RoomValves(valves) : undefined;
    this.watch = new RoomWatch(alarms);
    const schedule = store.stored("schedule", scheduleSchema, DEFAULT_SCHEDULE);
    this.fusion = new Fusion({ clock, memories: store.stored("probes", probeMemoriesSchema, []) });
    this.targets = new Targets({
      clock,
      wishes:
        id === MAIN_ROOM ? home.wishes : home.wishes.over(store.stored("wishes", wishesSchema, NO_WISHES), schedule),
      schedule,
      temperatures: store.stored("temperatures", temperaturesSchema, DEFAULT_TEMPERATURES),
      timezone: () => preferences.value.timezone,
    });
    this.shelf = new Shelf(settings.strategy, store);
    this.controller = new CONTROLLERS[settings.strategy]({ alternativeRate: settings.alternativeRate, random });
    this.tracker = new HouseTracker(store.samples(clock.now() - MEMORY, clock.now()));
    this.tracker.resume(this.shelf.current.house?.model, clock.now());
    this.need = store.stored("need", needSchema, NO_NEED);
    if (this.need.value.boilerKelvin === null) this.rememberNeed();
    this.inside = this.tracker.samples.at(-1)?.inside ?? undefined;
    this.reporting = new Reporting(this.tracker.samples.findLast(({ heard }) => heard !== undefined)?.within);
    this.balance = new Balance(this.inside ?? this.targets.plan()[0].celsius);
    this.runs = new RunLog(emit);
  }

  get source(): SourceKind {
    return kindOf(this.home.preferences.value.source, this.home.flows);
  }

  /** A boost that names no target goes a degree past the room and past the warmest target to come. */
  get boostCelsius(): number {
    const usual = this.targets.plan().flatMap(({ celsius, source }) => (source === "boost" ? [] : celsius));
    return Math.min(HIGHEST_TARGET, Math.round(2 * Math.max(this.inside ?? 0, 19, ...usual)) / 2 + 1);
  }

  get batteries(): NonNullable<Readings["batteries"]> {
    return this.valves?.states.map(({ name, batteryLow }) => ({ name, low: batteryLow })) ?? [];
  }

  /** `rooms` are all of the home's. */
  observe(all: Readings, monotonic: number, supply: Supply, rooms: readonly Room[]): Sight {
    this.valves?.look();
    const dial = this.valves?.takeDial();
    if (dial !== undefined) this.targets.turnDial(dial);
    const readings = this.id === MAIN_ROOM ? all : { ...all, inside: all.rooms?.get(this.id) ?? [] };
    const open = this.last?.open ?? true;
    const milliseconds = open ? supply.milliseconds : 0;
    const firing = supply.firing && !open ? { ...supply.firing, flame: 0, floored: 0 } : supply.firing;
    const heatless = supply.failed || this.watch.heatless;
    const unreliable = this.home.settings.dryRun || supply.failed || this.watch.unreliable;
    const others = rooms.flatMap((room) => (room === this ? [] : (room.inside ?? room.last?.estimate ?? [])));
    const [wall, plan, need] = [this.home.clock.now(), this.targets.plan(), this.need.value];
    const share = shareOf({ duty: Number(milliseconds > 0), ...firing }, maxFlowOf(this.home.settings.safety));
    const burned = {
      milliseconds: heatless ? 0 : share * milliseconds,
      calledMilliseconds: share * milliseconds,
      assumedOutside: need.outsideCelsius,
      boilerKelvin: need.boilerKelvin,
      shadow: () => this.tracker.shadow(),
    };
    const temperatures = this.fusion.update(readings, monotonic, burned);
    const { inside, outside } = temperatures;
    const word = inside === null ? undefined : this.reporting.hear(inside, monotonic);
    const falls = this.home.preferences.value.detectWindows ? word : undefined;
    const aim = this.controller.flight?.goal.celsius ?? plan[0].celsius;
    const { heatMissing, cooling } = this.tracker.house ?? {};
    const windowOpen = this.window.update(temperatures, monotonic, heatMissing, falls, aim, cooling);
    const sun = readerOf(readings.forecast, "sun")(wall);
    const heard = {
      wall,
      monotonic,
      word,
      firing,
      others: others.length > 0 ? mean(others) : undefined,
      sun: Number.isNaN(sun) ? undefined : sun,
    };
    const seen = { ...temperatures, ...heard, target: plan[0].celsius, disturbed: windowOpen || unreliable };
    this.tracker.observe(
      { ...seen, outside: outside ?? (inside === null ? need.outsideCelsius : null) },
      milliseconds > 0,
    );
    const rough = this.balance.pass({ ...seen, need, heated: heatless ? 0 : share });
    const house = unreliable ? undefined : this.tracker.house;
    this.inside = inside ?? undefined;
    const air = house?.trusted ? { celsius: house.state.air, doubt: house.doubt } : undefined;
    const passedOver = house?.gust && word && { word: { ...word, fresh: false, within: PASSED_OVER_KELVIN } };
    return { ...seen, ...passedOver, plan, windowOpen, house, air, estimate: inside ?? house?.state.sensor ?? rough };
  }

  decide(sight: Sight, { forecast, prices = NO_PRICES }: Readings): Wish {
    const { wall, monotonic, inside, outside, estimate, house } = sight;
    const { safety } = this.home.settings;
    const preferences = this.home.preferences.value;
    const { source } = this;
    const { minOnSeconds, minOffSeconds, maxStartsPerHour } = safety;
    const conditions = {
      comfort: preferences.comfort,
      source,
      ...this.tracker.habits,
      minOnSeconds,
      minOffSeconds,
      maxStartsPerHour,
    };
    const supply = { prices, flows: this.home.flows, maxFlowCelsius: maxFlowOf(safety) };
    const paused = sight.windowOpen || sight.plan[0].source === "off";
    const allowed = this.leeway.of(sight.plan, preferences, { wall, forecast, samples: this.tracker.samples });
    const plan = inside === null ? cappedPlan(allowed, ceilingOf(safety) - BLIND_MARGIN_KELVIN) : allowed;
    // A reading that is only held, or passed over, says less than the model that is confined by it.
    const felt = house?.trusted && sight.word?.fresh === false ? house.state.sensor : estimate;
    const [asked, set] = [!paused && (inside !== null || house !== undefined), this.shelf.current];
    this.moment = asked
      ? { wall, monotonic, inside: felt, outside, forecast, ...supply, plan, set, conditions, house }
      : undefined;
    // A house of which nothing is known may be warm, so its first reading is waited for.
    const waits = this.need.value.boilerKelvin === null && sight.probes.some(({ excused }) => excused);
    const { heat, flow, begin }: Decision = this.moment
      ? this.controller.decide(this.moment)
      : { heat: !paused && !waits && heatsByBalance(estimate, plan, wall, this.last?.on ?? false) };
    const goal = this.controller.flight?.goal.celsius ?? sight.target;
    const testing = this.fusion.needsTest(this.home.flows && house?.trusted) && goal - estimate < TESTED_WITHIN_KELVIN;
    if (!asked || testing) this.interrupt();
    return {
      heat: heat && !testing,
      flow,
      testing: heat && testing,
      begin: testing || inside === null ? undefined : begin,
    };
  }

  /** What the guard is told. Without a `sight` and a `wish`, it decides alone. */
  guarded(sight?: Sight, wish?: Wish): GuardedRoom {
    const { valves } = this;
    if (!sight) valves?.look();
    const target = this.controller.flight?.goal.celsius ?? sight?.target ?? this.last?.target ?? LOWEST_TARGET;
    if (valves) valves.room = { target, inside: sight?.inside ?? null };
    return {
      wanted: wish?.heat ?? false,
      inside: sight?.inside ?? null,
      estimate: sight?.estimate,
      need: this.need.value,
      valves,
    };
  }

  /** `index` is its place among the home's rooms. */
  record(sight: Sight, wish: Wish | undefined, home: Verdict, index: number): RoomStep {
    const { inside, outside, probes, estimate, target, windowOpen } = sight;
    const [{ dryRun, safety }, verdict] = [this.home.settings, home.rooms[index] as RoomVerdict];
    this.watch.sensors(sight, windowOpen);
    this.watch.valves(this.valves?.states ?? []);
    this.watch.frost(inside, estimate, safety.frostCelsius);
    const sourceOn = this.valves && this.id === MAIN_ROOM ? home.on && !dryRun : undefined;
    const snapshot = { ...sight, on: verdict.on && !dryRun, sourceOn };
    this.runs.observe(snapshot, wish?.begin);
    if (snapshot.disturbed || inside === null) this.runs.interrupt();
    this.sampler.observe(snapshot);
    const seen = { inside, outside, probes, estimate: inside === null ? estimate : null, windowOpen };
    this.last = { ...seen, ...verdict, target, testing: wish?.testing ?? false };
    return this.last;
  }

  /** Records what there is of the run under way, and stores the last readings. */
  stop(): void {
    this.interrupt();
    this.fusion.store();
  }

  /** Ends the run under way, and records what there is of it. */
  interrupt(): void {
    this.controller.interrupt();
    this.runs.interrupt();
  }

  private takeSample(sample: Sample): void {
    this.tracker.remember(sample, this.shelf.current.house?.model, this.source);
    const due = this.home.clock.monotonic() - this.needStoredAt >= NEED_STORED_EVERY;
    if (sample.inside !== null && (due || this.need.value.boilerKelvin === null)) this.rememberNeed();
    const { watch, clock } = this.home;
    const warmestTarget = Math.max(...this.targets.plan().map(({ celsius }) => celsius));
    const home = { warmestTarget, timezone: this.home.preferences.value.timezone, delivering: watch.delivery.shown };
    if (!this.home.settings.dryRun) this.watch.sample(watch.judged(sample, clock.monotonic()), home);
    this.emit(sample);
  }

  private rememberNeed(): void {
    const need = needOf(this.tracker.samples, this.need.value, maxFlowOf(this.home.settings.safety));
    if (need.boilerKelvin === null && this.home.clock.monotonic() - this.needStoredAt < NEED_STORED_EVERY) return;
    this.need.set(need);
    this.needStoredAt = this.home.clock.monotonic();
  }
}
