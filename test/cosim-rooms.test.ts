import { describe, expect, test } from "vitest";
import { aimOf, targetsOf } from "../bench/control/race.ts";
import { inBandOf, proportionalValve } from "../bench/control/valve-rival.ts";
import { liveOneDayInRooms } from "../cli/simulation/rooms.ts";
import { ManualClock, MINUTE } from "../shared/clock.ts";
import { generatedWeather } from "../sim/generated-weather.ts";
import { LivedHome } from "../sim/lived/home.ts";
import { livedHome } from "../sim/lived/spec.ts";
import { zoned } from "../sim/lived/zoned.ts";
import { Tally } from "../sim/tally.ts";
import { alarmsOf, burned, cosim, cosimHeating, daily, live } from "./support/cosim.ts";
import { kachel } from "./support/kachel.ts";

const START = Date.parse("2027-01-05T23:00:00Z");
const rooms = [
  { name: "living", schedule: daily(["00:00", 20.5]) },
  { name: "__proto__", schedule: daily(["00:00", 17]) },
];
const reading = (living, other) => (minute) => ({
  rooms: Object.fromEntries([
    ["living", living && live(living, minute)],
    ["__proto__", other && live(other, minute)],
  ]),
});
const positions = ({ valves }) => Object.values(valves);

describe("the contract", () => {
  test("a reply has every room's valve and the first room's target, and only the cold room is opened", async () => {
    const last = (await cosim(20, reading(21.5, 15), { rooms })).at(-1);
    expect([last.boiler, last.target, Object.keys(last.valves), positions(last)]).toEqual([
      true,
      20.5,
      ["living", "__proto__"],
      [0, 1],
    ]);
  });

  test("`inside` and `target` mean the first room, and Away all of them", async () => {
    const at = (minute) => ({
      inside: live(21.5, minute),
      rooms: Object.fromEntries([["__proto__", live(minute < 30 ? 19 : 18, minute)]]),
      ...(minute === 0 && { target: 24 }),
      ...(minute === 30 && { away: { celsius: 10 } }),
    });
    const steps = await cosim(60, at, { rooms });
    expect([steps[20].target, positions(steps[20]), steps[20].boiler]).toEqual([24, [1, 0], true]);
    expect([steps.at(-1).target, burned(steps.slice(40))]).toEqual([10, 0]);
  });

  test("a room without a reading raises an alarm, and leaves the other alone", async () => {
    const steps = await cosim(90, (minute) => reading(minute < 10 ? 21.5 : null, 15)(minute), { rooms });
    expect(alarmsOf(steps)).toEqual(["SENSOR_STALE"]);
    expect(steps.slice(5).every((step) => step.boiler && positions(step)[1] === 1)).toBe(true);
  });

  test("a valve's exercise shows", async () => {
    const steps = await cosim(6 * 1440 + 30, (minute) => ({ ...reading(22, 22)(minute), outside: 21 }), { rooms });
    expect([burned(steps), steps.filter((step) => positions(step).join() === "0,0").length]).toEqual([0, 10]);
  });

  test.each([
    [Array.from({ length: 33 }, (_, index) => ({ ...rooms[0], name: `r${index}` })), {}, "at most 32 rooms"],
    [[rooms[0], rooms[0]], {}, "same name"],
    [rooms, { attic: 19 }, 'no room "attic"'],
  ])("bad rooms are refused (%#)", async (given, read, cause) => {
    const lines = [
      { timezone: "UTC", rooms: given },
      { time: "2027-01-04T09:00:00Z", rooms: read },
    ];
    const { code, stderr } = await kachel(["cosim"], { input: lines.map((line) => JSON.stringify(line)).join("\n") });
    expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
  });
});

test.each(["boiler", "modulating"])(
  "after five days, three rooms on one %s source keep their weeks, with fewer starts and moves than proportional valves",
  async (source) => {
    const [weather, spec] = [generatedWeather(1), zoned(livedHome("family", -7), source, 3)];
    const { zones } = spec.life.zoning;
    const targets = zones.map(({ week }) => targetsOf(week, weather.timezone, START));
    async function lived(decide) {
      const [home, clock] = [new LivedHome(spec, weather, START, 1), new ManualClock(START)];
      const tallies = zones.map(() => new Tally());
      const heating = async (...seen) => {
        const minute = (clock.now() - START) / MINUTE;
        const { boiler, flow, valves } = await decide(minute, ...seen);
        const rooms = Object.values(valves).map((position, zone) => ({ position, target: targets[zone][minute] }));
        return { on: boiler, flow: flow && { celsius: flow }, rooms };
      };
      for (let day = 1; day <= 8; day++) await liveOneDayInRooms(home, 3, heating, clock, day > 5 ? tallies : []);
      const results = tallies.map((tally) => tally.result());
      const moves = Math.max(...results.map(({ valve }) => valve.movesPerDay));
      return { inBand: inBandOf(results), starts: results[0].burnerStartsPerDay, moves };
    }

    const weeks = zones.map(({ name, week }) => ({ name, schedule: week }));
    const [ask, replies] = [await cosimHeating(undefined, { source, timezone: weather.timezone, rooms: weeks }), []];
    const own = await lived(async (minute, insides, outside, _, told) => {
      const read = Object.fromEntries(zones.map(({ name }, zone) => [name, insides[zone]]));
      replies.push(await ask(START + minute * MINUTE, undefined, outside, { rooms: read, ...told }));
      return replies.at(-1);
    });
    const usual = await lived((minute, insides) => {
      const valves = insides.map((inside, zone) =>
        proportionalValve([4, 0, 1], aimOf(targets[zone], minute, 4), inside),
      );
      return { boiler: valves.some((position) => position > 0), valves };
    });
    expect(replies.filter((reply) => reply.boiler && !positions(reply).includes(1))).toEqual([]);
    expect(alarmsOf(replies)).toEqual([]);
    expect(own.inBand).toBeGreaterThan(0.8);
    expect(own.starts).toBeLessThan(usual.starts);
    expect(own.moves).toBeLessThanOrEqual(Math.min(30, usual.moves));
  },
);
