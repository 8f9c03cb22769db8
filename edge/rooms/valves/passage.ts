import { HOUR, MINUTE } from "../../../shared/clock.ts";

/** From the valve's word to water in the radiator: its motor takes up to half of this. */
const TRAVEL = MINUTE;
/** Longer than it takes to find a valve silent or a write refused, which name the cause better. */
const STUCK_AFTER = 15 * MINUTE;
/** A room with a stuck valve does not call, so nothing else may ever try the valve again. */
const TRIED_AGAIN_AFTER = 6 * HOUR;

/** In kelvin that the set point stands above what the valve sees. A Sonoff opens at a whole one, and shuts at none. */
const OPENS = 1;
const STAYS = 0.25;
const HAIR = 1e-6;

/** Whether water passes a radiator valve, and whether it has failed to for too long. */
export class Passage {
  private openSince: number | undefined;
  private waitingSince: number | undefined;
  private stuck: { cause: string; at: number } | undefined;

  get problem(): string | undefined {
    return this.stuck?.cause;
  }

  /** Whether it is to be open, and has not shown that it is. */
  get awaited(): boolean {
    return this.waitingSince !== undefined;
  }

  isOpen(now: number): boolean {
    return now - (this.openSince ?? now) >= TRAVEL;
  }

  /** Whether a valve is open by its own thermostat. `says` is its own word on that, if it gives one. */
  opensAt(margin: number | undefined, says: boolean | undefined): boolean {
    if (margin === undefined || says === false) return says === true;
    return margin + HAIR >= (says || this.openSince !== undefined ? STAYS : OPENS);
  }

  /** `shut` says why it is not known to be open. */
  see(shut: string | undefined, now: number): void {
    this.openSince = shut === undefined ? (this.openSince ?? now) : undefined;
    if (shut === undefined || now - (this.stuck?.at ?? now) >= TRIED_AGAIN_AFTER) this.stuck = undefined;
  }

  /** As `see`, for a valve that the source may be waiting for. */
  expect(bound: boolean, shut: string | undefined, now: number): void {
    this.see(shut, now);
    this.waitingSince = bound && shut !== undefined ? (this.waitingSince ?? now) : undefined;
    if (shut !== undefined && now - (this.waitingSince ?? now) >= STUCK_AFTER) this.stuck = { cause: shut, at: now };
  }
}
