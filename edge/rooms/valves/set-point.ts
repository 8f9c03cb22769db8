import { HOUR, MINUTE } from "../../../shared/clock.ts";
import { clamp, round } from "../../../shared/numbers.ts";
import type { ValveOrder } from "../../devices.ts";

/** The set points that a valve takes, in °C. */
export interface Grid {
  lowest: number;
  highest: number;
  step: number;
}

/** After so long without a burn, a valve is left to regulate by itself. */
export const LONG_REST = 2 * HOUR;
/** An order binds for this long after a burn, since the pump runs on. */
const OVERRUN = 15 * MINUTE;

/**
 * In kelvin from what the valve sees. A new set point goes `fresh` away, and is kept while it is `kept` away. A Sonoff
 * opens only a whole kelvin below its set point. `reach` is the furthest from the target.
 */
const OPEN = { fresh: 1.5, kept: 1, reach: 3 };
const SHUT = { fresh: 1, kept: 0.5, reach: 4 };
/** The most that a hot radiator is taken to add to a valve's own reading. */
const WIDEST_GAP = 13;
/** A reading that the radiator has raised by `from` will rise further, so the set point goes `by` ahead of it. */
const AHEAD = { from: 1, by: 2 };
const HAIR = 1e-6;

export function onGrid(celsius: number, { lowest, highest, step }: Grid, towards = Math.round): number {
  return round(clamp(towards(round(celsius / step, 6)) * step, lowest, highest), 2);
}

/** Chooses the set point that opens or shuts a valve which regulates by itself, and changes it as seldom as it can. */
export class SetPoint {
  private held: number | undefined;
  /** How far the valve has read above the room since it was told to open. Its calibration is never written. */
  private gap = 0;
  /** The room's temperature when it was first bound to be open. A room that warms from there is not followed. */
  private warmth: number | undefined;

  /** `seen` is the temperature that the valve regulates on: the one fed to it, or else its own reading. */
  choose(order: ValveOrder, seen: number | null, grid: Grid): number {
    const { open, restedMilliseconds: rested, target } = order;
    const sees = seen ?? order.inside ?? target;
    const room = order.inside ?? sees;
    this.held &&= onGrid(this.held, grid);
    const opening = open && rested < LONG_REST;
    this.gap = opening ? clamp(sees - room, this.gap, WIDEST_GAP) : 0;
    this.warmth = open && rested < OVERRUN ? (this.warmth ?? room) : undefined;
    if (rested >= LONG_REST) this.held = onGrid(target, grid);
    else this.held = open ? this.above(sees, target, grid) : this.below(Math.min(sees, room), target, grid);
    return this.held;
  }

  /** Starts from a set point that the valve has already, which may then serve. */
  adopt(celsius: number): void {
    this.held = celsius;
  }

  /** For when the valve has come to see the room itself: what its own reading made of the set point is dropped. */
  forget(): void {
    [this.gap, this.warmth] = [0, undefined];
  }

  private above(sees: number, target: number, grid: Grid): number {
    const { held, gap, warmth = target } = this;
    const [plain, ahead] = [onGrid(target, grid), gap >= AHEAD.from ? AHEAD.by : 0];
    // A room far above its target is opened only to exercise the valve, or to take the heat of a pump that runs.
    const highest = onGrid(Math.max(target, warmth) + gap + OPEN.reach, grid, Math.floor);
    if (held !== undefined && held >= plain && held <= highest && held - sees >= OPEN.kept - HAIR) return held;
    if (plain - sees >= OPEN.fresh + ahead) return plain;
    if (this.warmth === undefined && highest - sees < OPEN.kept) return plain;
    return Math.min(highest, onGrid(Math.max(sees, target + gap) + OPEN.fresh + ahead, grid, Math.ceil));
  }

  private below(sees: number, target: number, grid: Grid): number {
    const { held } = this;
    const [plain, lowest] = [onGrid(target, grid), onGrid(target - SHUT.reach, grid, Math.ceil)];
    if (held !== undefined && held <= plain && held >= lowest && sees - held >= SHUT.kept - HAIR) return held;
    if (sees - plain >= SHUT.fresh) return plain;
    return Math.max(lowest, onGrid(Math.min(sees, target) - SHUT.fresh, grid, Math.floor));
  }
}
