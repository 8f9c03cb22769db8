const BAND_KELVIN = 0.5;
/** Straying further from the target than this counts as cold or hot. */
const TOLERANCE_KELVIN = 0.3;
const DAY_SECONDS = 86_400;

export interface TallyStep {
  seconds: number;
  airCelsius: number;
  target: number;
  /** Whether the schedule asks for comfort. */
  warm: boolean;
  boilerOn: boolean;
  /** Burned in this step. */
  fuelKwh: number;
  burnerStarts?: number;
  /** Where the room's valve is sent. */
  position?: number;
  /** Per kWh. */
  price?: number | undefined;
}

export interface TallyResult {
  days: number;
  /** The share of warm time within ±0.5 °C of the target; null without warm time. */
  inBand: number | null;
  coldKelvinHoursPerDay: number;
  hotKelvinHoursPerDay: number;
  startsPerDay: number;
  /** A boiler also puts its burner out and lights it by itself. */
  burnerStartsPerDay: number;
  /** Null when no burn both began and ended within the tally. */
  shortestBurnMinutes: number | null;
  burnHoursPerDay: number;
  fuelKwh: number;
  /** Of the fuel, if it has a price. */
  cost?: number;
  /** Of a room with a valve. Its warm time is its weight among the others. */
  valve?: { movesPerDay: number; warmSeconds: number };
}

/** Sums up comfort, starts and fuel over consecutive steps. */
export class Tally {
  private seconds = 0;
  private warmSeconds = 0;
  private inBandSeconds = 0;
  private coldKelvinSeconds = 0;
  private hotKelvinSeconds = 0;
  private starts = 0;
  private burnerStarts = 0;
  private moves = 0;
  private position: number | undefined;
  private onSeconds = 0;
  private fuelKwh = 0;
  private cost: number | undefined;
  /** A burn that is on at the first step may have begun long before: it is no start, and has no known length. */
  private wasOn = true;
  private burnSeconds = Number.POSITIVE_INFINITY;
  private shortestSeconds = Number.POSITIVE_INFINITY;

  add({ seconds, airCelsius, target, warm, boilerOn, fuelKwh, burnerStarts = 0, price, position }: TallyStep): void {
    if (price !== undefined) this.cost = (this.cost ?? 0) + price * fuelKwh;
    if (position !== undefined && position !== (this.position ?? position)) this.moves++;
    this.position = position;
    this.burnerStarts += burnerStarts;
    this.seconds += seconds;
    this.fuelKwh += fuelKwh;
    if (warm) {
      const error = airCelsius - target;
      this.warmSeconds += seconds;
      if (Math.abs(error) <= BAND_KELVIN) this.inBandSeconds += seconds;
      this.coldKelvinSeconds += Math.max(0, -error - TOLERANCE_KELVIN) * seconds;
      this.hotKelvinSeconds += Math.max(0, error - TOLERANCE_KELVIN) * seconds;
    }
    if (boilerOn) {
      if (!this.wasOn) {
        this.starts++;
        this.burnSeconds = 0;
      }
      this.burnSeconds += seconds;
      this.onSeconds += seconds;
    } else if (this.wasOn) {
      this.shortestSeconds = Math.min(this.shortestSeconds, this.burnSeconds);
    }
    this.wasOn = boilerOn;
  }

  result(): TallyResult {
    const days = this.seconds / DAY_SECONDS;
    const perDay = (total: number): number => (days > 0 ? total / days : 0);
    return {
      days,
      inBand: this.warmSeconds > 0 ? this.inBandSeconds / this.warmSeconds : null,
      coldKelvinHoursPerDay: perDay(this.coldKelvinSeconds / 3600),
      hotKelvinHoursPerDay: perDay(this.hotKelvinSeconds / 3600),
      startsPerDay: perDay(this.starts),
      burnerStartsPerDay: perDay(this.burnerStarts),
      shortestBurnMinutes: Number.isFinite(this.shortestSeconds) ? this.shortestSeconds / 60 : null,
      burnHoursPerDay: perDay(this.onSeconds / 3600),
      fuelKwh: this.fuelKwh,
      ...(this.position !== undefined && { valve: { movesPerDay: perDay(this.moves), warmSeconds: this.warmSeconds } }),
      ...(this.cost !== undefined && { cost: this.cost }),
    };
  }
}
