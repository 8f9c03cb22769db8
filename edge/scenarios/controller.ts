import type { Forecast } from "../../shared/hardware.ts";
import type { Run } from "../../shared/records.ts";
import type { ScenarioSet } from "../../shared/scenario-set.ts";
import type { Plan } from "../target/wishes.ts";

/** All that a controller may know when it decides. */
export interface Moment {
  wall: number;
  monotonic: number;
  inside: number;
  outside: number | null;
  forecast: Forecast;
  plan: Plan;
  set: ScenarioSet;
  /** What the relay has done since the last step. */
  boilerOn: boolean;
}

export type RunPlan = Pick<
  Run,
  "strategy" | "setVersion" | "target" | "tempdif" | "outtempdif" | "pattern" | "alternative"
>;

export interface Decision {
  heat: boolean;
  /** The run that starts at this step. */
  begin?: RunPlan;
}

export interface Controller {
  decide(moment: Moment): Decision;
  /** Drops the run under way: the next decision starts afresh. */
  interrupt(): void;
}
