import { DAY, HOUR, MINUTE } from "../../shared/clock.ts";
import { Dynamics, type HouseState } from "../../shared/house/dynamics.ts";
import { historyOf, STEP } from "../../shared/house/history.ts";
import type { HouseModel } from "../../shared/house/model.ts";
import { Observer, resume } from "../../shared/house/observer.ts";
import { Predictor } from "../../shared/house/predictor.ts";
import { Replay } from "../../shared/house/replay.ts";
import type { Sample } from "../../shared/records.ts";
import type { Snapshot } from "../sampler.ts";
import { type Habits, habitsOf } from "./habits.ts";

/** How much of the past a new model is run over, to learn the heat in the walls. */
export const MEMORY = 3 * DAY;
/** The model is tested on predictions this long, and dropped while their running mean error is too large. */
const TRIAL_MINUTES = 30;
const TRIAL_WEIGHT = 0.2;
const DISTRUST_KELVIN = 0.35;
const TRUST_KELVIN = 0.2;
const LEAST_MISSING_KELVIN = 7;
const BLIND_MINUTES = 4;

/** One model following the real house, minute by minute. */
export class TrackedHouse {
  readonly predictor: Predictor;
  readonly dynamics: Dynamics;
  trusted = true;
  outside: number;
  private readonly observer: Observer;
  private trial: HouseState;
  private trialMinutes = 0;
  private meanError = 0;
  private blindMinutes = 0;

  constructor(
    readonly model: HouseModel,
    readonly state: HouseState,
  ) {
    this.predictor = new Predictor(model);
    this.dynamics = new Dynamics(model, 1);
    this.observer = new Observer(model, 1);
    this.trial = state.copy();
    this.outside = model.usualOutsideCelsius;
  }

  /** Whether the room is losing far more heat than sun and people usually account for. */
  get heatMissing(): boolean | undefined {
    if (!this.trusted) return undefined;
    return this.state.brief < -Math.max(LEAST_MISSING_KELVIN, 3 * this.model.briefNoiseKelvin);
  }

  passMinute(duty: number, { wall, inside, outside, disturbed }: Omit<Snapshot, "on">): void {
    this.outside = outside ?? this.outside;
    for (const state of [this.state, this.trial]) {
      this.dynamics.step(state, duty, this.outside, this.dynamics.gainAt(wall));
    }
    if (inside === null || disturbed) {
      this.blindMinutes++;
      return;
    }
    if (this.blindMinutes > BLIND_MINUTES) {
      resume(this.state, inside, this.blindMinutes / 60);
      this.beginTrial();
    } else this.observer.correct(this.state, inside);
    this.blindMinutes = 0;
    if (++this.trialMinutes < TRIAL_MINUTES) return;
    this.meanError += TRIAL_WEIGHT * (Math.abs(this.trial.sensor - inside) - this.meanError);
    this.trusted = this.meanError < (this.trusted ? DISTRUST_KELVIN : TRUST_KELVIN);
    this.beginTrial();
  }

  private beginTrial(): void {
    this.trial.copyFrom(this.state);
    this.trialMinutes = 0;
  }
}

/** Keeps the published model in step with the house, whatever the length of the loop's steps. */
export class HouseTracker {
  house: TrackedHouse | undefined;
  habits: Habits = { thrift: 0, surplus: 0 };
  private minute: { from: number; at: number; onMilliseconds: number } | undefined;

  constructor(private samples: Sample[]) {}

  /** After a restart, carries on from the stored samples if they reach up to about now. */
  resume(model: HouseModel | undefined, now: number): void {
    const last = this.samples.at(-1);
    if (last && now - last.startedAt < 3 * STEP) this.remember(last, model);
  }

  /** A new model takes over here, at the end of a sample, where the record of the past is complete. */
  remember(sample: Sample, model: HouseModel | undefined): void {
    const { startedAt } = sample;
    const recent = (past: Sample): boolean => past.startedAt < startedAt && past.startedAt > startedAt - MEMORY;
    this.samples = [...this.samples.filter(recent), sample];
    this.habits = habitsOf(this.samples);
    if (model === this.house?.model) return;
    const history = model && historyOf(this.samples, model.usualOutsideCelsius);
    this.house = model && history && new TrackedHouse(model, new Replay(model, history).follow());
  }

  /** `wasOn` is the relay since the last call. */
  observe(snapshot: Omit<Snapshot, "on">, wasOn: boolean): void {
    const { monotonic } = snapshot;
    // After a long standstill, the next sample starts the model afresh.
    if (this.minute && monotonic - this.minute.at > HOUR) [this.house, this.minute] = [undefined, undefined];
    this.minute ??= { from: monotonic, at: monotonic, onMilliseconds: 0 };
    while (this.minute.at < monotonic) {
      const until: number = Math.min(monotonic, this.minute.from + MINUTE);
      if (wasOn) this.minute.onMilliseconds += until - this.minute.at;
      this.minute.at = until;
      if (until < this.minute.from + MINUTE) break;
      this.house?.passMinute(this.minute.onMilliseconds / MINUTE, snapshot);
      this.minute = { from: until, at: until, onMilliseconds: 0 };
    }
  }
}
