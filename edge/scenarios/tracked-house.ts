import { MINUTE } from "../../shared/clock.ts";
import { Dynamics, type HouseState } from "../../shared/control/house/dynamics.ts";
import type { Firing } from "../../shared/control/house/firing.ts";
import { lowestHeat } from "../../shared/control/house/flow.ts";
import type { HouseModel } from "../../shared/control/house/model.ts";
import { Observer, resume } from "../../shared/control/house/observer.ts";
import { Predictor } from "../../shared/control/house/predictor.ts";
import type { Snapshot } from "../sampler.ts";
import type { Word } from "../sensors/reporting.ts";
import type { Shadow } from "../sensors/stillness.ts";

/** The model is tested on predictions this long, and dropped while their running mean error is too large. */
const TRIAL_MINUTES = 30;
const TRIAL_WEIGHT = 0.1;
const DISTRUST_KELVIN = 0.5;
const TRUST_KELVIN = 0.35;
const LEAST_MISSING_KELVIN = 7;
const BLIND_MINUTES = 4;

/** A reading that leaves the model's path by this much within a few minutes is a draught or the sun on the sensor. */
const GUST = { minutes: 4, kelvin: 0.2, ofThreshold: 0.5, ofPath: 0.6, pastThreshold: 0.1 };
/** It is passed over until it is back, or for this many minutes. Then it is the room after all. */
const PASSED_OVER = { usually: 20, inSun: 70 };
const LONGEST_DRAUGHT_MINUTES = 6;
const BACK_KELVIN = 0.1;
const DEEPER_KELVIN = 0.1;
const SUNNY = 120;
const WALL_MINUTES = 180;
const LOWEST_MINUTES = { shown: 20, kept: 240 };
const COOLING_MINUTES = 12;
const DOUBT_WEIGHT = 0.1;

/** One model following the real house, minute by minute. */
export class TrackedHouse {
  readonly predictor: Predictor;
  readonly dynamics: Dynamics;
  trusted = true;
  outside: number;
  /** The inner wall, which follows the air slowly. */
  wall: number;
  /** The source's lowest output as this room gets it, which is more while the other rooms' valves are shut. */
  lowest: number;
  /** How fast the model has lately expected the reading to fall, in kelvin a minute. */
  cooling = 0;
  /** How far reports have lately been from what was expected, in kelvin. 0 for a continuous sensor. */
  doubt = 0;
  /** While the reading is passed over: for how long, and whether it is too high. */
  gust: { minutes: number; up: boolean; furthest: number } | undefined;
  private readonly observer: Observer;
  /** The state as it would be without the last minutes' readings, oldest first. */
  private unswayed: { state: HouseState; from: number; read: number }[] = [];
  private trial: HouseState;
  private trialMinutes = 0;
  private meanError = 0;
  private blindMinutes = 0;
  private silentMinutes = 0;
  /** Since a sudden fall proved to be the room's. */
  private minutesSinceFall = Number.POSITIVE_INFINITY;

  /** `reportMinutes` is the usual time between two reports. */
  constructor(
    readonly model: HouseModel,
    readonly state: HouseState,
    reportMinutes = 1,
  ) {
    this.predictor = new Predictor(model);
    this.dynamics = new Dynamics(model, 1);
    this.observer = new Observer(model, 1, reportMinutes);
    this.trial = state.copy();
    this.wall = state.air;
    this.lowest = lowestHeat(model);
    this.outside = model.usualOutsideCelsius;
  }

  /** Whether the room is losing far more heat than sun and people usually account for. */
  get heatMissing(): boolean | undefined {
    if (!this.trusted) return undefined;
    // One that follows straight on a real fall is more of the same.
    if (this.gust) return !this.gust.up && this.minutesSinceFall - this.gust.minutes <= GUST.minutes;
    const plunged = this.minutesSinceFall < PASSED_OVER.usually;
    return plunged || this.state.brief < -Math.max(LEAST_MISSING_KELVIN, 3 * this.model.briefNoiseKelvin);
  }

  /** The model running on from now, as if no reading came. */
  shadow(
    now: () => { wall: number; outside: number; firing?: Firing | undefined; others?: number | undefined },
  ): Shadow {
    const [state, { dynamics }] = [this.state.copy(), this];
    const from = state.sensor;
    let [pending, burned] = [0, 0];
    return {
      trusted: this.trusted,
      pass(milliseconds, burnedMilliseconds) {
        [pending, burned] = [pending + milliseconds, burned + burnedMilliseconds];
        for (; pending >= MINUTE; pending -= MINUTE) {
          const [{ wall, outside, firing, others }, duty] = [now(), burned / pending];
          dynamics.pass(
            state,
            wall,
            firing && duty > 0 ? firing.flame : duty,
            outside,
            undefined,
            firing?.flow,
            others,
          );
          burned -= duty * MINUTE;
        }
        return state.sensor - from;
      },
    };
  }

  /** `firing` is that of the whole minute. */
  passMinute(
    called: number,
    { wall, inside, outside, sun, disturbed, word, firing, others }: Omit<Snapshot, "on">,
  ): void {
    this.outside = outside ?? this.outside;
    const [duty, flow, before] = [firing?.flame ?? called, firing?.flow, this.state.sensor];
    for (const state of [this.trial, this.state])
      this.dynamics.pass(state, wall, duty, this.outside, sun, flow, others);
    this.cooling += (before - this.state.sensor - this.cooling) / COOLING_MINUTES;
    if (firing) this.followLowest(firing);
    for (const { state } of this.unswayed) this.dynamics.pass(state, wall, duty, this.outside, sun, flow, others);
    this.wall += (this.state.air - this.wall) / WALL_MINUTES;
    this.silentMinutes++;
    this.trialMinutes++;
    this.minutesSinceFall++;
    if (inside === null || disturbed) {
      this.blindMinutes++;
      return;
    }
    const heard = word ?? { celsius: inside, fresh: true, within: 0 };
    if (this.blindMinutes > BLIND_MINUTES) this.startFrom(heard.celsius, this.blindMinutes);
    else if (!this.passesOver(heard, (sun ?? 0) >= SUNNY)) this.take(heard);
    this.blindMinutes = 0;
  }

  private followLowest({ flame, floored = 0 }: Firing): void {
    const { taken } = this.dynamics;
    const shown = flame === 1 && (floored > 0.5 || taken < this.lowest);
    const usual = lowestHeat(this.model);
    this.lowest += shown
      ? (Math.max(taken, usual / 3) - this.lowest) / LOWEST_MINUTES.shown
      : (usual - this.lowest) / LOWEST_MINUTES.kept;
  }

  private take({ celsius, fresh, within }: Word): void {
    const { state } = this;
    if (fresh) {
      this.doubt += DOUBT_WEIGHT * ((within > 0 ? Math.abs(celsius - state.sensor) : 0) - this.doubt);
      this.observer.correct(state, celsius, this.silentMinutes);
      this.silentMinutes = 0;
    } else this.observer.confine(state, celsius, within, this.silentMinutes);
    this.unswayed = [
      ...this.unswayed.slice(1 - GUST.minutes),
      { state: state.copy(), from: state.sensor, read: celsius },
    ];
    if (fresh && this.trialMinutes >= TRIAL_MINUTES) this.endTrial(celsius);
  }

  private passesOver({ celsius, fresh, within }: Word, sunny: boolean): boolean {
    const [{ state, gust }, [earlier]] = [this, this.unswayed];
    if (gust) {
      const off = (gust.up ? 1 : -1) * (celsius - state.sensor);
      const lasts = off > BACK_KELVIN + (fresh ? 0 : within / 2);
      const longest = gust.up && sunny ? PASSED_OVER.inSun : PASSED_OVER.usually;
      // A draught would be over by now.
      const deepens =
        !gust.up && fresh && gust.minutes >= LONGEST_DRAUGHT_MINUTES && off > gust.furthest + DEEPER_KELVIN;
      if (gust.minutes < LONGEST_DRAUGHT_MINUTES) gust.furthest = Math.max(gust.furthest, off);
      if (lasts && !deepens && ++gust.minutes <= longest) return true;
      this.gust = undefined;
      if (!lasts || (within > 0 && off < 1.2 * within)) return false;
      if (!gust.up) this.minutesSinceFall = 0;
      this.endTrial(celsius);
      this.startFrom(celsius, gust.minutes);
      return true;
    }
    if (!earlier || !fresh || !this.trusted) return false;
    const [off, path] = [celsius - earlier.state.sensor, Math.abs(earlier.state.sensor - earlier.from)];
    if (Math.abs(off) < GUST.kelvin + GUST.ofThreshold * within + GUST.ofPath * path) return false;
    // A report after a silence may only show how far the model has drifted.
    if (Math.abs(celsius - earlier.read) < within + GUST.pastThreshold * Math.sign(within)) return false;
    state.copyFrom(earlier.state);
    [this.gust, this.unswayed] = [{ minutes: 0, up: off > 0, furthest: Math.abs(off) }, []];
    return true;
  }

  private startFrom(celsius: number, unseenMinutes: number): void {
    resume(this.state, celsius, unseenMinutes / 60);
    [this.gust, this.unswayed, this.silentMinutes] = [undefined, [], 0];
    this.beginTrial();
  }

  private endTrial(celsius: number): void {
    // A report may come late, and errors grow with the time.
    const error = Math.abs(this.trial.sensor - celsius) * Math.min(1, Math.sqrt(TRIAL_MINUTES / this.trialMinutes));
    this.meanError += TRIAL_WEIGHT * (error - this.meanError);
    this.trusted = this.meanError < (this.trusted ? DISTRUST_KELVIN : TRUST_KELVIN);
    this.beginTrial();
  }

  private beginTrial(): void {
    this.trial.copyFrom(this.state);
    this.trialMinutes = 0;
  }
}
