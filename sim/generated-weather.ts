import { DAY, HOUR } from "../shared/clock.ts";
import { clamp } from "../shared/numbers.ts";
import { seededRandom } from "../shared/random.ts";
import { type Conditions, USUAL_WIND_METRES_PER_SECOND, type Weather } from "./weather.ts";

const TURN = 2 * Math.PI;
const YEAR = 365.2422 * DAY;
const LATITUDE = (52 / 360) * TURN;
/** At 5° east, in UTC. */
const SOLAR_NOON = 11.67 * HOUR;

/** Maritime north-west Europe. The weather of a moment depends on the seed alone, not on what was asked before. */
export function generatedWeather(seed: number): Weather {
  const random = seededRandom(seed);
  const drift = (period: number): ((time: number) => number) => smoothNoise(random() * 2 ** 32, period);
  const [spell, front, shower, cloud, gust] = [
    drift(7 * DAY),
    drift(1.7 * DAY),
    drift(5 * HOUR),
    drift(0.9 * DAY),
    drift(9 * HOUR),
  ];
  return {
    timezone: "Europe/Amsterdam",
    designOutsideCelsius: -7,
    at(time: number): Conditions {
      // 1 in late January, -1 in late July.
      const winter = Math.cos((TURN * (time - 22 * DAY)) / YEAR);
      // Air off the sea brings wind and cloud; it is mild in winter and cool in summer.
      const seaAir = front(time);
      const clear = clamp(0.45 - 0.12 * winter - 0.3 * seaAir - 0.5 * cloud(time) + 0.15 * shower(time), 0, 1);
      const afternoon = Math.cos((TURN * (time - SOLAR_NOON - 3 * HOUR)) / DAY);
      const daily = (3 - 1.3 * winter) * (0.5 + clear) * afternoon;
      return {
        outsideCelsius:
          10.4 - 7.2 * winter + 4.5 * spell(time) + (1 + 3 * winter) * seaAir + 0.6 * shower(time) + daily,
        sunWattsPerSquareMetre: clearSkyWatts(time) * (0.2 + 0.8 * clear),
        windMetresPerSecond:
          USUAL_WIND_METRES_PER_SECOND * Math.exp(0.15 * winter + 0.6 * seaAir + 0.45 * gust(time) - 0.1),
      };
    },
  };
}

/** Eases between random values in [-1, 1), one every `period` milliseconds. */
function smoothNoise(seed: number, period: number): (time: number) => number {
  const knot = (index: number): number => 2 * seededRandom(seed ^ Math.imul(index, 0x85ebca6b))() - 1;
  return (time) => {
    const index = Math.floor(time / period);
    const part = time / period - index;
    const eased = part * part * (3 - 2 * part);
    return knot(index) * (1 - eased) + knot(index + 1) * eased;
  };
}

/** Haurwitz's clear-sky model. */
function clearSkyWatts(time: number): number {
  const declination = -0.409 * Math.cos((TURN * (time + 10 * DAY)) / YEAR);
  const height =
    Math.sin(LATITUDE) * Math.sin(declination) +
    Math.cos(LATITUDE) * Math.cos(declination) * Math.cos((TURN * (time - SOLAR_NOON)) / DAY);
  return height > 0 ? 1098 * height * Math.exp(-0.059 / height) : 0;
}
