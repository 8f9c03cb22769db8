import { onTestFinished } from "vitest";
import { settingsSchema } from "../../cli/settings/schema.ts";
import { Rig } from "../../cli/simulation/rig.ts";
import { liveOneDay } from "../../cli/simulation/season.ts";
import { ManualClock, MINUTE } from "../../shared/clock.ts";
import { generatedWeather } from "../../sim/generated-weather.ts";
import { SimulatedHome } from "../../sim/home.ts";
import { builtInHouse } from "../../sim/houses.ts";
import { Tally } from "../../sim/tally.ts";

/** A simulated house under the production edge and cloud, from midnight on a Monday in January. */
export async function simulatedSeason(house, settings = {}) {
  const [weather, start] = [generatedWeather(3), Date.parse("2027-01-03T23:00:00Z")];
  const [spec, clock] = [builtInHouse(house, weather.designOutsideCelsius), new ManualClock(start)];
  const rig = await Rig.open(settingsSchema.parse({ timezone: weather.timezone, ...settings }), clock, 1);
  onTestFinished(() => rig.close());
  const home = new SimulatedHome(spec, weather, start, 1);
  return {
    spec,
    home,
    clock,
    cloud: rig.cloud,
    thermostat: rig.thermostat,
    /** `sense` may change the two readings on their way to the thermostat. */
    async days(count, sense = (inside, outside) => [inside, outside]) {
      const tally = new Tally();
      const heating = { step: (inside, outside) => rig.step(...sense(inside, outside)) };
      for (let day = 0; day < count; day++) await liveOneDay(home, heating, clock, [tally]);
      return tally.result();
    },
    async minutes(count) {
      const steps = [];
      while (steps.length < count) {
        steps.push(await rig.step(home.insideReading(), home.outsideReading()));
        home.step(60, steps.at(-1).on);
        clock.advance(MINUTE);
      }
      return steps;
    },
  };
}
