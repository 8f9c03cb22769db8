import type { Sample } from "../../shared/wire/records.ts";
import type { Alarms } from "../alarms.ts";
import { FROST_RELEASE_KELVIN } from "../boiler/room-rules.ts";
import type { ValveState } from "../devices.ts";
import type { Temperatures } from "../sensors/fusion.ts";
import { HeatingWatch, type Home } from "./heating.ts";

/** Raises and clears one room's alarms: about its sensors, its valves, and what the heat does to it. */
export class RoomWatch {
  private readonly heating: HeatingWatch;

  constructor(private readonly alarms: Alarms) {
    this.heating = new HeatingWatch(alarms);
  }

  /** Whether a call may well give the room no heat. */
  get heatless(): boolean {
    return this.alarms.has("NO_HEAT");
  }

  /** Whether a call says nothing of the heat that the room gets. */
  get unreliable(): boolean {
    return this.heatless || this.alarms.has("UNCALLED_HEAT") || this.alarms.has("VALVE_LOST");
  }

  sensors({ inside, probes }: Temperatures, windowOpen: boolean): void {
    const { alarms } = this;
    const faulty = probes.filter(({ celsius, excused }) => celsius === null && !excused);
    const cause = faulty.map(({ name, problem }) => `${name}: ${problem}`).join(" ");
    const [seen, stuck] = [inside !== null, faulty.some((probe) => probe.stuck)];
    const blind = faulty.length === probes.length;
    alarms.judge("SENSOR_STALE", { present: blind && !stuck, gone: seen }, cause);
    alarms.judge("SENSOR_STUCK", { present: blind && stuck, gone: seen }, cause);
    const allSeen = probes.every(({ celsius }) => celsius !== null);
    alarms.judge("SENSOR_LOST", { present: !blind && faulty.length > 0, gone: allSeen }, cause);
    if (windowOpen) this.heating.forget();
  }

  valves(states: readonly (ValveState & { name: string })[]): void {
    const causes = states.flatMap(({ name, problem }) => (problem === undefined ? [] : `${name}: ${problem}`));
    this.alarms.set("VALVE_LOST", causes.length > 0, causes.join(" "));
    if (causes.length > 0) this.heating.forget();
  }

  /** An estimate can raise the alarm, and only a reading can clear it. */
  frost(inside: number | null, estimate: number, frostCelsius: number): void {
    const gone = inside !== null && inside >= frostCelsius + FROST_RELEASE_KELVIN;
    const cause = inside === null ? "This is an estimate: there is no room temperature." : undefined;
    this.alarms.judge("FROST", { present: estimate < frostCelsius, gone }, cause);
  }

  sample(sample: Sample, home: Home): void {
    this.heating.add(sample, home);
  }
}
