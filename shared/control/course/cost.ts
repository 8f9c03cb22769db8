import { DAY } from "../../clock.ts";
import type { SourceKind } from "../comfort.ts";
import { flowLift, takesFlow } from "../house/flow.ts";
import type { HouseModel } from "../house/model.ts";
import { meanPrice, type Prices } from "../prices.ts";

/**
 * An air-source heat pump, until its watts have shown its own: a COP of 3.35 at a lift of 35 K from the outside to the flow,
 * and 2.3 % more electricity for each kelvin more. That follows Staffell's survey (doi:10.1039/C2EE22653G) from 20 to 55 K.
 */
export const USUAL_PUMP = { cop: 3.35, liftKelvin: 35, perKelvin: 0.023 };
/** The fuel that a condensing boiler needs more for each kelvin of its water. */
const BOILER_PER_KELVIN = 0.0035;
/** The flow of a heat pump that follows its own curve is unknown. */
export const OWN_FLOW_CELSIUS = 40;
const ROOM_CELSIUS = 20;

/** Whether heat is worth storing when electricity is cheap. */
export function isElectric(source: SourceKind | undefined): boolean {
  return source === "electric" || source === "heat-pump";
}

/** The fuel or electricity for each unit of heat, at this heat and weather. For a heat pump, 1 is that of the usual lift. */
export function effort(model: HouseModel, source: SourceKind | undefined, heat: number, outside: number): number {
  const flow = takesFlow(model) ? ROOM_CELSIUS + flowLift(model, heat) : OWN_FLOW_CELSIUS;
  if (source !== "heat-pump") return takesFlow(model) ? Math.exp(BOILER_PER_KELVIN * (flow - OWN_FLOW_CELSIUS)) : 1;
  return Math.exp((model.wattsPerLift ?? USUAL_PUMP.perKelvin) * (flow - outside - USUAL_PUMP.liftKelvin));
}

/** Where no price is known yet, that of a day or two before stands in. NaN if there is none of those either. */
export function expectedPrice(prices: Prices, from: number, to: number): number {
  for (let back = 0; back <= 3 * DAY; back += DAY) {
    const price = meanPrice(prices, from - back, to - back);
    if (!Number.isNaN(price)) return price;
  }
  return Number.NaN;
}

/** The price of each slot between `edges`, as a share of their usual size. Undefined when shifting can gain nothing. */
export function relativePrices(prices: Prices, edges: readonly number[]): number[] | undefined {
  const expected = edges.slice(1).map((to, index) => expectedPrice(prices, edges[index] as number, to));
  const known = expected.filter(Number.isFinite);
  const size = known.reduce((total, price) => total + Math.abs(price), 0) / known.length;
  if (Number.isNaN(expected[0]) || !(Math.max(...known) - Math.min(...known) > 0.02 * size)) return undefined;
  const usual = known.reduce((total, price) => total + price, 0) / known.length;
  return expected.map((price) => (Number.isNaN(price) ? usual : price) / size);
}
