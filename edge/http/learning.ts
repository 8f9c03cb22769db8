import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { DAY, iso } from "../../shared/clock.ts";
import { adaptiveScoreSchema } from "../../shared/control/adaptive-score.ts";
import { judge } from "../../shared/control/judge.ts";
import { type Burn, type Pattern, patternSchema, SLOT_COUNT, SLOT_MINUTES } from "../../shared/control/pattern.ts";
import { KachelError } from "../../shared/errors.ts";
import { documented } from "../../shared/http/server.ts";
import { sum } from "../../shared/numbers.ts";
import { bucketSchema, bucketsOf, localTime } from "../../shared/time/timeline.ts";
import { scenarioSetSchema, setSummarySchema, summaryOf } from "../../shared/wire/scenario-set.ts";
import { requestRestore } from "../sync.ts";
import type { RoomRoutes } from "./rooms.ts";

/** As far back as the back end learns from. */
const RUN_DAYS = 21;
const WEEKS = 12;
const RESTORE_LOOKS = 80;
const RESTORE_LOOK_MILLISECONDS = 100;

const runSchema = z.object({
  startedAt: z.iso.datetime(),
  target: z.number(),
  tempdif: z.number(),
  outtempdif: z.number().nullable(),
  pattern: patternSchema.describe("What it set out with"),
  burned: patternSchema.describe("What the relay really did, in the same slots"),
  alternative: z.boolean(),
  burnMinutes: z.number().describe("In its first hour"),
  classic: z.record(z.string(), z.number()).nullable().describe("The classic score's parts and total"),
  adaptive: adaptiveScoreSchema.nullable(),
  unscored: z.string().nullable().describe("Why it has no score"),
});
export type RunView = z.infer<typeof runSchema>;

const learningSchema = z.object({
  set: scenarioSetSchema,
  presets: scenarioSetSchema,
  sets: z.array(setSummarySchema).describe("Newest first"),
  runs: z.array(runSchema).describe("Newest first"),
  weeks: z.array(bucketSchema),
});
export type LearningView = z.infer<typeof learningSchema>;

/** Rounded as a running total, so that the slots add up to the whole. */
function slotsOf(burns: readonly Burn[]): Pattern {
  const minutesBefore = (slot: number): number =>
    Math.round(sum(burns.map(({ from, to }) => Math.max(0, Math.min(to, slot * SLOT_MINUTES * 60) - from))) / 60);
  return Array.from({ length: SLOT_COUNT }, (_, slot) => minutesBefore(slot + 1) - minutesBefore(slot));
}

export const addLearningRoutes: RoomRoutes = (api, { settings, thermostat, clock, cloud }, roomOf) => {
  api.get("/learning", documented("What was learned, and from which runs", { answer: learningSchema }), (request) => {
    const [{ store, shelf }, now] = [roomOf(request), clock.now()];
    const runs = store.runs(now - RUN_DAYS * DAY, now).map((run): RunView => {
      const verdict = judge(run);
      const scores =
        typeof verdict === "string"
          ? { classic: null, adaptive: null, unscored: verdict }
          : { classic: { ...verdict.classic }, adaptive: verdict.adaptive, unscored: null };
      const burned = slotsOf(run.burns);
      return {
        ...run,
        startedAt: iso(run.startedAt),
        burned,
        burnMinutes: sum(burned),
        ...scores,
      };
    });
    const from = localTime(now, thermostat.preferences.value.timezone)
      .startOf("week")
      .minus({ weeks: WEEKS - 1 });
    const weeks = bucketsOf(store.history(from.toMillis(), now), from, now, { weeks: 1 }).filter(
      ({ duty }) => duty !== null,
    );
    return { set: shelf.current, presets: shelf.presets, sets: shelf.listed, runs: runs.reverse(), weeks };
  });

  api.post(
    "/sets/:version/restore",
    documented("Have the back end publish an earlier set again", {
      params: z.object({ version: z.coerce.number().int().min(1) }),
      answer: setSummarySchema,
      failures: [400],
    }),
    async ({ params }) => {
      const [{ version }, { id, shelf }] = [params, roomOf({ params })];
      if (!cloud?.connected)
        throw new KachelError("NO_BACK_END", "The back end, which keeps the earlier sets, is out of reach.");
      const before = shelf.current.version;
      const listed = shelf.listed.find((set) => set.version === version);
      requestRestore(cloud, settings.home, id, { version, createdAt: listed && Date.parse(listed.createdAt) });
      for (let look = 0; look < RESTORE_LOOKS; look++) {
        await sleep(RESTORE_LOOK_MILLISECONDS);
        if (shelf.current.version > before && shelf.current.restoredFrom === version) return summaryOf(shelf.current);
      }
      throw new KachelError("NOT_RESTORED", `The back end did not send set ${version}. It may no longer have it.`);
    },
  );
};
