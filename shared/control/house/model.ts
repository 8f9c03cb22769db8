import { z } from "zod";

const between = (lowest: number, highest: number): z.ZodNumber => z.number().min(lowest).max(highest);

/** A time of the UTC day at which a share of each call gives no heat, as while a cylinder is warmed. */
const pauseSchema = z.object({ hour: between(-24, 48), hours: between(0.15, 3), share: between(0, 1) });
export type Pause = z.infer<typeof pauseSchema>;
export const MAX_PAUSES = 3;

/**
 * The house as a chain of heat stores: water, floor, air, building mass and sensor.
 * Everything is divided by the heat loss per kelvin, so heat flows are in kelvin and capacities in hours,
 * and nobody needs to know the boiler's power. The bounds hold for any building.
 */
export const houseModelSchema = z.object({
  /** How far above outside the burner at full fire could hold the room, if the water had no limit. */
  boilerKelvin: between(1, 2000),
  /** What the emitters give at the flow temperature limit, as a share of the burner's output. */
  emitterShare: between(0.1, 20),
  /** The water's time constant. */
  waterHours: between(0.04, 6),
  /** How much faster than in proportion the output grows with the water's temperature. */
  emitterCurve: between(0, 0.7),
  /** The share of the output that reaches the room late, through a floor or a wall, and how late. */
  slowShare: between(0, 1),
  slowHours: between(0.1, 12),
  /** The share of the output that goes to the mass, not the air. */
  radiantShare: between(0, 0.7),
  airHours: between(0.3, 200),
  massHours: between(2, 1000),
  /** The conductance between air and mass. */
  coupling: between(1.2, 80),
  /** The share of the heat loss that leaves the air directly. */
  directShare: between(0.05, 0.95),
  /** The share of the loss through the mass that follows the weather; the rest goes to the ground and to neighbours. */
  exposedShare: between(0, 1),
  sensorHours: between(0.03, 0.2),
  /** Sun, people and appliances: their mean, and the cosine and sine of three harmonics of the UTC day. */
  gainKelvin: between(-15, 25),
  /** What Monday to Friday add to the mean, as people are in or out. */
  workdayKelvin: between(-15, 15),
  dailyKelvin: z.array(between(-30, 30)).length(6),
  /** The standard deviations of the heat that the model cannot explain: brief, and lasting. */
  briefNoiseKelvin: between(0.1, 60),
  lastingNoiseKelvin: between(0.1, 20),
  /** Stands in while the outside temperature is unknown. */
  usualOutsideCelsius: between(-90, 100),
  /** How much the flow limit rises for each kelvin of colder weather, as a share: a boiler's own heating curve. */
  compensation: between(-0.05, 0.1).optional(),
  pauses: z.array(pauseSchema).max(MAX_PAUSES).optional(),
  /** The mean sun that gets in, by UTC hour, in 100 W/m². It is part of the daily gains, so only more or less of it counts. */
  usualSun: z.array(between(0, 15)).length(24).optional(),
  /** The heat of one such unit at noon, the share that each later hour adds, and the share that falls on the mass. */
  sunKelvin: between(0, 30).optional(),
  sunLate: between(-0.5, 0.5).optional(),
  sunMassShare: between(0, 1).optional(),
  /**
   * Only for a source that takes a flow temperature: how much more readily the flow heats the water than that heats the
   * room. `emitterShare` is then for water 40 K above the room.
   */
  flowGain: between(0.5, 40).optional(),
  /** The highest flow temperature that it has run at, and its lowest output. */
  highestFlow: between(25, 100).optional(),
  lowestKelvin: between(1, 2000).optional(),
  /** In a home with rooms: the conductance to the others, and their mean temperature, which stands in when it is unknown. */
  tradeShare: between(0, 10).optional(),
  usualOthersCelsius: between(-90, 100).optional(),
  /** A heat pump's electricity for a kelvin of heat at a lift of 35 K, and the share that each kelvin more of lift adds. */
  wattsPerKelvin: between(0.01, 1e5).optional(),
  wattsPerLift: between(0, 0.1).optional(),
});
export type HouseModel = z.infer<typeof houseModelSchema>;

export const houseFactsSchema = z.object({
  /** What the boiler adds over three hours from cold, per hour. */
  heatUpKelvinPerHour: z.number(),
  /** The time in which the unheated house loses 63 % of its lead on the weather. */
  coolDownHours: z.number(),
  /** Times the boiler's power, this is the heat loss per kelvin. Null without an outside temperature. */
  lossShare: z.number().nullable(),
});
export type HouseFacts = z.infer<typeof houseFactsSchema>;

export const learnedHouseSchema = z.object({
  model: houseModelSchema,
  fittedAt: z.int(),
  /** The length of the record that it was fitted on. */
  days: z.number(),
  facts: houseFactsSchema,
});
export type LearnedHouse = z.infer<typeof learnedHouseSchema>;
