import { DAY, MINUTE } from "../../shared/clock.ts";

/** A room's valves, as the guard works them. */
export interface Way {
  /** Whether at least one is known to let water through. */
  readonly open: boolean;
  /** Whether none, and whether any, of them can no longer be worked. */
  readonly lost: boolean;
  readonly troubled: boolean;
  set(open: boolean, restedMilliseconds: number): void;
}

/** The pump runs on after a burn, and needs somewhere to take the heat. */
const OVERRUN = 10 * MINUTE;
/** A valve that stands still for a summer sticks. It is moved a day before the pump is, and long enough for a wax motor. */
const STROKE = { after: 6 * DAY, lasts: 10 * MINUTE };

interface Order {
  open: boolean;
  movedAt: number;
  strokeUntil?: number | undefined;
}

/** Opens and shuts the rooms' valves so that water always has a way while the source runs. `undefined` is a room without any. */
export class Waterways {
  private readonly orders: Order[] = [];
  private ways: readonly (Way | undefined)[] = [];

  /** `stillSince`: when the source last ran, which is the last that is known of the valves after a restart. */
  constructor(private readonly stillSince: number) {}

  /** Whether a room is to get water when the source runs. */
  isOpen(room: number): boolean {
    return !this.ways[room] || this.orderOf(room).open;
  }

  /** Whether it is known to. */
  passes(room: number): boolean {
    const way = this.ways[room];
    return !way || (way.open && this.orderOf(room).open && this.orderOf(room).strokeUntil === undefined);
  }

  /**
   * `wanted` says of each room whether it is to be open, or undefined to leave it. A valve is shut only when another way is
   * known to be open, or the pump has stopped. `rested` is the time since the source ran, and `calling` that it is to run.
   */
  order(
    ways: readonly (Way | undefined)[],
    wanted: readonly (boolean | undefined)[],
    { monotonic, rested, calling }: { monotonic: number; rested: number; calling: boolean },
  ): void {
    this.ways = ways;
    const mayShut = rested >= OVERRUN || ways.some((_, room) => wanted[room] !== false && this.passes(room));
    ways.forEach((way, room) => {
      if (!way) return;
      const order = this.orderOf(room);
      const open = wanted[room] === false && !mayShut ? order.open : (wanted[room] ?? order.open);
      if (open !== order.open) [order.open, order.movedAt] = [open, monotonic];
      if (monotonic >= (order.strokeUntil ?? Number.POSITIVE_INFINITY) - STROKE.lasts) order.movedAt = monotonic;
      if (calling || monotonic >= (order.strokeUntil ?? Number.POSITIVE_INFINITY)) order.strokeUntil = undefined;
      else if (rested >= OVERRUN && monotonic - order.movedAt >= STROKE.after)
        order.strokeUntil ??= monotonic + 2 * STROKE.lasts;
      const { strokeUntil } = order;
      if (strokeUntil === undefined) way.set(open, calling ? 0 : rested);
      else way.set(strokeUntil - monotonic > STROKE.lasts ? !open : open, 0);
    });
  }

  private orderOf(room: number): Order {
    this.orders[room] ??= { open: true, movedAt: this.stillSince };
    return this.orders[room];
  }
}
