import { Alarms } from "../../edge/alarms.ts";
import { plainReadings } from "../../edge/readings.ts";
import { edgeSettingsSchema } from "../../edge/settings.ts";
import { EdgeStore } from "../../edge/store/store.ts";
import { Thermostat } from "../../edge/thermostat.ts";
import { ManualClock, MINUTE } from "../../shared/clock.ts";
import { seededRandom } from "../../shared/random.ts";

/** A thermostat on a hand-driven clock, fed with the readings that a test gives it. */
export function thermostatAt(time, settings = {}, store = EdgeStore.open(":memory:")) {
  const clock = new ManualClock(Date.parse(time));
  const records = [];
  const thermostat = new Thermostat(edgeSettingsSchema.parse({ timezone: "Europe/Amsterdam", ...settings }), {
    clock,
    random: seededRandom(1),
    relay: { set() {} },
    store,
    alarms: new Alarms(),
    emit: (record) => records.push(record),
  });
  /** A step a minute; `inside` may be a function of the minute. */
  const live = (minutes, inside, outside = 5) =>
    Array.from({ length: minutes }, (_, minute) => {
      const step = thermostat.step(plainReadings(typeof inside === "function" ? inside(minute) : inside, outside));
      clock.advance(MINUTE);
      return step;
    });
  const runs = () => records.filter((record) => record.kind === "run");
  return { thermostat, targets: thermostat.targets, clock, store, records, runs, live };
}
