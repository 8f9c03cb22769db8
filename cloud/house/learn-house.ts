import { DAY } from "../../shared/clock.ts";
import { takesFlow } from "../../shared/control/house/flow.ts";
import { type History, partOf, STEP, STEPS_AN_HOUR } from "../../shared/control/house/history.ts";
import type { HouseModel, LearnedHouse } from "../../shared/control/house/model.ts";
import { clamp, minBy, round, sum } from "../../shared/numbers.ts";
import { factsOf, implausibility } from "./facts.ts";
import { fitHouse } from "./fit.ts";
import { PredictionErrors } from "./prediction-errors.ts";
import { withSourceTraits } from "./source-traits.ts";

const LEAST_HOURS = 16;
const LEAST_BURN_HOURS = 1;
const LEAST_HELD_OUT_ERRORS = 6;
/** A short record is quick to search from scratch, and the models before it were hardly more than guesses. */
const YOUNG_HOURS = 5 * 24;
/** In squared usual errors. A model that does worse than this has lost the house, and refining it may not find it again. */
const LOST = 4;
/** One that does better than this is left alone for a few days. */
const GOOD = 1.5;
/** Doors and ovens make one room of several this much harder to predict, whatever its model. */
const ONE_OF_SEVERAL = 2.5;
const REFIT_AFTER = 2.5 * DAY;

function meanSquare(errors: Iterable<number> & { length: number }): number {
  return sum([...errors].map((error) => error ** 2)) / errors.length;
}

/**
 * Fits a model to all but the last hours. It replaces the current one only when it is physically plausible and
 * predicts those hours better: better than the current one, and than the guess that the room stays as it is.
 */
export function learnHouse(
  history: History,
  known: LearnedHouse | null,
  now: number,
  findPauses = true,
): LearnedHouse | null {
  const current = known && takesFlow(known.model) === (history.reported !== undefined) ? known : null;
  const kept = (): LearnedHouse | null =>
    current && history.reported ? { ...current, model: withSourceTraits(current.model, history) } : current;
  const hours = history.duty.length / STEPS_AN_HOUR;
  const cut = Math.round((hours - clamp(hours / 5, 6, 24)) * STEPS_AN_HOUR);
  if (hours < LEAST_HOURS) return current;
  const [training, heldOut] = [partOf(history, 0, cut), new PredictionErrors(history, cut)];
  if (sum(training.duty) < LEAST_BURN_HOURS * STEPS_AN_HOUR || heldOut.indexes.length < LEAST_HELD_OUT_ERRORS) {
    return current;
  }

  const errorOf = (model: HouseModel): number => meanSquare(heldOut.of(model));
  const toBeat = current ? errorOf(current.model) : Number.POSITIVE_INFINITY;
  const judged = toBeat / (history.others ? ONE_OF_SEVERAL : 1);
  if (current && hours >= YOUNG_HOURS && judged < GOOD && Math.abs(now - current.fittedAt) < REFIT_AFTER) return kept();
  const starts = [...(current ? [current.model] : []), ...(hours < YOUNG_HOURS || judged > LOST ? [undefined] : [])];
  const candidates = starts.map((from) => withSourceTraits(fitHouse(training, { from, findPauses }).model, history));
  const model = minBy(
    candidates.filter((model) => !implausibility(model)),
    errorOf,
  );
  if (!model || !(errorOf(model) < Math.min(toBeat, meanSquare(heldOut.ofStandingStill())))) return kept();
  const facts = { ...factsOf(model), ...(!history.outsideKnown && { lossShare: null }) };
  return { model, fittedAt: now, days: round((cut * STEP) / DAY, 1), facts };
}
