import { table } from "../../cli/output.ts";
import { settingsSchema } from "../../cli/settings/schema.ts";
import { houseOf, settingsFor } from "../../cli/simulation/house-option.ts";
import { Rig } from "../../cli/simulation/rig.ts";
import {
  heatingOf,
  liveOneDayInRooms,
  type RoomsHeating,
  roomIdAt,
  roomSettingsOf,
} from "../../cli/simulation/rooms.ts";
import { ManualClock } from "../../shared/clock.ts";
import { clamp, mean } from "../../shared/numbers.ts";
import { LivedHome } from "../../sim/lived/home.ts";
import type { LivedSpec, Zone } from "../../sim/lived/spec.ts";
import { readAtValves, zoned } from "../../sim/lived/zoned.ts";
import { Tally, type TallyResult } from "../../sim/tally.ts";
import { aimOf, type Course, FIRST_DAY, LAST_DAY, settingOf, targetsOf } from "./race.ts";
import { SetPointValve } from "./set-point-valve.ts";
import { inBandOf, proportionalValve, type TryRooms, tunedValves } from "./valve-rival.ts";

export interface RoomsOutcome {
  house: string;
  description: string;
  kachel: TallyResult[];
  /** Times that an alarm or an open window began in any room. Nothing in a race is broken, and no window is opened. */
  troubles: number;
  rival: TallyResult[];
}

interface RoomsRace {
  spec: LivedSpec;
  kachel(): Promise<Pick<RoomsOutcome, "kachel" | "troubles">>;
  rival(): Promise<TallyResult[]>;
}

/** Both controllers meet the same rooms, weather, people and sensor noise. */
async function openRoomsRace(course: Course): Promise<RoomsRace> {
  const { weather, start, scoredFrom, seed } = await settingOf(course);
  const kind = course.source === "modulating" || course.source === "heat-pump" ? course.source : "boiler";
  const spec = zoned(houseOf(course.house, weather, kind) as LivedSpec, kind);
  const own = course.atValves ? readAtValves(spec) : spec;
  const zones = spec.life.zoning?.zones as Zone[];

  async function live(heating: RoomsHeating, clock = new ManualClock(start), lived = spec): Promise<TallyResult[]> {
    const [home, tallies] = [new LivedHome(lived, weather, start, seed), zones.map(() => new Tally())];
    for (let day = 1; day <= LAST_DAY; day++)
      await liveOneDayInRooms(home, zones.length, heating, clock, day >= FIRST_DAY ? tallies : []);
    return tallies.map((tally) => tally.result());
  }

  async function kachel(): ReturnType<RoomsRace["kachel"]> {
    const [clock, rooms] = [new ManualClock(start), roomSettingsOf(zones.map(({ name }) => name))];
    const settings = settingsSchema.parse({ timezone: weather.timezone, ...settingsFor(spec), rooms });
    const valves = course.setPoints ? zones.map(() => new SetPointValve(clock, !course.atValves)) : undefined;
    const rig = await Rig.open(
      settings,
      clock,
      1,
      undefined,
      valves && new Map(valves.map((one, at) => [roomIdAt(at), [one]])),
    );
    for (const [index, { targets }] of rig.thermostat.rooms.entries()) targets.setSchedule(zones[index]?.week ?? []);
    const heating = heatingOf(rig, course.atValves);
    let [troubles, standing] = [0, 0];
    const results = await live(
      async (...seen) => {
        for (const [zone, valve] of valves?.entries() ?? []) valve.own = seen[0][zone] as number;
        const call = await heating(...seen);
        if (valves)
          call.rooms = call.rooms.map((room, zone) => ({ ...room, position: valves[zone]?.head.position ?? 0 }));
        if (clock.now() < scoredFrom) return call;
        const now = rig.thermostat.rooms.reduce(
          (total, { alarms, last }) => total + alarms.active.length + Number(last?.windowOpen),
          0,
        );
        [troubles, standing] = [troubles + Math.max(0, now - standing), now];
        return call;
      },
      clock,
      own,
    );
    await rig.close();
    return { kachel: results, troubles };
  }

  const targets = zones.map(({ week }) => targetsOf(week, weather.timezone, start));
  const rival: TryRooms = (slope, tunings) => {
    let minute = -1;
    return live((insides, outside) => {
      minute++;
      const rooms = tunings.map((tuning, zone) => {
        const own = targets[zone] as number[];
        return {
          target: own[minute] as number,
          position: proportionalValve(tuning, aimOf(own, minute, tuning[0]), insides[zone] as number),
        };
      });
      const celsius = clamp(25 + slope * (21 - outside), 25, spec.flowLimitCelsius);
      return {
        on: rooms.some(({ position }) => position > 0),
        flow: kind === "boiler" ? undefined : { celsius },
        rooms,
      };
    });
  };
  return { spec, kachel, rival: () => tunedValves(rival, zones.length, kind !== "boiler") };
}

export async function raceRooms(course: Course): Promise<RoomsOutcome> {
  const race = await openRoomsRace(course);
  return {
    house: course.house,
    description: race.spec.description,
    ...(await race.kachel()),
    rival: await race.rival(),
  };
}

/** % in band, burner starts, and the moves of the busiest valve. */
function figuresOf(rooms: readonly TallyResult[]): [number, number, number] {
  return [
    100 * inBandOf(rooms),
    rooms[0]?.burnerStartsPerDay ?? 0,
    Math.max(...rooms.map(({ valve }) => valve?.movesPerDay ?? 0)),
  ];
}

const fuelShareOf = ({ kachel, rival }: RoomsOutcome): number => (kachel[0]?.fuelKwh ?? 0) / (rival[0]?.fuelKwh ?? 0);

function goalsOf(outcome: RoomsOutcome): Record<string, boolean> {
  const [[band, starts, moves], [rivalBand, rivalStarts]] = [figuresOf(outcome.kachel), figuresOf(outcome.rival)];
  return {
    band: band >= rivalBand - 1,
    starts: starts <= rivalStarts / 2,
    moves: moves <= 30,
    fuel: fuelShareOf(outcome) <= 1,
    quiet: outcome.troubles === 0,
  };
}

const allFiguresOf = (outcome: RoomsOutcome): number[] => [
  ...figuresOf(outcome.kachel),
  ...figuresOf(outcome.rival),
  fuelShareOf(outcome),
];
const cellsOf = (figures: number[]): string[] => figures.map((figure, column) => figure.toFixed(column < 6 ? 1 : 3));

export function roomsRowOf(outcome: RoomsOutcome): string[] {
  const missed = Object.entries(goalsOf(outcome)).flatMap(([goal, met]) => (met ? [] : goal));
  return [outcome.house, outcome.description, ...cellsOf(allFiguresOf(outcome)), missed.join(", ") || "-"];
}

export function roomsReport(outcomes: RoomsOutcome[]): string {
  const [first] = outcomes as [RoomsOutcome];
  const means = allFiguresOf(first).map((_, column) =>
    mean(outcomes.map((one) => allFiguresOf(one)[column] as number)),
  );
  const counts = Object.keys(goalsOf(first)).map(
    (goal) => `${goal} ${outcomes.filter((one) => goalsOf(one)[goal]).length}`,
  );
  const all = outcomes.filter((one) =>
    Object.entries(goalsOf(one)).every(([goal, met]) => met || goal === "quiet"),
  ).length;
  return [
    "Each controller has its % of the rooms' warm time in band, its burner starts a day, and its busiest valve's moves a day.",
    table([
      ["house", "", "Kachel", "", "", "rival", "", "", "fuel ÷ rival", "missed"],
      ...outcomes.map(roomsRowOf),
      ["mean", "", ...cellsOf(means)],
    ]),
    `Met, of ${outcomes.length}: ${counts.join(", ")}; the first four together ${all}. Quiet: no alarm, and no window.`,
  ].join("\n\n");
}
