import { KachelError } from "../../../shared/errors.ts";
import type { Frame } from "./frame.ts";
import { fitTowt } from "./towt.ts";

export type ModelKind = "default" | "towt" | "tree" | "running";

export interface FitOptions {
  /** For each interval; 0 leaves it out, so a mask of 0 and 1 will do. Missing usage or weather is always left out. */
  weights?: ArrayLike<number>;
}

/** A column for each interval of a frame. `lower` to `upper` is the 90 % prediction interval. */
export interface Prediction {
  predicted: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

export interface Model {
  /** For any frame with the same interval and flags. Its usage is not read. */
  predict(frame: Frame): Prediction;
}

export function fitModel(_kind: ModelKind, frame: Frame, options: FitOptions = {}): Model {
  const weights = frame.usage.map((usage, at) =>
    Number.isNaN(usage + (frame.outside[at] as number)) ? 0 : (options.weights?.[at] ?? 1),
  );
  if (!weights.some((weight) => weight > 0)) throw new KachelError("TOO_FEW_READINGS", "No reading has weather.");
  const expect = fitTowt(frame, weights);
  const errors = expect(frame)
    .map((value, at) => (frame.usage[at] as number) - value)
    .filter((_, at) => (weights[at] as number) > 0)
    .sort();
  const [low, high] = [0.05, 0.95].map((share) => errors[Math.floor(share * errors.length)]) as [number, number];
  return {
    predict(other) {
      const predicted = expect(other);
      return { predicted, lower: predicted.map((value) => value + low), upper: predicted.map((value) => value + high) };
    },
  };
}
