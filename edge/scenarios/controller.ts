import type { Conditions } from "../../shared/comfort.ts";
import type { Forecast } from "../../shared/hardware.ts";
import type { Flight } from "../../shared/pilot.ts";
import type { Run } from "../../shared/records.ts";
import type { ScenarioSet } from "../../shared/scenario-set.ts";
import type { Plan } from "../target/wishes.ts";
import type { TrackedHouse } from "./house-tracker.ts";

/** All that a controller may know when it decides. */
export interface Moment {
  wall: number;
  monotonic: number;
  inside: number;
  outside: number | null;
  forecast: Forecast;
  plan: Plan;
  set: ScenarioSet;
  conditions: Conditions;
  house: TrackedHouse | undefined;
}

export type RunPlan = Pick<
  Run,
  "strategy" | "setVersion" | "target" | "tempdif" | "outtempdif" | "pattern" | "alternative" | "conditions"
>;

export interface Decision {
  heat: boolean;
  /** The run that starts at this step. */
  begin?: RunPlan;
}

export interface Controller {
  /** The pattern being timed and trimmed, under a strategy that does so. */
  readonly flight?: Flight;
  decide(moment: Moment): Decision;
  /** Drops the run under way: the next decision starts afresh. */
  interrupt(): void;
}
