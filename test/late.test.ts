import { expect, test, vi } from "vitest";
import { outlookOf } from "../edge/scenarios/outlook.ts";
import { statusOf } from "../edge/status.ts";
import { MINUTE } from "../shared/clock.ts";
import { thermostatAt } from "./support/room.ts";
import { simulatedSeason } from "./support/season.ts";

const statusAt = (thermostat, clock) => statusOf(thermostat, clock.now(), {});
const EVERY_DAY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

test("the status says when a limit will make the room late, and the room is warm about then", async () => {
  const { thermostat, clock, home, days, minutes } = await simulatedSeason("terraced");
  const { targets, preferences, room } = thermostat;
  targets.setSchedule([
    { days: EVERY_DAY, at: "07:00", target: 20 },
    { days: EVERY_DAY, at: "21:00", target: 15 },
  ]);
  const lateWith = async (maxEarlyStartHours) => {
    preferences.change({ maxEarlyStartHours });
    await minutes(1);
    return statusAt(thermostat, clock).late;
  };
  await days(5);
  expect(await lateWith(null)).toBeNull();
  expect(await lateWith(8)).toBeNull();

  targets.setTarget(14);
  expect(await lateWith(null)).toMatchObject({ cause: "manual", message: expect.stringContaining("set by hand") });
  expect(await lateWith(0)).toMatchObject({ cause: "early-start", message: expect.stringContaining("is off") });
  targets.setMode("schedule");

  const late = await lateWith(0.5);
  expect(late).toMatchObject({ celsius: 20, cause: "early-start" });
  expect(late.message).toMatch(
    /^The room will be near 20 °C at about \d\d:\d\d instead of 07:00, because it needs more/,
  );
  const [at, warmAt] = [late.at, late.warmAt].map(Date.parse);
  const planned = [...outlookOf(room.moment, room.controller)].find(({ goal }) => goal?.celsius === 20);
  expect(planned.time).toBe(at - 30 * MINUTE);

  const foreseen = vi.spyOn(room.moment.house.predictor, "foresee");
  room.lateness.of(room.moment, room.controller);
  expect(foreseen).not.toHaveBeenCalled();
  foreseen.mockRestore();

  while (clock.now() < at - 5 * MINUTE) {
    await minutes(1);
    expect(statusAt(thermostat, clock).late?.cause, new Date(clock.now()).toISOString()).toBe("early-start");
  }
  while (home.airCelsius < 19.5) await minutes(1);
  expect(Math.abs(clock.now() - warmAt) / MINUTE).toBeLessThan(45);
});

test("a target that the boiler cannot reach is not blamed on the limit", async () => {
  const { thermostat, clock, days, minutes } = await simulatedSeason("undersized", { maxEarlyStartHours: 1 });
  await days(4);
  thermostat.targets.setSchedule([
    { days: EVERY_DAY, at: "07:00", target: 30 },
    { days: EVERY_DAY, at: "21:00", target: 28 },
  ]);
  await minutes(1);
  expect(statusAt(thermostat, clock)).toMatchObject({ house: { inUse: true }, late: null });
});

test.each([
  [18.5, 22, /^Not heating: it is a warm day/],
  [14, 22, /^Heating only to 16 °C/],
  [18.5, 10, /^Heating to reach 20 °C/],
  [21, 22, /^Resting/],
])("with a summer cut-off, at %s °C inside and %s °C outside, it says %s", (inside, outside, why) => {
  const { thermostat, targets, clock, live } = thermostatAt("2027-05-10T07:00:00Z", { summerCelsius: 20 });
  targets.setMode("hold", 20);
  live(20, (minute) => inside + 0.002 * minute, outside);
  expect(statusAt(thermostat, clock).why).toMatch(why);
});
