import { expect, test } from "vitest";
import { MINUTE } from "../../shared/clock.ts";
import { Dynamics, HouseState } from "../../shared/control/house/dynamics.ts";
import { presetSet } from "../../shared/control/presets.ts";
import { mean } from "../../shared/numbers.ts";
import { thermostatAt } from "../../test/support/room.ts";
import { plainReadings } from "../readings.ts";

const MODEL = {
  ...{ boilerKelvin: 60, emitterShare: 0.8, waterHours: 0.5, emitterCurve: 0.3, slowShare: 0.1, slowHours: 2 },
  ...{ radiantShare: 0.2, airHours: 3, massHours: 40, coupling: 6, directShare: 0.4, exposedShare: 1 },
  ...{ sensorHours: 0.09, gainKelvin: 2, workdayKelvin: 0, dailyKelvin: [0, 0, 0, 0, 0, 0] },
  ...{ briefNoiseKelvin: 1, lastingNoiseKelvin: 1, usualOutsideCelsius: 5 },
};
const EVERY_DAY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const weekOf = (...entries) => entries.map(([at, target]) => ({ days: EVERY_DAY, at, target }));

/** The main room beside one that is at 18 °C and needs nothing. `live` gives the main room's steps. */
function besideAnother(time, week, { settings, model, probe } = {}) {
  const { thermostat, clock } = thermostatAt(time, { rooms: [{ id: "main" }, { id: "other" }], ...settings });
  const [main, other] = thermostat.rooms;
  main.targets.setSchedule(week);
  other.targets.setSchedule(weekOf(["00:00", 10]));
  const facts = { heatUpKelvinPerHour: 1, coolDownHours: 40, lossShare: null };
  if (model) main.shelf.offer({ ...presetSet("adaptive"), version: 1, house: { model, fittedAt: 0, days: 9, facts } });
  const probesOf = (celsius, minute) => plainReadings(celsius + (minute % 2) / 16, 5).inside;
  return (minutes, insideAt) =>
    Array.from({ length: minutes }, (_, minute) => {
      const inside = probesOf(insideAt(minute, thermostat.last?.on), minute).map((one) => ({ ...one, ...probe }));
      const step = thermostat.step({
        ...plainReadings(null, 5),
        inside,
        rooms: new Map([["other", probesOf(18, minute)]]),
      });
      clock.advance(MINUTE);
      return { ...step, boost: main.boostCelsius };
    });
}

/** A room that is just what its model says. */
function roomOf(model, celsius) {
  const [dynamics, state] = [new Dynamics(model, 1), HouseState.at(celsius)];
  const read = (_, on) => {
    dynamics.step(state, Number(on === true), 5, model.gainKelvin);
    return state.sensor;
  };
  return { state, read };
}

const falling = (from, by, minutes) => (minute) => from - by * Math.min(1, Math.max(0, (minute - 30) / minutes));

test.each([
  ["the end of cooking is no window", falling(24, 4.5, 20), false],
  ["a door to the cooler rooms is none", falling(20.3, 1.3, 14), false],
  ["a window is one", falling(20.3, 5, 15), true],
])("in one room of several, %s", (_, inside, open) => {
  const steps = besideAnother("2027-01-04T17:00:00Z", weekOf(["00:00", 20]))(70, inside);
  expect(steps.some(({ windowOpen }) => windowOpen)).toBe(open);
});

test("a target that drops is no window", () => {
  const live = besideAnother("2027-01-04T20:30:00Z", weekOf(["07:00", 22], ["22:00", 14]));
  expect(live(70, () => 22.4).some(({ windowOpen }) => windowOpen)).toBe(false);
});

test.each([
  ["by its neighbours raises no alarm", 19.5, []],
  ["far past its warmest target does", 24, ["UNCALLED_HEAT"]],
])("a room that is warmed in the night %s", (_, celsius, alarms) => {
  const live = besideAnother("2027-01-04T23:00:00Z", weekOf(["12:00", 20], ["20:00", 16]));
  expect(live(240, (minute) => 17 + ((celsius - 17) * minute) / 240).at(-1).alarms).toEqual(alarms);
});

test.each([4, 9])("a thermometer that reads %d K high on a hot radiator leaves the room less cold", (kelvin) => {
  const [corrected, raw] = [true, false].map((onRadiator) => {
    const { state, read } = roomOf(MODEL, 17);
    const live = besideAnother("2027-01-04T06:00:00Z", weekOf(["00:00", 20.5]), { probe: { onRadiator } });
    let felt = 0;
    const atValve = (minute, on) => {
      felt += (state.water - felt) / 5;
      return read(minute, on) + kelvin * felt;
    };
    live(1440, atValve);
    return Array.from({ length: 8 }, () => ({ ...live(60, atValve).at(-1), air: state.air }));
  });
  const offBy = (hours) => Math.abs(mean(hours.map(({ air }) => air)) - 20.5);
  expect(offBy(corrected)).toBeLessThan((2 / 3) * offBy(raw));
  expect(corrected.filter(({ alarms, windowOpen, boost }) => alarms.length > 0 || windowOpen || boost > 23)).toEqual(
    [],
  );
});

test.each([
  [null, true],
  [0, false],
])("with an early start of %s hours at most, heat before the hour is %s", (maxEarlyStartHours, early) => {
  const week = weekOf(["07:00", 20], ["22:00", 14]);
  const settings = maxEarlyStartHours === null ? {} : { maxEarlyStartHours };
  const live = besideAnother("2027-01-04T04:00:00Z", week, { model: MODEL, settings });
  const { read } = roomOf(MODEL, 19);
  expect(live(120, read).some(({ on }) => on)).toBe(early);
  expect(live(60, read).some(({ on }) => on)).toBe(true);
});
