import { Dynamics, HouseState, INPUTS, massLoss } from "./dynamics.ts";
import { type History, STEP, STEP_MINUTES, STEPS_AN_HOUR } from "./history.ts";
import type { HouseModel } from "./model.ts";
import { Observer, resume } from "./observer.ts";

/** A longer time without a reading, beyond the usual, is a blind spell. */
const BLIND_STEPS = STEPS_AN_HOUR / 2;

/** Runs a model along a record. */
export class Replay {
  private readonly dynamics: Dynamics;
  private readonly observer: Observer;
  private readonly inputs: Float64Array;

  constructor(
    private readonly model: HouseModel,
    private readonly history: History,
  ) {
    this.dynamics = new Dynamics(model, STEP_MINUTES);
    this.observer = new Observer(model, STEP_MINUTES * history.readEvery, history.silence?.every);
    const { start, duty, outside, sun, reported, others } = history;
    this.inputs = new Float64Array(INPUTS * duty.length);
    for (let index = 0; index < duty.length; index++) {
      const watts = sun ? (sun[index] as number) : Number.NaN;
      this.dynamics.drive(
        this.inputs,
        index,
        start + (index + 0.5) * STEP,
        duty[index] as number,
        outside[index] as number,
        watts,
        reported?.flow[index],
        others?.[index],
      );
    }
  }

  /** Moves a state from the beginning of step `index` to that of step `to`, seeing no reading. */
  advance(state: HouseState, index: number, to = index + 1): void {
    this.dynamics.run(state, this.inputs, index, to);
  }

  /** What the water took in each step from a source that takes a flow temperature. */
  heatTaken(): Float64Array {
    const state = this.initialState(0);
    return this.history.inside.map((reading, index) => {
      if (!Number.isNaN(reading)) this.observer.correct(state, reading);
      this.advance(state, index);
      return this.dynamics.taken;
    });
  }

  /**
   * Follows the readings to the end of the record, and returns the state there. `visit` sees the state at each
   * reading or silence. The mass starts `massKelvin` above its balance.
   */
  follow(visit?: (state: HouseState, index: number) => void, massKelvin = 0): HouseState {
    const { inside, readEvery, silence } = this.history;
    const state = this.initialState(massKelvin);
    let [readAt, seenAt] = [0, 0];
    for (let index = 0; index < inside.length; index++) {
      const reading = inside[index] as number;
      const reported = silence ? (silence.reported[index] as number) : Number.NaN;
      const read = !Number.isNaN(reading);
      if (read || !Number.isNaN(reported)) {
        const steps = silence && index > readAt ? index - readAt : 1;
        if (index - seenAt > readEvery + BLIND_STEPS) {
          resume(state, read ? reading : reported, (index - seenAt) / STEPS_AN_HOUR);
        } else if (read) this.observer.correct(state, reading, steps);
        else this.observer.confine(state, reported, silence?.within[index] as number, steps);
        if (read) readAt = index;
        seenAt = index;
        visit?.(state, index);
      }
      this.advance(state, index);
    }
    return state;
  }

  private initialState(massKelvin: number): HouseState {
    const { model, history } = this;
    const state = HouseState.at(history.inside[0] as number);
    const loss = massLoss(model);
    state.mass += massKelvin - ((state.air - (history.outside[0] as number)) * loss) / (loss + model.coupling);
    return state;
  }
}
