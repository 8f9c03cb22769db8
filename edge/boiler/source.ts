import { z } from "zod";
import { HOUR } from "../../shared/clock.ts";
import type { Firing } from "../../shared/control/house/firing.ts";
import type { Relay, SourceReport } from "../devices.ts";
import type { EdgeStore } from "../store/store.ts";
import type { Stored } from "../store/stored.ts";
import { FlowKeeper } from "./flow.ts";
import { Guard, type GuardInput, type Verdict } from "./guard.ts";
import type { Safety } from "./safety.ts";

/** What heats the home: a relay behind the guard. */
export class HeatSource {
  on = false;
  private readonly flows: boolean;
  private at = 0;
  private readonly keeper = new FlowKeeper();
  private readonly guard: Guard;
  private readonly idleHours: Stored<number | null>;

  /** A store that is `troubled` cannot say that this is the first start. */
  constructor(
    safety: Safety,
    { relay, store }: { relay: Relay; store: EdgeStore },
    { monotonic, troubled, insides }: { monotonic: number; troubled: boolean; insides: (number | undefined)[] },
  ) {
    this.flows = relay.flows ?? false;
    this.idleHours = store.stored("idleHours", z.number().nullable(), null);
    const hours = this.idleHours.value;
    const restarted = hours !== null || troubled;
    this.guard = new Guard(safety, relay, { monotonic, restarted, insides, idleMilliseconds: (hours ?? 0) * HOUR });
  }

  /** How long it has been called on since the last command. */
  burned(monotonic: number): number {
    return this.on ? monotonic - this.at : 0;
  }

  /** What it has given since the last command, if it modulates. */
  firing(report: SourceReport | undefined): Firing | undefined {
    return this.flows ? this.keeper.firing(report) : undefined;
  }

  command(input: GuardInput, report?: SourceReport): Verdict {
    const verdict = this.guard.pass({ ...input, flow: this.keeper.follow(input.flow, report, input.monotonic) });
    this.keeper.commanded(verdict.flow, input.monotonic);
    [this.on, this.at] = [verdict.on, input.monotonic];
    // In steps of six hours, to spare the SD card.
    const hours = 6 * Math.floor(this.guard.idleMilliseconds(this.at) / (6 * HOUR));
    if (hours !== this.idleHours.value) this.idleHours.set(hours);
    return verdict;
  }
}
