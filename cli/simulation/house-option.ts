import { builtInHouse, type HouseSpec, randomHouse } from "../../sim/houses.ts";
import type { Weather } from "../../sim/weather.ts";

/** The house that `--house` names, with its heating sized for the climate. */
export function houseOf(option: string, { designOutsideCelsius }: Weather): HouseSpec {
  const seed = /^random[:-](\d{1,9})$/.exec(option)?.[1];
  return seed ? randomHouse(Number(seed), designOutsideCelsius) : builtInHouse(option, designOutsideCelsius);
}
