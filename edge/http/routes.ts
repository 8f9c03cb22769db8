import { z } from "zod";
import { type Api, failureSchema } from "../../shared/http.ts";
import { scenarioSetSchema } from "../../shared/scenario-set.ts";
import { type Status, statusSchema } from "../status.ts";
import { scheduleSchema, targetSchema } from "../target/schedule.ts";
import type { Thermostat } from "../thermostat.ts";

export interface RouteContext {
  thermostat: Thermostat;
  status: () => Status;
  /** Has the control loop act on a change at once. */
  wake: () => void;
}

export function addRoutes(api: Api, { thermostat, status, wake }: RouteContext): void {
  const { targets } = thermostat;
  const changed = (): Status => {
    wake();
    return status();
  };
  const response = { 200: statusSchema, 400: failureSchema };

  api.get("/api/status", { schema: { summary: "What the thermostat sees and does", response } }, status);

  api.put(
    "/api/target",
    {
      schema: {
        summary: "Set the target until the schedule's next change",
        body: z.object({ celsius: targetSchema }),
        response,
      },
    },
    ({ body }) => {
      targets.setTarget(body.celsius);
      return changed();
    },
  );

  api.get(
    "/api/schedule",
    { schema: { summary: "The weekly schedule", response: { 200: scheduleSchema } } },
    () => targets.schedule,
  );

  api.put(
    "/api/schedule",
    { schema: { summary: "Replace the weekly schedule", body: scheduleSchema, response } },
    ({ body }) => {
      targets.setSchedule(body);
      return changed();
    },
  );

  api.get(
    "/api/scenarios",
    { schema: { summary: "The scenario set in use", response: { 200: scenarioSetSchema } } },
    () => thermostat.set,
  );
}
