import { type Clock, SECOND } from "../../../shared/clock.ts";
import { messageOf } from "../../../shared/errors.ts";
import type { OpenRelay } from "../../boiler/gpio.ts";
import type { Valve, ValveOrder, ValveState } from "../../devices.ts";
import { LONG_REST } from "./set-point.ts";
import type { ZoneValveSettings } from "./settings.ts";

type Zone = Pick<ZoneValveSettings, "openingSeconds" | "normallyOpen"> & { name: string };

/** A zone valve or floor actuator. It is open once its relay has been seen to let it open for its opening time. */
export class ZoneValve implements Valve {
  readonly name: string;
  private opening = false;
  private since: number | undefined;
  private problem: string | undefined;

  constructor(
    private readonly zone: Zone,
    private readonly relay: OpenRelay,
    private readonly clock: Clock,
  ) {
    this.name = zone.name;
  }

  set({ open, restedMilliseconds }: ValveOrder): void {
    const { normallyOpen } = this.zone;
    // An actuator draws a few watts, and ages, for as long as it is powered.
    this.opening = restedMilliseconds < LONG_REST ? open : normallyOpen;
    try {
      this.relay.set(this.opening !== normallyOpen);
      this.problem = undefined;
    } catch (error) {
      this.problem = messageOf(error);
    }
    this.look();
  }

  state(): ValveState {
    this.look();
    const { since, problem } = this;
    return {
      open: since !== undefined && this.clock.monotonic() - since >= this.zone.openingSeconds * SECOND,
      problem,
    };
  }

  private look(): void {
    const followed = this.problem === undefined && (this.relay.holds?.(!this.zone.normallyOpen) ?? true);
    this.since = this.opening && followed ? (this.since ?? this.clock.monotonic()) : undefined;
  }
}
