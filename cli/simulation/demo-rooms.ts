import type { Valve } from "../../edge/devices.ts";
import type { Readings } from "../../edge/readings.ts";
import type { Thermostat } from "../../edge/thermostat.ts";
import { KachelError } from "../../shared/errors.ts";
import { type HomeSpec, sourceOf } from "../../sim/homes.ts";
import { LivedHome } from "../../sim/lived/home.ts";
import type { LivedSpec, Zone } from "../../sim/lived/spec.ts";
import { zoned } from "../../sim/lived/zoned.ts";
import type { Weather } from "../../sim/weather.ts";
import { OrderedValve } from "./ordered-valve.ts";
import { readingsOfRooms, roomIdAt, roomSettingsOf } from "./rooms.ts";

const ROOMS = 4;

/** The demo's house, divided into rooms that each have a valve, a sensor and a week. */
export class DemoRooms {
  readonly spec: LivedSpec;
  readonly home: LivedHome;
  readonly zones: readonly Zone[];
  readonly valves: ReadonlyMap<string, readonly [Valve]>;

  constructor(house: HomeSpec, weather: Weather, start: number) {
    const source = sourceOf(house);
    if (source === "furnace" || source === "electric" || !("life" in house))
      throw new KachelError(
        "NO_RADIATORS",
        "--rooms needs radiators. Give a --source that is a boiler or a heat pump.",
      );
    this.spec = zoned(house, source, ROOMS);
    this.home = new LivedHome(this.spec, weather, start, 1);
    this.zones = this.spec.life.zoning?.zones ?? [];
    this.valves = new Map(this.zones.map((_, index) => [roomIdAt(index), [new OrderedValve()]]));
  }

  get settings(): object[] {
    return roomSettingsOf(this.zones.map(({ name }) => name));
  }

  giveWeeks({ rooms }: Thermostat): void {
    for (const [index, { week }] of this.zones.entries()) rooms[index]?.targets.setSchedule(week);
  }

  /** Passes on what the valves were last told. */
  moveValves(): void {
    for (const [zone, [valve]] of [...this.valves.values()].entries())
      this.home.plant.moveValve?.(zone, Number(valve.state().open));
  }

  /** A sensor is read once a step, so the main room's reading is handed in. */
  read(main: number): Readings["rooms"] {
    return readingsOfRooms(this.zones.map((_, zone) => (zone === 0 ? main : this.home.insideReading(zone))));
  }
}
