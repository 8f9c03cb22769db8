import { type Clock, HOUR, iso, MINUTE } from "../../shared/clock.ts";
import { messageOf } from "../../shared/errors.ts";
import { round } from "../../shared/numbers.ts";
import { Guard, type Verdict } from "../boiler/guard.ts";
import { Streak } from "../boiler/streak.ts";
import type { EdgeSettings } from "../settings.ts";
import type { EdgeStore } from "../store/store.ts";
import type { Thermostat } from "../thermostat.ts";
import type { Choices } from "./choices.ts";
import type { WaterHeater } from "./device.ts";
import { DISINFECTION_CELSIUS, Disinfection } from "./disinfection.ts";
import { CylinderSensor, type Water, type WaterReading } from "./sensor.ts";
import { type Order, Sparing } from "./sparing.ts";
import type { WaterStatus } from "./status.ts";
import { CylinderWatch } from "./watch.ts";
import { WaterWishes } from "./wishes.ts";

const HYSTERESIS_KELVIN = 5;
/** A disinfection must not dip below what it has to hold. */
const DISINFECTION_HYSTERESIS_KELVIN = 3;
/** A boiler's own thermostat has called by the time that the water is this far below its set point. */
const BOILER_HYSTERESIS_KELVIN = 10;
/** A longer call has filled any cylinder, and explains nothing about the rooms. */
const EXCUSED_FOR = 2 * HOUR;
const UNSEEN: Water = { celsius: null, lively: false, awaited: false };

interface Dependencies {
  clock: Clock;
  store: EdgeStore;
  thermostat: Pick<Thermostat, "alarms" | "preferences" | "targets">;
  heater: WaterHeater;
}

/** The control loop for hot water: read, decide, guard, switch. It runs after the heating's step, and apart from it. */
export class HotWater {
  readonly wishes: WaterWishes;
  /** Whether its relay may be taking the boiler's heat from the rooms, or be giving them some. */
  disturbsRooms = false;
  private water = UNSEEN;
  private verdict: Verdict | undefined;
  private filling = false;
  private warming = false;
  private readonly guard: Guard;
  private readonly call = new Streak();
  private readonly sparing: Sparing | undefined;
  private readonly cylinder: { sensor: CylinderSensor; watch: CylinderWatch; disinfection: Disinfection } | undefined;

  constructor(
    private readonly settings: Pick<EdgeSettings, "safety" | "dryRun">,
    private readonly deps: Dependencies,
  ) {
    const { clock, store, thermostat, heater } = deps;
    const [monotonic, regulates] = [clock.monotonic(), heater.relay.flows === true];
    const home = { timezone: () => thermostat.preferences.value.timezone, away: () => thermostat.targets.away };
    // Such a boiler may be a combi, which some makes leave cold while hot water is off.
    this.wishes = new WaterWishes({ clock, store, ...home }, regulates && !heater.thermometer ? "always" : "schedule");
    this.sparing = regulates ? new Sparing() : undefined;
    this.cylinder = heater.thermometer && {
      sensor: new CylinderSensor(monotonic, heater.reports ?? false),
      watch: new CylinderWatch(thermostat.alarms, store),
      disinfection: new Disinfection(clock, store),
    };
    const safety = { ...settings.safety, maxFlowCelsius: DISINFECTION_CELSIUS };
    // A relay may have been on a moment ago. Resting a boiler's hot water at each start would only wear the gateway.
    this.guard = new Guard(safety, heater.relay, { monotonic, restarted: !regulates, idleMilliseconds: 0 });
  }

  /** A new mode ends a boost. */
  choose(choices: Partial<Choices>): void {
    const before = JSON.stringify(this.wishes.value.disinfection);
    this.wishes.change({ ...choices, ...(choices.mode && { boostUntil: null }) });
    if (JSON.stringify(this.wishes.value.disinfection) !== before) this.cylinder?.disinfection.rescheduled();
  }

  /** Null ends it. */
  boost(minutes: number | null): void {
    this.wishes.change({ boostUntil: minutes === null ? null : this.deps.clock.now() + minutes * MINUTE });
    this.filling = minutes !== null;
  }

  /** Never rejects: what goes wrong is an alarm. */
  async step(): Promise<void> {
    const { clock, heater, thermostat } = this.deps;
    const reading = await heater.thermometer?.read().then(
      (celsius) => ({ celsius }),
      (error) => ({ problem: messageOf(error) }),
    );
    const monotonic = clock.monotonic();
    let problem: string | undefined;
    try {
      this.command(this.decide(reading, monotonic), monotonic);
    } catch (error) {
      problem = `Kachel ran into an error: ${messageOf(error)}`;
      // A boiler that has its own thermostat is safe to leave on.
      const cylinder = { celsius: null, blind: false };
      const flow = { celsius: this.wishes.value.targetCelsius, lowFire: false };
      const wanted = heater.relay.flows === true;
      this.verdict = this.guard.pass({ monotonic, wanted, flow, cylinder, inside: null, outside: null });
    }
    problem ??= this.verdict?.relayProblem;
    thermostat.alarms.set("HOT_WATER_FAILED", problem !== undefined, problem);
    const called = this.verdict?.on === true && !problem && !heater.relay.flows && !this.settings.dryRun;
    const fresh = this.call.lasted(called, monotonic) < EXCUSED_FOR;
    this.disturbsRooms = called && fresh && !thermostat.alarms.has("NO_HOT_WATER");
  }

  status(): WaterStatus {
    const [{ cylinder, water, wishes }, want] = [this, this.wishes.want()];
    const { mode, targetCelsius, disinfection } = wishes.value;
    const time = (at: number | null = null): string | null => (at === null ? null : iso(at));
    const disinfecting = cylinder?.disinfection.running;
    const { thermostat, heater } = this.deps;
    // Where the boiler makes it on Kachel's word, that word goes over the heating's link.
    const unknown =
      thermostat.alarms.has("HOT_WATER_FAILED") || (heater.relay.flows && thermostat.alarms.has("RELAY_FAILED"));
    return {
      mode,
      reason: disinfecting ? "disinfection" : want.reason,
      active: disinfecting || want.active,
      calling: unknown ? null : this.verdict?.on === true,
      until: disinfecting ? null : time(want.until),
      boostUntil: time(wishes.boostUntil),
      cylinder: cylinder
        ? {
            celsius: water.celsius === null ? null : round(water.celsius, 1),
            targetCelsius,
            disinfection,
            disinfectedAt: time(cylinder.disinfection.doneAt),
            nextDisinfectionAt: time(cylinder.disinfection.nextAt),
          }
        : null,
    };
  }

  private decide(reading: WaterReading | undefined, monotonic: number): Order {
    const [{ cylinder, wishes }, { thermostat, heater }] = [this, this.deps];
    const [{ active, paused }, { targetCelsius: resting, disinfection: slot }] = [wishes.want(), wishes.value];
    if (!cylinder || !reading) return { on: active, celsius: resting, resting };
    const { sensor, watch, disinfection } = cylinder;
    const water = sensor.update(reading, monotonic);
    this.water = water;
    watch.step(water, this.warming, resting, monotonic);
    const zone = thermostat.preferences.value.timezone;
    disinfection.step({ slot, zone, paused: paused || this.settings.dryRun, water, stalled: watch.stalled });
    const { trouble } = disinfection;
    if (trouble !== undefined) thermostat.alarms.set("DISINFECTION_FAILED", trouble !== null, trouble ?? undefined);

    const disinfecting = disinfection.running && water.celsius !== null;
    const order = { on: active || disinfecting, celsius: disinfecting ? DISINFECTION_CELSIUS : resting, resting };
    if (heater.relay.flows) return order;
    if (water.celsius === null) return { ...order, on: order.on && !water.awaited };
    const hysteresis = disinfecting ? DISINFECTION_HYSTERESIS_KELVIN : HYSTERESIS_KELVIN;
    this.filling = order.on && water.celsius < order.celsius - (this.filling ? 0 : hysteresis);
    return { ...order, on: this.filling };
  }

  private command(wish: Order, monotonic: number): void {
    const [{ cylinder }, { heater, thermostat }, { celsius }] = [this, this.deps, this.water];
    const order = this.sparing?.limit(wish, monotonic) ?? wish;
    const regulates = heater.relay.flows === true;
    if (cylinder) heater.restAt?.(order.resting);
    const blind = cylinder !== undefined && !regulates && (celsius === null || cylinder.watch.stalled);
    const flow = { celsius: order.celsius, lowFire: false };
    const unseen = { inside: null, outside: null };
    this.verdict = this.guard.pass({ monotonic, wanted: order.on, flow, cylinder: { celsius, blind }, ...unseen });
    const heeded = !(this.settings.dryRun || this.verdict.relayFailed);
    const short = (celsius ?? 0) < order.celsius - BOILER_HYSTERESIS_KELVIN && !thermostat.alarms.has("RELAY_FAILED");
    this.warming = this.verdict.on && heeded && (!regulates || short);
  }
}
