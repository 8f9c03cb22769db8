import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { heatSourceSchema } from "../../shared/control/comfort.ts";
import { minBy } from "../../shared/numbers.ts";
import { FIXED, withoutLoop } from "./ablation.ts";
import { type Course, FIRST_DAY, LAST_DAY, openRace, SCHEDULES } from "./race.ts";
import { type Outcome, report, rowOf } from "./report.ts";
import { RIVALS, type RivalName } from "./rivals.ts";
import { type RoomsOutcome, raceRooms, roomsReport, roomsRowOf } from "./rooms.ts";
import { type FlowOutcome, flowReport, flowRowOf, raceCurve } from "./sources.ts";
import { cheapestAsWarm, mostInBand } from "./tuning.ts";

// Races Kachel against the usual thermostats, and against itself without the loop. See docs/owner/control.md.
const { values } = parseArgs({
  options: {
    weather: { type: "string" },
    start: { type: "string", default: "2027-01-04" },
    schedule: { type: "string", default: "weekly" },
    source: { type: "string" },
    rooms: { type: "boolean", default: false },
    "set-points": { type: "boolean", default: false },
    "at-valves": { type: "boolean", default: false },
    prices: { type: "string" },
    surcharge: { type: "string", default: "0" },
    houses: { type: "string", default: "" },
    "whole-only": { type: "boolean", default: false },
    random: { type: "string", default: "20" },
    "first-seed": { type: "string", default: "141" },
  },
});

const source = heatSourceSchema.optional().parse(values.source);
const flows = source === "modulating" || source === "heat-pump";

/** K·h a day that a rival may be colder, and still count as no colder. */
const COLD_ALLOWANCE = 0.1;

async function race(course: Course): Promise<Outcome> {
  const { description, source, ...race } = await openRace(course);
  const kachel = await race.kachel();
  const fixed = values["whole-only"] ? undefined : FIXED[source];
  const unlooped = fixed && (await race.kachel(withoutLoop(fixed)));
  const [tuned, asWarm] = [[] as Outcome["best"][], [] as number[]];
  for (const name of Object.keys(RIVALS) as RivalName[]) {
    const rival = race.rival(name);
    tuned.push({ name, ...(await mostInBand(rival)) });
    asWarm.push(await cheapestAsWarm(rival, kachel.coldKelvinHoursPerDay + COLD_ALLOWANCE));
  }
  const best = minBy(tuned, ({ inBand }) => -(inBand ?? 0)) as Outcome["best"];
  const cheapestKwh = Math.min(...asWarm);
  return { house: course.house, description, source, kachel, unlooped, best, cheapestKwh };
}

const contest = values.rooms
  ? { race: raceRooms, rowOf: roomsRowOf, report: roomsReport }
  : flows
    ? { race: (course: Course) => raceCurve(course, values["whole-only"]), rowOf: flowRowOf, report: flowReport }
    : { race, rowOf, report };

if (process.send) {
  process.on("message", async (course: Course) => process.send?.(await contest.race(course)));
} else {
  const { weather, start, prices } = values;
  const schedule = values.schedule as Course["schedule"];
  if (!(schedule in SCHEDULES)) throw new Error(`--schedule is one of ${Object.keys(SCHEDULES).join(", ")}`);
  const random = Array.from({ length: Number(values.random) }, (_, n) => `random:${Number(values["first-seed"]) + n}`);
  const houses = [...values.houses.split(",").filter(Boolean), ...random];
  const [waiting, outcomes] = [[...houses.entries()], [] as (Outcome & FlowOutcome & RoomsOutcome)[]];
  const workers = Array.from({ length: availableParallelism() }, async () => {
    const worker = fork(new URL(import.meta.url), process.argv.slice(2), { serialization: "advanced" });
    worker.on("exit", (code) => code && process.exit(code));
    for (let next = waiting.shift(); next; next = waiting.shift()) {
      const [index, house] = next;
      worker.send({
        house,
        weather,
        start,
        schedule,
        source,
        prices,
        surcharge: Number(values.surcharge),
        setPoints: values["set-points"],
        atValves: values["at-valves"],
      } satisfies Course);
      const [outcome] = await once(worker, "message");
      outcomes[index] = outcome;
      process.stderr.write(`${contest.rowOf(outcome).join("  ")}\n`);
    }
    worker.disconnect();
  });
  await Promise.all(workers);
  const climate = weather ? basename(weather) : "generated weather";
  console.log(
    `Simulated: ${climate} from ${start}, ${values.rooms ? "a week for each room" : `${schedule} schedule`}, days ${FIRST_DAY}–${LAST_DAY}.\n`,
  );
  console.log(contest.report(outcomes));
}
