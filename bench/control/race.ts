import { DateTime } from "luxon";
import { settingsSchema } from "../../cli/settings/schema.ts";
import { houseOf, settingsFor } from "../../cli/simulation/house-option.ts";
import { Rig } from "../../cli/simulation/rig.ts";
import { type Heating, liveOneDay } from "../../cli/simulation/season.ts";
import { adaptiveRuns } from "../../cloud/store/runs.ts";
import { changesAround, DAYS, DEFAULT_SCHEDULE, type Schedule } from "../../edge/rooms/schedule.ts";
import { DAY, HOUR, ManualClock, MINUTE } from "../../shared/clock.ts";
import type { SourceKind } from "../../shared/control/comfort.ts";
import { isElectric } from "../../shared/control/course/cost.ts";
import { median, sum } from "../../shared/numbers.ts";
import type { ScenarioSet } from "../../shared/wire/scenario-set.ts";
import { generatedWeather } from "../../sim/generated-weather.ts";
import { homeOfSpec, sourceOf } from "../../sim/homes.ts";
import type { Refit } from "../../sim/lived/refit.ts";
import { generatedMarket, type Market } from "../../sim/market.ts";
import { Tally, type TallyResult } from "../../sim/tally.ts";
import type { Weather } from "../../sim/weather.ts";
import { readWeather } from "../../sim/weather-file.ts";
import { heatingCurve, shiftAt } from "./curve.ts";
import { marketOf } from "./prices.ts";
import { RIVALS, type RivalName } from "./rivals.ts";
import { remembered, type Try } from "./tuning.ts";

export const SCHEDULES = {
  weekly: DEFAULT_SCHEDULE,
  "at-home": [
    { days: [...DAYS], at: "06:30", target: 20.5 },
    { days: [...DAYS], at: "22:30", target: 16 },
  ],
  constant: [{ days: [...DAYS], at: "00:00", target: 20.5 }],
} satisfies Record<string, Schedule>;

export interface Course {
  house: string;
  /** A file; without one, generated weather. */
  weather?: string;
  start: string;
  schedule: keyof typeof SCHEDULES;
  /** In place of the house's own. */
  source?: Refit | undefined;
  /** For a heat pump or an electric heater in place of the house's own: a file, or else generated ones; and what is added per kWh. */
  prices?: string | undefined;
  surcharge?: number;
  /** In a home with rooms: whether Kachel's valves take a set point, and whether their thermometers are all that it has. */
  setPoints?: boolean;
  atValves?: boolean;
}

export interface Result extends TallyResult {
  /** Times that one began. Nothing in a race is broken, and no window is opened. */
  alarms: number;
  windows: number;
  /** The median run's burning, off its pattern's minutes, as a share of them. */
  offPattern: number;
}

export interface Race {
  description: string;
  source: SourceKind;
  /** `edit` changes each set on its way to the edge. */
  kachel(edit?: (set: ScenarioSet) => ScenarioSet, toldPrices?: boolean): Promise<Result>;
  rival(name: RivalName): Try;
  /** Its tuning's second number is the slope, in tenths. */
  curve: Try;
}

export const [FIRST_DAY, LAST_DAY] = [14, 35];

/** The weather and the days of a course, and the seed of its household. */
export async function settingOf(
  course: Course,
): Promise<{ weather: Weather; start: number; scoredFrom: number; seed: number }> {
  const weather = course.weather ? await readWeather(course.weather, "UTC") : generatedWeather(1);
  const start = DateTime.fromISO(course.start, { zone: weather.timezone }).toMillis();
  const seed = [...course.house].reduce((hash, letter) => (31 * hash + letter.charCodeAt(0)) | 0, 0);
  return { weather, start, scoredFrom: start + (FIRST_DAY - 1) * DAY, seed };
}

/** The target of each minute. */
export function targetsOf(schedule: Schedule, timezone: string, start: number): number[] {
  return Array.from({ length: LAST_DAY + 1 }, (_, day) => {
    const changes = changesAround(schedule, timezone, start + day * DAY);
    const targetAt = (time: number): number => changes.findLast(({ at }) => at <= time)?.celsius as number;
    return Array.from({ length: DAY / MINUTE }, (_, minute) => targetAt(start + day * DAY + minute * MINUTE));
  }).flat();
}

/** The highest target within so many half hours. No period is shorter than one. */
export function aimOf(targets: readonly number[], minute: number, early: number): number {
  let aim = targets[minute] as number;
  for (let half = 1; half <= early; half++) aim = Math.max(aim, targets[minute + 30 * half] as number);
  return aim;
}

/** Every controller meets the same house, weather, people and sensor noise. */
export async function openRace(course: Course): Promise<Race> {
  const { weather, start, scoredFrom, seed } = await settingOf(course);
  const [spec, schedule] = [houseOf(course.house, weather, course.source), SCHEDULES[course.schedule]];
  const [source, targets] = [sourceOf(spec), targetsOf(schedule, weather.timezone, start)];

  const priced = course.source !== undefined && isElectric(source);
  const hourly = (): Market =>
    course.prices ? marketOf(course.prices, start, course.surcharge ?? 0) : generatedMarket(1);
  const market = priced ? hourly() : undefined;

  async function live(heating: Heating, clock = new ManualClock(start)): Promise<TallyResult> {
    const [home, tally] = [homeOfSpec(spec, weather, start, seed), new Tally()];
    for (let day = 1; day <= LAST_DAY; day++)
      await liveOneDay(home, heating, clock, day >= FIRST_DAY ? [tally] : [], market);
    return tally.result();
  }

  async function kachel(edit = (set: ScenarioSet): ScenarioSet => set, toldPrices = true): Promise<Result> {
    const clock = new ManualClock(start);
    const rig = await Rig.open(settingsSchema.parse({ timezone: weather.timezone, ...settingsFor(spec) }), clock, 1);
    const { thermostat } = rig;
    const offer = thermostat.shelf.offer.bind(thermostat.shelf);
    thermostat.shelf.offer = (set) => offer(edit(set));
    thermostat.targets.setSchedule(schedule);
    const begun = { alarms: 0, windows: 0 };
    const step: Heating["step"] = async (inside, outside, forecast, told) => {
      const before = thermostat.last;
      const now = await rig.step(inside, outside, forecast, toldPrices ? told : { source: told?.source });
      if (clock.now() < scoredFrom) return now;
      begun.alarms += now.alarms.filter((code) => clock.now() === scoredFrom || !before?.alarms.includes(code)).length;
      begun.windows += Number(now.windowOpen && !before?.windowOpen);
      return now;
    };
    const tally = await live({ step }, clock);
    const runs = await adaptiveRuns(rig.cloud, "home", scoredFrom, clock.now());
    await rig.close();
    const offs = runs.flatMap(({ lesson, pattern }) =>
      lesson.minutes ? Math.abs(lesson.minutes / sum(pattern) - 1) : [],
    );
    return { ...tally, ...begun, offPattern: median(offs) };
  }

  const rival = (name: RivalName): Try =>
    remembered(([early, offset]) => {
      const decide = RIVALS[name]();
      let minute = -1;
      return live({
        step: (inside, outside) => ({
          on: decide(aimOf(targets, ++minute, early) + offset / 10, inside, outside, minute),
          target: targets[minute] as number,
        }),
      });
    });

  const shifts = Array.from({ length: (LAST_DAY * DAY) / HOUR }, (_, hour) =>
    market ? shiftAt(market, start + Math.floor(hour / 24) * DAY, hour % 24) : 0,
  );
  const curve = remembered(([early, slope]) => {
    const decide = heatingCurve(slope / 10, spec.flowLimitCelsius);
    let minute = -1;
    return live({
      step(inside, outside) {
        const aim = aimOf(targets, ++minute, early) + (shifts[Math.floor(minute / 60)] as number);
        const celsius = decide(aim, inside, outside);
        return {
          on: celsius !== undefined,
          flow: celsius === undefined ? undefined : { celsius },
          target: targets[minute] as number,
        };
      },
    });
  });

  return { description: spec.description, source, kachel, rival, curve };
}
