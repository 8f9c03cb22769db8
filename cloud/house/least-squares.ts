import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { clamp } from "../../shared/numbers.ts";

export interface Problem {
  residuals(point: readonly number[]): Float64Array;
  bounds: readonly (readonly [number, number])[];
}

export interface Solution {
  point: number[];
  cost: number;
}

const PROBE = 1e-4;
/** A smaller relative gain ends the search. */
const TOLERANCE = 5e-4;

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += (a[index] as number) * (b[index] as number);
  return total;
}

/** Levenberg–Marquardt within bounds. The packaged ones fit curves point by point, which a filter cannot give. */
export function leastSquares({ residuals, bounds }: Problem, start: readonly number[], iterations: number): Solution {
  const inBounds = (point: readonly number[]): number[] =>
    bounds.map(([lowest, highest], index) => clamp(point[index] as number, lowest, highest));
  let point = inBounds(start);
  let errors = residuals(point);
  let cost = dot(errors, errors);
  let damping = 1;

  for (let iteration = 0; iteration < iterations; iteration++) {
    const slopes = bounds.map(([lowest, highest], index) => {
      const value = point[index] as number;
      const probe = value + PROBE > highest ? -PROBE : PROBE;
      const slope = residuals(point.with(index, value + probe));
      for (let at = 0; at < slope.length; at++) slope[at] = ((slope[at] as number) - (errors[at] as number)) / probe;
      // A parameter that is pushed against its bound sits this step out.
      const push = -dot(slope, errors);
      return (value <= lowest && push < 0) || (value >= highest && push > 0) ? slope.fill(0) : slope;
    });
    const curvature = new Matrix(slopes.map((row) => slopes.map((column) => dot(row, column))));
    const downhill = Matrix.columnVector(slopes.map((slope) => -dot(slope, errors)));

    const before = cost;
    for (; cost === before && damping < 1e7; damping *= 5) {
      const factors = new CholeskyDecomposition(Matrix.eye(bounds.length).mul(damping).add(curvature));
      if (!factors.isPositiveDefinite()) continue;
      const step = factors.solve(downhill);
      const trial = inBounds(point.map((value, index) => value + step.get(index, 0)));
      const trialErrors = residuals(trial);
      const trialCost = dot(trialErrors, trialErrors);
      if (trialCost < cost) [point, errors, cost, damping] = [trial, trialErrors, trialCost, damping / 20];
    }
    if (!(before - cost > TOLERANCE * cost)) break;
  }
  return { point, cost };
}
