import type { Valve, ValveOrder, ValveState } from "../../edge/devices.ts";
import { Feed } from "../../edge/rooms/valves/feed.ts";
import { Passage } from "../../edge/rooms/valves/passage.ts";
import { SetPoint } from "../../edge/rooms/valves/set-point.ts";
import type { Clock } from "../../shared/clock.ts";
import { Head } from "../../sim/lived/head.ts";

const SET_POINTS = { lowest: 5, highest: 35, step: 0.5 };
const INLET = { key: "fed", mirrored: false, grid: { lowest: 0, highest: 50, step: 0.1 }, scale: 1 };

/** The driver's choice of set point and feed, before a simulated head, with no radio between them. */
export class SetPointValve implements Valve {
  readonly name = "valve";
  readonly head = new Head();
  /** What the head reads by itself. */
  own = Number.NaN;
  private readonly setPoint = new SetPoint();
  private readonly feed = new Feed();
  private readonly passage = new Passage();

  constructor(
    private readonly clock: Clock,
    private readonly fed: boolean,
  ) {}

  set(order: ValveOrder): void {
    const [now, { inside }] = [this.clock.monotonic(), order];
    if (this.fed && inside !== null) this.feed.next(inside, INLET, { used: true, idle: false }, now);
    const seen = this.feed.celsius ?? this.own;
    this.head.regulate(this.setPoint.choose(order, seen, SET_POINTS), seen);
    this.passage.see(this.head.position > 0 ? undefined : "It is shut.", now);
  }

  state(): ValveState {
    return { open: this.passage.isOpen(this.clock.monotonic()) };
  }
}
