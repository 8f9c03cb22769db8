import { KachelError } from "../shared/errors.ts";
import { clamp } from "../shared/numbers.ts";
import { seededRandom } from "../shared/random.ts";

/** The room temperature that installers size for. */
const DESIGN_INSIDE_CELSIUS = 21;
export const RADIATOR_EXPONENT = 1.3;
/** A floor gives this much per m² and kelvin; its pipes pass on `PIPE_CONDUCTANCE` to the screed. */
const FLOOR_CONDUCTANCE = 8;
const PIPE_CONDUCTANCE = 14;

export type Emitter =
  /** Gives `wattsAtOneKelvin` × ΔT^1.3. */
  | { kind: "radiators"; radiantShare: number; wattsAtOneKelvin: number }
  | {
      kind: "floor";
      radiantShare: number;
      slabJoulesPerKelvin: number;
      pipeWattsPerKelvin: number;
      surfaceWattsPerKelvin: number;
    };

export interface HouseSpec {
  name: string;
  description: string;
  /** At a wind of 4 m/s. */
  heatLossWattsPerKelvin: number;
  /** The share of the heat loss that leaves the air directly, through windows and ventilation. */
  directLossShare: number;
  /** The share of the heat loss that is draught, and so grows with the wind; part of the direct share. */
  draughtShare: number;
  /** Air, furniture and the surface layers of walls. */
  airJoulesPerKelvin: number;
  massJoulesPerKelvin: number;
  airToMassWattsPerKelvin: number;
  /** Water, and the metal that holds it. */
  waterJoulesPerKelvin: number;
  emitter: Emitter;
  /** Heat into the water at full fire. */
  boilerWatts: number;
  flowLimitCelsius: number;
  ignitionSeconds: number;
  /** Fuel lost in each start, to the purge and to warming the flue. */
  startLossJoules: number;
  /** Watts gained per W/m² of weak sun on a horizontal surface. */
  sunSquareMetres: number;
  /** The mean heat from people and appliances. */
  peopleWatts: number;
  sensorLagSeconds: number;
}

/** A house before an installer has sized its heating. */
interface Building {
  description: string;
  squareMetres: number;
  wattsPerKelvin: number;
  massMegajoules: number;
  /** Air, furniture and surface layers, per m² of floor. Plaster on brick, unless given. */
  airKilojoules?: number;
  waterMegajoules: number;
  draughtShare: number;
  heating: "panels" | "cast-iron" | "floor";
  /** Emitter output at the flow limit, and boiler output, as multiples of the loss at the design temperature. */
  emitterMargin: number;
  boilerMargin: number;
  /** A floor's limit follows from its load. */
  flowLimitCelsius?: number;
  ignitionSeconds: number;
  sensorLagMinutes: number;
}

const BUILDINGS: Record<string, Building> = {
  flat: {
    description: "A small flat with panel radiators and an oversized boiler",
    squareMetres: 55,
    wattsPerKelvin: 60,
    massMegajoules: 10,
    waterMegajoules: 0.2,
    draughtShare: 0.12,
    heating: "panels",
    emitterMargin: 2.2,
    boilerMargin: 4,
    flowLimitCelsius: 60,
    ignitionSeconds: 20,
    sensorLagMinutes: 3,
  },
  terraced: {
    description: "A brick terraced house with panel radiators",
    squareMetres: 105,
    wattsPerKelvin: 170,
    massMegajoules: 20,
    waterMegajoules: 0.55,
    draughtShare: 0.18,
    heating: "panels",
    emitterMargin: 1.9,
    boilerMargin: 2.8,
    flowLimitCelsius: 65,
    ignitionSeconds: 30,
    sensorLagMinutes: 5,
  },
  leaky: {
    description: "A large, draughty house with solid walls and cast-iron radiators",
    squareMetres: 180,
    wattsPerKelvin: 400,
    massMegajoules: 50,
    waterMegajoules: 2,
    draughtShare: 0.28,
    heating: "cast-iron",
    emitterMargin: 1.7,
    boilerMargin: 2.2,
    flowLimitCelsius: 75,
    ignitionSeconds: 60,
    sensorLagMinutes: 8,
  },
  underfloor: {
    description: "A well-insulated house with pipes in a screed floor",
    squareMetres: 130,
    wattsPerKelvin: 140,
    massMegajoules: 28,
    waterMegajoules: 0.45,
    draughtShare: 0.08,
    heating: "floor",
    emitterMargin: 1.8,
    boilerMargin: 2.2,
    ignitionSeconds: 30,
    sensorLagMinutes: 5,
  },
  timber: {
    description: "A light timber house that warms and cools quickly",
    squareMetres: 90,
    wattsPerKelvin: 120,
    massMegajoules: 6,
    airKilojoules: 15,
    waterMegajoules: 0.3,
    draughtShare: 0.15,
    heating: "panels",
    emitterMargin: 1.9,
    boilerMargin: 2.8,
    flowLimitCelsius: 60,
    ignitionSeconds: 25,
    sensorLagMinutes: 4,
  },
  undersized: {
    description: "A semi-detached house whose boiler and radiators have little to spare",
    squareMetres: 120,
    wattsPerKelvin: 250,
    massMegajoules: 26,
    waterMegajoules: 0.7,
    draughtShare: 0.18,
    heating: "panels",
    emitterMargin: 1.25,
    boilerMargin: 1.25,
    flowLimitCelsius: 65,
    ignitionSeconds: 40,
    sensorLagMinutes: 6,
  },
};

export const HOUSE_NAMES: readonly string[] = Object.keys(BUILDINGS);

export function builtInHouse(name: string, designOutsideCelsius: number): HouseSpec {
  if (!HOUSE_NAMES.includes(name)) {
    throw new KachelError("UNKNOWN_HOUSE", `There is no house "${name}". Choose one of: ${HOUSE_NAMES.join(", ")}.`);
  }
  return install(name, BUILDINGS[name] as Building, designOutsideCelsius);
}

/** Floor area follows the heat loss, mass follows the area, and water follows the emitters. */
export function randomHouse(seed: number, designOutsideCelsius: number): HouseSpec {
  const random = seededRandom(seed);
  const between = (low: number, high: number): number => low * (high / low) ** random();
  const wattsPerKelvin = Math.round(between(60, 400));
  const squareMetres = Math.round(7.5 * Math.sqrt(wattsPerKelvin) * between(0.85, 1.4));
  const lossPerSquareMetre = wattsPerKelvin / squareMetres;
  // A floor cannot carry a leaky house, and cast iron is found in old ones.
  const special = lossPerSquareMetre < 1.4 ? "floor" : "cast-iron";
  const heating = random() < 0.35 ? special : "panels";
  const emitterMargin = between(1.3, 2.3);
  const waterPerLoss = heating === "cast-iron" ? between(0.004, 0.006) : between(0.0022, 0.004);
  const building: Building = {
    description: `${squareMetres} m², ${wattsPerKelvin} W/K, ${heating === "floor" ? "underfloor heating" : `radiators (${heating})`}`,
    squareMetres,
    wattsPerKelvin,
    massMegajoules: clamp(squareMetres * between(0.07, 0.33), 6, 50),
    waterMegajoules: clamp(wattsPerKelvin * waterPerLoss, 0.2, 2),
    draughtShare: clamp(0.1 * lossPerSquareMetre * between(0.7, 1.4), 0.05, 0.3),
    heating,
    emitterMargin,
    boilerMargin: emitterMargin * between(1, 1.8),
    flowLimitCelsius: heating === "cast-iron" ? between(65, 80) : between(55, 70),
    ignitionSeconds: between(15, 60),
    sensorLagMinutes: between(3, 8),
    airKilojoules: between(14, 35),
  };
  return install(`random-${seed}`, building, designOutsideCelsius);
}

function install(name: string, building: Building, designOutsideCelsius: number): HouseSpec {
  const { squareMetres, wattsPerKelvin } = building;
  const designWatts = wattsPerKelvin * (DESIGN_INSIDE_CELSIUS - designOutsideCelsius);
  const boilerWatts = Math.round(building.boilerMargin * designWatts);
  return {
    name,
    description: building.description,
    heatLossWattsPerKelvin: wattsPerKelvin,
    directLossShare: 0.3 + building.draughtShare,
    draughtShare: building.draughtShare,
    airJoulesPerKelvin: 1e3 * (building.airKilojoules ?? 30) * squareMetres,
    massJoulesPerKelvin: building.massMegajoules * 1e6,
    airToMassWattsPerKelvin: 9 * squareMetres,
    waterJoulesPerKelvin: building.waterMegajoules * 1e6,
    ...sizeEmitter(building, building.emitterMargin * designWatts),
    boilerWatts,
    ignitionSeconds: building.ignitionSeconds,
    startLossJoules: 20e3 + 4 * boilerWatts,
    sunSquareMetres: 0.025 * squareMetres,
    peopleWatts: 60 + 2 * squareMetres,
    sensorLagSeconds: building.sensorLagMinutes * 60,
  };
}

function sizeEmitter(building: Building, watts: number): Pick<HouseSpec, "emitter" | "flowLimitCelsius"> {
  if (building.heating === "floor") {
    const pipeWattsPerKelvin = PIPE_CONDUCTANCE * building.squareMetres;
    const surfaceWattsPerKelvin = FLOOR_CONDUCTANCE * building.squareMetres;
    // Five centimetres of screed.
    const slabJoulesPerKelvin = 90e3 * building.squareMetres;
    return {
      emitter: { kind: "floor", radiantShare: 0.4, slabJoulesPerKelvin, pipeWattsPerKelvin, surfaceWattsPerKelvin },
      flowLimitCelsius: Math.max(
        35,
        DESIGN_INSIDE_CELSIUS + watts / pipeWattsPerKelvin + watts / surfaceWattsPerKelvin,
      ),
    };
  }
  const { flowLimitCelsius = 65 } = building;
  return {
    emitter: {
      kind: "radiators",
      radiantShare: building.heating === "cast-iron" ? 0.3 : 0.2,
      wattsAtOneKelvin: watts / (flowLimitCelsius - DESIGN_INSIDE_CELSIUS) ** RADIATOR_EXPONENT,
    },
    flowLimitCelsius,
  };
}
