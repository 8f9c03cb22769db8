import { table } from "../../cli/output.ts";
import { mean, minBy } from "../../shared/numbers.ts";
import { HOUSE_NAMES } from "../../sim/houses.ts";
import type { TallyResult } from "../../sim/tally.ts";
import type { Result, Tuned } from "./race.ts";
import { RIVALS } from "./rivals.ts";

export interface Outcome {
  house: string;
  kachel: Record<string, Result>;
  rivals: Tuned[];
}

/** K·h a day that a rival may be colder, and still count as no colder. */
const COLD_ALLOWANCE = 0.1;

const percent = (tally: TallyResult): number => 100 * (tally.inBand ?? 0);
const adaptiveOf = (outcome: Outcome): Result => outcome.kachel.adaptive as Result;
const installed = ({ rivals }: Outcome, name: string): Result =>
  rivals.find(({ rival, earlyMinutes, offset }) => rival === name && earlyMinutes === 0 && offset === 0)
    ?.result as Result;

/** The tuning with the most time in band; of those within half a point of it, the cheapest. */
function tuned({ rivals }: Outcome, name: string): Result {
  const results = rivals.filter(({ rival }) => rival === name).map(({ result }) => result);
  const best = Math.max(...results.map(({ scored }) => percent(scored)));
  return minBy(
    results.filter(({ scored }) => percent(scored) >= best - 0.5),
    ({ scored }) => scored.fuelKwh,
  ) as Result;
}

function houseRow(outcome: Outcome): (string | number)[] {
  const { first, early, scored } = adaptiveOf(outcome);
  const cheapest = minBy(
    outcome.rivals.filter(
      ({ result }) => result.scored.coldKelvinHoursPerDay <= scored.coldKelvinHoursPerDay + COLD_ALLOWANCE,
    ),
    ({ result }) => result.scored.fuelKwh,
  );
  const ratio = cheapest && scored.fuelKwh / cheapest.result.scored.fuelKwh;
  const dial = percent(installed(outcome, "hysteresis").first);
  const goals = {
    band: percent(scored) >= 95,
    starts: scored.startsPerDay <= 15,
    burn: (scored.shortestBurnMinutes ?? 3) >= 3,
    fuel: (ratio ?? 0) <= 1.02,
    "days 4–7": percent(early) >= 85,
    "days 1–3": percent(first) >= dial,
  };
  return [
    outcome.house,
    percent(scored).toFixed(1),
    Math.max(...Object.keys(RIVALS).map((name) => percent(tuned(outcome, name).scored))).toFixed(1),
    scored.startsPerDay.toFixed(1),
    scored.shortestBurnMinutes ?? "-",
    ratio?.toFixed(3) ?? "none as warm",
    percent(early).toFixed(0),
    `${percent(first).toFixed(0)} (${dial.toFixed(0)})`,
    Object.entries(goals)
      .flatMap(([goal, met]) => (met ? [] : goal))
      .join(", ") || "-",
  ];
}

function controllerRow(name: string, outcomes: Outcome[], pick: (outcome: Outcome) => Result): string[] {
  const spread = (decimals: number, figure: (scored: TallyResult, outcome: Outcome) => number): string => {
    const figures = outcomes.map((outcome) => figure(pick(outcome).scored, outcome));
    const [usual, least, most] = [mean(figures), Math.min(...figures), Math.max(...figures)].map((n) =>
      n.toFixed(decimals),
    );
    return `${usual} (${least}–${most})`;
  };
  return [
    name,
    spread(1, percent),
    spread(1, (scored) => scored.startsPerDay),
    spread(2, (scored) => scored.coldKelvinHoursPerDay),
    spread(2, (scored) => scored.hotKelvinHoursPerDay),
    spread(3, (scored, outcome) => scored.fuelKwh / adaptiveOf(outcome).scored.fuelKwh),
  ];
}

export function report(outcomes: Outcome[]): string {
  const builtIn = outcomes.filter(({ house }) => HOUSE_NAMES.includes(house));
  return [
    "Days 14–42 in the built-in houses: mean (least–most).",
    table([
      ["controller", "in band, %", "starts a day", "cold, K·h a day", "hot, K·h a day", "fuel ÷ adaptive"],
      ...Object.keys(builtIn[0]?.kachel ?? {}).map((name) =>
        controllerRow(name, builtIn, (o) => o.kachel[name] as Result),
      ),
      ...Object.keys(RIVALS).flatMap((name) => [
        controllerRow(`${name}, as installed`, builtIn, (outcome) => installed(outcome, name)),
        controllerRow(`${name}, tuned`, builtIn, (outcome) => tuned(outcome, name)),
      ]),
    ]),
    "Adaptive, house by house. Fuel is divided by that of the cheapest tuning of any rival that is no colder.",
    table([
      ["house", "in band", "best rival", "starts", "shortest", "fuel", "days 4–7", "days 1–3 (hysteresis)", "missed"],
      ...outcomes.map(houseRow),
    ]),
  ].join("\n\n");
}
