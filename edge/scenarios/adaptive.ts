import { MINUTE } from "../../shared/clock.ts";
import { bandOf } from "../../shared/control/comfort.ts";
import type { Course } from "../../shared/control/course/course.ts";
import type { Foresight, Goal, Goals } from "../../shared/control/foresight.ts";
import type { Prospect } from "../../shared/control/house/predictor.ts";
import { couldUse, type Flight, steer } from "../../shared/control/pilot.ts";
import { round } from "../../shared/numbers.ts";
import { Charting } from "./charting.ts";
import { chooseRun, type Exploration, groupOf } from "./choose.ts";
import type { Controller, Decision, Moment, Play, RunPlan } from "./controller.ts";
import { flowByWeather, flowOnCourse } from "./flow.ts";
import { rulesOfThumb, Trend } from "./rules-of-thumb.ts";
import type { TrackedHouse } from "./tracked-house.ts";
import { weatherOf } from "./weather.ts";

/** Whatever is predicted, a room that reads this far above its goal gets no heat, and one this far below does. */
const WARM_BACKSTOP_KELVIN = 0.5;
const COLD_BACKSTOP_KELVIN = 1;
/** While heat is stored in a setback, the first is this far above what was planned at most. */
const STORED_BACKSTOP_KELVIN = 0.1;
/** Where a run at a steady target begins. */
const USUAL_TEMPDIF = 0.15;

/** Doors and neighbours make one room of several less sure, so its warm periods are planned this much wider. */
const WIDER = { before: 30 * MINUTE, after: 15 * MINUTE };

function widened([current, ...coming]: Goals, now: number): Goals {
  const goals: [Goal, ...Goal[]] = [current];
  for (const goal of coming) {
    const before = goals.at(-1) as Goal;
    const sooner = Math.max(goal.at - WIDER.before, goal.from ?? goal.at);
    const at = goal.celsius > before.celsius ? sooner : goal.at + WIDER.after;
    // A period that this leaves no time for is passed over.
    while (goals.length > 0 && at <= Math.max(now, (goals.at(-1) as Goal).at)) goals.pop();
    goals.push({ ...goal, at });
  }
  return goals;
}

/** The swing is that of the group of a start at the warmest target in view, and the hurry that of the next rise's. */
export function prospectOf(moment: Moment, { outside, wall: wallCelsius }: TrackedHouse): Prospect {
  const { wall, plan, conditions, forecast, inside } = moment;
  const rise = plan.find((goal, index) => goal.celsius > (plan[index - 1] ?? goal).celsius);
  const held = (plan[0].setback && rise ? rise : plan[0]).celsius;
  const { swing } = groupOf({ ...moment, inside: Math.min(inside, held - USUAL_TEMPDIF) }, held);
  const soonerMinutes = rise && groupOf(moment, rise.celsius).soonerMinutes;
  return {
    now: wall,
    goals: moment.othersAt ? widened(plan, wall) : plan,
    band: bandOf(conditions, swing, held - wallCelsius),
    soonerMinutes,
    othersAt: moment.othersAt,
    ...weatherOf(forecast, wall, outside),
  };
}

function withBackstops(foresight: Foresight, { wall, inside, plan: [current] }: Moment, course?: Course): Foresight {
  const stored = current.setback && course?.storesAt(wall) ? course.ceilingAt(wall) + STORED_BACKSTOP_KELVIN : 0;
  const cold = inside < current.celsius - COLD_BACKSTOP_KELVIN;
  return {
    current,
    band: foresight.band,
    exact: foresight.exact,
    missed: (waitMinutes) => foresight.missed(waitMinutes) ?? (cold ? current : undefined),
    overshoots: (celsius, burnMinutes, limit) =>
      inside >= Math.max(stored, celsius + WARM_BACKSTOP_KELVIN) ||
      (!cold && foresight.overshoots(celsius, burnMinutes, limit)),
    shortfall: (...cycle) => foresight.shortfall(...cycle),
    coasts: (goal, burnMinutes) => !cold && foresight.coasts(goal, burnMinutes),
  };
}

/** What the last decision was made on. */
type View = { moment: Moment; prospect: Prospect | undefined; foresight: Foresight };

/** Takes the group's pattern, and times and trims it with the house model, or by rule of thumb without one. */
export class AdaptiveController implements Controller {
  flight: Flight | undefined;
  private view: View | undefined;
  private heatedAt = Number.NEGATIVE_INFINITY;
  private readonly trend = new Trend();
  private readonly charting = new Charting();

  constructor(private readonly exploration: Exploration) {}

  get course(): Course | undefined {
    return this.charting.course;
  }

  decide(moment: Moment): Decision {
    const { wall, monotonic, inside, plan, house } = moment;
    const trend = this.trend.update(inside, monotonic);
    const prospect = house?.trusted ? prospectOf(moment, house) : undefined;
    if (house && prospect) prospect.course = this.charting.update(moment, house, prospect);
    else this.charting.forget();
    const { course } = this;
    const foresight =
      house && prospect
        ? house.predictor.foresee(house.state, prospect)
        : rulesOfThumb(trend, (monotonic - this.heatedAt) / MINUTE, wall, plan, bandOf(moment.conditions));

    this.view = { moment, prospect, foresight: withBackstops(foresight, moment, course) };
    return this.fly(this.view, this.stillWanted(prospect?.goals ?? plan, wall));
  }

  get play(): Play | undefined {
    const { view } = this;
    return (
      view && {
        warm: !view.foresight.current.setback,
        needsWithin: (wait) => view.foresight.missed(wait) !== undefined,
        couldUse: (burn, wait) => couldUse(view.foresight, view.moment.wall, burn, wait),
        join: (wait) => (this.flight ? { heat: false } : this.fly(view, undefined, wait)),
        ground: () => {
          this.flight = undefined;
        },
      }
    );
  }

  interrupt(): void {
    this.flight = this.view = undefined;
    this.charting.forget();
  }

  private fly({ moment, prospect, foresight }: View, under: Flight | undefined, waitMinutes?: number): Decision {
    const [{ wall, monotonic, plan, house }, { course }] = [moment, this];
    let begin: RunPlan | undefined;
    const { heat, flight } = steer(
      under,
      monotonic,
      foresight,
      (goal, enough) => {
        begin = chooseRun(moment, goal.celsius, this.exploration, enough);
        if (!prospect || goal.setback) return begin.pattern;
        const { below, above, lenient = above } = prospect.band;
        begin.swing = { below: round(below, 3), above: round(Math.max(above, lenient), 3) };
        if (goal.at > wall) begin.early = { until: goal.at, soonerMinutes: prospect.soonerMinutes ?? 0 };
        return begin.pattern;
      },
      waitMinutes,
    );
    this.flight = flight;
    if (heat) this.heatedAt = monotonic;
    if (!moment.flows) return { heat, begin };
    const flow =
      house && course ? flowOnCourse(course, house, moment) : flowByWeather((flight?.goal ?? plan[0]).celsius, moment);
    return { heat, flow, begin };
  }

  /** The flight, unless its goal has passed or was changed. */
  private stillWanted(goals: Goals, wall: number): Flight | undefined {
    const { flight } = this;
    if (!flight) return undefined;
    const matches = (goal: Goal): boolean =>
      goal.celsius === flight.goal.celsius &&
      (goal.at <= wall || (goal.at === flight.goal.at && (goal.from ?? wall) <= wall));
    const goal = goals.find(matches);
    if (goal) flight.goal = goal;
    return goal && flight;
  }
}
