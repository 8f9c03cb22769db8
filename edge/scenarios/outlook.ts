import { HOUR } from "../../shared/clock.ts";
import { type Forecasted, rollOut } from "../../shared/house/rollout.ts";
import { prospectOf } from "./adaptive.ts";
import { chooseRun } from "./choose.ts";
import type { Controller, Moment } from "./controller.ts";

const HORIZON = 18 * HOUR;
const NO_EXPLORING = { alternativeRate: 0, random: (): number => 0 };

/** What the controller expects to do, minute by minute. Empty without a trusted model. */
export function* outlookOf(moment: Moment | undefined, { flight }: Controller): Generator<Forecasted> {
  if (!moment?.house?.trusted) return;
  const { house, wall, monotonic } = moment;
  for (const step of rollOut({
    predictor: house.predictor,
    dynamics: house.dynamics,
    state: house.state,
    prospect: prospectOf(moment, house),
    flight: flight && { ...flight, startedAt: flight.startedAt - monotonic + wall },
    choose: (goal, inside) => chooseRun({ ...moment, inside }, goal.celsius, NO_EXPLORING).pattern,
  })) {
    if (step.time > wall + HORIZON) return;
    yield step;
  }
}
