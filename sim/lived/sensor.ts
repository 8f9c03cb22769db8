import { MINUTE } from "../../shared/clock.ts";
import { round } from "../../shared/numbers.ts";
import { gaussian, type Random } from "../../shared/random.ts";
import type { Household } from "./household.ts";
import type { Room } from "./rooms.ts";
import type { LivedSpec, SensorSpec } from "./spec.ts";

const FULL_SUN = 400;

/** A sensor on a room's wall. */
export class WallSensor {
  private celsius: number;
  private report = { celsius: Number.NaN, at: Number.NEGATIVE_INFINITY };

  constructor(
    private readonly spec: LivedSpec,
    private readonly own: SensorSpec,
    private readonly room: Room,
    private readonly noise: Random,
  ) {
    this.celsius = room.air;
  }

  advance(seconds: number, { draughtKelvin, localHour }: Household, sunWattsPerSquareMetre: number): void {
    const [{ air, inner, radiatorKelvin }, { wallShare, sun, draughts, radiatorShare = 0 }] = [this.room, this.own];
    const lit =
      sun && Math.abs(localHour - sun.hour) < 0.4
        ? sun.kelvin * Math.min(1, (sunWattsPerSquareMetre / FULL_SUN) ** 2)
        : 0;
    const felt =
      air + wallShare * (inner - air) + radiatorShare * radiatorKelvin + lit - (draughts > 0 ? draughtKelvin : 0);
    this.celsius += ((felt - this.celsius) * seconds) / (this.spec.sensorLagSeconds + seconds / 2);
  }

  /** The last report. */
  read(time: number): number {
    const { resolution, threshold, heartbeatMinutes } = this.own;
    const noise = (threshold > 0 ? 0.015 : 0.03) * gaussian(this.noise);
    const celsius = round(Math.round((this.celsius + noise) / resolution) * resolution, 4);
    const due = time - this.report.at >= heartbeatMinutes * MINUTE;
    if (due || Math.abs(celsius - this.report.celsius) > threshold - 1e-6) this.report = { celsius, at: time };
    return this.report.celsius;
  }
}
