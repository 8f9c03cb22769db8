import type { Forecast } from "../../edge/devices.ts";
import type { Readings } from "../../edge/readings.ts";
import { DAY, type ManualClock, MINUTE, SECOND } from "../../shared/clock.ts";
import { SETBACK_CELSIUS } from "../../shared/control/comfort.ts";
import type { Home } from "../../sim/homes.ts";
import type { Market } from "../../sim/market.ts";
import type { Tally } from "../../sim/tally.ts";

type Call = { on: boolean; target: number; flow?: { celsius: number } | undefined };
export type Told = Partial<Pick<Readings, "source" | "prices" | "rooms" | "inside">>;

export interface Heating {
  step(inside: number, outside: number, forecast?: Forecast, told?: Told): Call | Promise<Call>;
}

/** Lets a controller heat a simulated house for a day, a step a minute, and counts the result in each tally. */
export async function liveOneDay(
  home: Home,
  heating: Heating,
  clock: ManualClock,
  tallies: readonly Tally[],
  market?: Market,
): Promise<void> {
  const seconds = MINUTE / SECOND;
  for (let minute = 0; minute < DAY / MINUTE; minute++) {
    const [told, price] = [{ source: home.report(), prices: market?.at(home.time) }, market?.priceAt(home.time)];
    const decided = heating.step(home.insideReading(), home.outsideReading(), home.forecast(), told);
    const { on, target, flow } = decided instanceof Promise ? await decided : decided;
    const [fuelBefore, startsBefore] = [home.fuelKwh, home.burnerStarts];
    home.step(seconds, on, flow);
    clock.advance(MINUTE);
    const [{ airCelsius }, warm] = [home, target > SETBACK_CELSIUS];
    const [fuelKwh, burnerStarts] = [home.fuelKwh - fuelBefore, home.burnerStarts - startsBefore];
    for (const tally of tallies)
      tally.add({ seconds, airCelsius, target, warm, boilerOn: on, fuelKwh, burnerStarts, price });
  }
}
