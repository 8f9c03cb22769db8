import type { Conditions } from "../../shared/control/comfort.ts";
import type { Course } from "../../shared/control/course/course.ts";
import type { Flight } from "../../shared/control/pilot.ts";
import type { Prices } from "../../shared/control/prices.ts";
import type { Run } from "../../shared/wire/records.ts";
import type { ScenarioSet } from "../../shared/wire/scenario-set.ts";
import type { Flow, Forecast } from "../devices.ts";
import type { Plan } from "../rooms/wishes.ts";
import type { TrackedHouse } from "./tracked-house.ts";

/** All that a controller may know when it decides. */
export interface Moment {
  wall: number;
  monotonic: number;
  inside: number;
  outside: number | null;
  forecast: Forecast;
  prices: Prices;
  /** In a home with rooms: the mean temperature that the others are expected to have. */
  othersAt?: ((time: number) => number) | undefined;
  /** Whether the source takes a flow temperature, and the highest that it may be asked for. */
  flows: boolean;
  maxFlowCelsius: number;
  plan: Plan;
  set: ScenarioSet;
  conditions: Conditions;
  house: TrackedHouse | undefined;
}

export type RunPlan = Pick<
  Run,
  "strategy" | "setVersion" | "target" | "tempdif" | "outtempdif" | "pattern" | "alternative" | "conditions" | "swing"
> & {
  /** For an early start: when the room is to be warm. */
  early?: { until: number; soonerMinutes: number };
};

export interface Decision {
  heat: boolean;
  flow?: Flow | undefined;
  /** The run that starts at this step. */
  begin?: RunPlan;
}

/** How a room's heat can be moved, to share a burn with other rooms. Times are in minutes. */
export interface Play {
  /** Whether the target in force asks for comfort. */
  readonly warm: boolean;
  needsWithin(wait: number): boolean;
  /** Whether it can take so much heat now, which it would need within `wait` anyway. */
  couldUse(burn: number, wait: number): boolean;
  /** In place of a decision not to heat: begins the run that would be needed within `wait`. */
  join(wait: number): Decision;
  /** Drops the pattern under way, and keeps all else. */
  ground(): void;
}

export interface Controller {
  /** The pattern being timed and trimmed, under a strategy that does so. */
  readonly flight?: Flight;
  /** What it follows, for a source that modulates or whose price changes. */
  readonly course?: Course | undefined;
  decide(moment: Moment): Decision;
  /** After a decision, under a strategy that can move its heat in time. */
  readonly play?: Play | undefined;
  /** Drops the run under way: the next decision starts afresh. */
  interrupt(): void;
}
