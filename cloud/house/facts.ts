import { Dynamics, HouseState, massLoss } from "../../shared/control/house/dynamics.ts";
import { STEP_MINUTES, STEPS_AN_HOUR } from "../../shared/control/house/history.ts";
import type { HouseFacts, HouseModel } from "../../shared/control/house/model.ts";
import { round } from "../../shared/numbers.ts";

/** The heat loss per kelvin, as a share of the burner's full output. Heat that goes into the walls partly passes the air by. */
export function lossShareOf(model: HouseModel): number {
  const passesBy = (model.radiantShare * massLoss(model)) / (model.coupling + massLoss(model));
  return 1 / (model.boilerKelvin * (1 - passesBy));
}

const HEAT_UP_HOURS = 3;

/** What the model says of the house, in terms that an owner knows. */
export function factsOf(model: HouseModel): HouseFacts & { lossShare: number } {
  // As if the other rooms were heated, or left to cool, along with it.
  const dynamics = new Dynamics({ ...model, tradeShare: 0 }, STEP_MINUTES);
  const [heated, unheated] = [HouseState.at(0), HouseState.at(0)];
  for (let step = 0; step < HEAT_UP_HOURS * STEPS_AN_HOUR; step++) {
    dynamics.step(heated, 1, 0, 0);
    dynamics.step(unheated, 0, 0, 0);
  }
  const [warm, cold] = [HouseState.at(1), HouseState.at(0)];
  let steps = 0;
  for (; warm.air - cold.air > 1 / Math.E; steps++) for (const state of [warm, cold]) dynamics.step(state, 0, 0, 0);
  return {
    heatUpKelvinPerHour: round((heated.air - unheated.air) / HEAT_UP_HOURS, 2),
    coolDownHours: round(steps / STEPS_AN_HOUR, 1),
    lossShare: round(lossShareOf(model), 5),
  };
}

/** Why no real home behaves like this model, if none does. */
export function implausibility(model: HouseModel): string | undefined {
  const { heatUpKelvinPerHour, coolDownHours, lossShare } = factsOf(model);
  if (heatUpKelvinPerHour < 0.05) return "the boiler would hardly warm the house";
  if (heatUpKelvinPerHour > 15) return "the boiler would warm the house impossibly fast";
  if (coolDownHours < 2 || coolDownHours > 800) return `the house would take ${coolDownHours} hours to cool`;
  if (Math.min(1, model.emitterShare) / lossShare < 6) return "the boiler could not hold the house 6 °C above outside";
  return undefined;
}
