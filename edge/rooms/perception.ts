import { type Clock, HOUR } from "../../shared/clock.ts";
import type { SourceKind } from "../../shared/control/comfort.ts";
import type { Firing } from "../../shared/control/house/firing.ts";
import type { HouseModel } from "../../shared/control/house/model.ts";
import type { Sample } from "../../shared/wire/records.ts";
import { Balance, type Need, NO_NEED, needOf, needSchema, shareOf } from "../boiler/balance.ts";
import type { Readings } from "../readings.ts";
import type { Snapshot } from "../sampler.ts";
import { HouseTracker, MEMORY } from "../scenarios/house-tracker.ts";
import type { TrackedHouse } from "../scenarios/tracked-house.ts";
import { readerOf } from "../scenarios/weather.ts";
import { Fusion, probeMemoriesSchema, type Temperatures } from "../sensors/fusion.ts";
import { Glow } from "../sensors/glow.ts";
import { Reporting } from "../sensors/reporting.ts";
import type { RoomStore } from "../store/room-store.ts";
import type { Stored } from "../store/stored.ts";
import { WindowWatch } from "./window.ts";
import type { Plan } from "./wishes.ts";

/** What is known of the room at one step. */
export interface Sight extends Omit<Snapshot, "on">, Temperatures {
  plan: Plan;
  windowOpen: boolean;
  /** `inside` with what a radiator adds to a thermometer on it. */
  reading: number | null;
  /** `inside`, or else what the model or the heat balance says. */
  estimate: number;
  house: TrackedHouse | undefined;
}

/** What the room is told, beside its readings. */
interface Circumstances {
  monotonic: number;
  /** How long it was given heat since the last step, and how, by a source that modulates. */
  milliseconds: number;
  firing: Firing | undefined;
  /** Whether that may well have been no heat, and whether it says nothing of the heat at all. */
  heatless: boolean;
  unreliable: boolean;
  plan: Plan;
  /** What it is being brought to. */
  aim: number;
  others: number | undefined;
  detectWindows: boolean;
}

/** How far a reading that is passed over may be from the room. */
const PASSED_OVER_KELVIN = 5;
const NEED_STORED_EVERY = 6 * HOUR;

/** Believes a room's sensors, and follows it with its model and its heat balance. */
export class Perception {
  readonly window = new WindowWatch();
  readonly need: Stored<Need>;
  readonly fusion: Fusion;
  readonly tracker: HouseTracker;
  /** The reading at the last step, or before the first, the last that was stored. */
  inside: number | undefined;
  private readonly glow = new Glow();
  private readonly reporting: Reporting;
  private readonly balance: Balance;
  private needStoredAt = Number.NEGATIVE_INFINITY;

  /** A room of which nothing is stored is taken to be at its `target`. */
  constructor(
    store: RoomStore,
    private readonly clock: Clock,
    private readonly maxFlowCelsius: number,
    { model, target }: { model: HouseModel | undefined; target: number },
  ) {
    this.fusion = new Fusion({ clock, memories: store.stored("probes", probeMemoriesSchema, []) });
    this.tracker = new HouseTracker(store.samples(clock.now() - MEMORY, clock.now()));
    this.tracker.resume(model, clock.now());
    this.need = store.stored("need", needSchema, NO_NEED);
    if (this.need.value.boilerKelvin === null) this.rememberNeed();
    this.inside = this.tracker.samples.at(-1)?.inside ?? undefined;
    this.reporting = new Reporting(this.tracker.samples.findLast(({ heard }) => heard !== undefined)?.within);
    this.balance = new Balance(this.inside ?? target);
  }

  see(readings: Readings, circumstances: Circumstances): Sight {
    const { monotonic, milliseconds, firing, heatless, unreliable, plan, aim, others } = circumstances;
    const [wall, need] = [this.clock.now(), this.need.value];
    const share = shareOf({ duty: Number(milliseconds > 0), ...firing }, this.maxFlowCelsius);
    const read = this.fusion.update(readings, monotonic, {
      milliseconds: heatless ? 0 : share * milliseconds,
      calledMilliseconds: share * milliseconds,
      assumedOutside: need.outsideCelsius,
      boilerKelvin: need.boilerKelvin,
      shadow: () => this.tracker.shadow(),
    });
    const onRadiator = readings.inside.length > 0 && readings.inside.every((probe) => probe.onRadiator);
    const glow = onRadiator ? this.glow.update(read.inside, heatless ? 0 : share, monotonic) : 0;
    const temperatures = glow > 0 && read.inside !== null ? { ...read, inside: read.inside - glow } : read;
    const { inside, outside, probes } = temperatures;
    const word = inside === null ? undefined : this.reporting.hear(inside, monotonic);
    // Beside a radiator that cools, the reading falls as fast as at a window.
    const falls = circumstances.detectWindows && !onRadiator ? word : undefined;
    const { heatMissing, cooling } = this.tracker.house ?? {};
    const windowOpen = this.window.update(temperatures, monotonic, heatMissing, falls, aim, cooling, others);
    const forecastSun = readerOf(readings.forecast, "sun")(wall);
    const sun = Number.isNaN(forecastSun) ? undefined : forecastSun;
    const [target, disturbed] = [plan[0].celsius, windowOpen || unreliable];
    const seen = { inside, outside, wall, monotonic, word, firing, others, sun, target, disturbed };
    this.tracker.observe(
      inside === null && outside === null ? { ...seen, outside: need.outsideCelsius } : seen,
      milliseconds > 0,
    );
    const rough = this.balance.pass({ monotonic, inside, outside, need, heated: heatless ? 0 : share });
    const house = unreliable ? undefined : this.tracker.house;
    this.inside = inside ?? undefined;
    return {
      ...seen,
      word: house?.gust && word ? { ...word, fresh: false, within: PASSED_OVER_KELVIN } : word,
      probes,
      plan,
      windowOpen,
      house,
      reading: read.inside,
      air: house?.trusted ? { celsius: house.state.air, doubt: house.doubt } : undefined,
      estimate: inside ?? house?.state.sensor ?? rough,
    };
  }

  remember(sample: Sample, model: HouseModel | undefined, source: SourceKind): void {
    this.tracker.remember(sample, model, source);
    const due = this.clock.monotonic() - this.needStoredAt >= NEED_STORED_EVERY;
    if (sample.inside !== null && (due || this.need.value.boilerKelvin === null)) this.rememberNeed();
  }

  private rememberNeed(): void {
    const need = needOf(this.tracker.samples, this.need.value, this.maxFlowCelsius);
    if (need.boilerKelvin === null && this.clock.monotonic() - this.needStoredAt < NEED_STORED_EVERY) return;
    this.need.set(need);
    this.needStoredAt = this.clock.monotonic();
  }
}
