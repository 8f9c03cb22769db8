import { HOUR } from "../clock.ts";
import type { WrittenDate } from "./dates.ts";
import type { DateOrder } from "./table.ts";

/** Rows this close are one run of readings. */
const CLOSE = 6 * HOUR;
const MAX_CHANGES = 10_000;

/** Where every date can be read in two orders, the way that the rows follow one another may still rule one out. */
export class DateSequence {
  private readonly changes: { from: WrittenDate; to: WrittenDate; clockShift: number }[] = [];
  private last: { line: number; date: WrittenDate; clock: number } | undefined;

  /** Rows that were seen before are ignored. */
  add(line: number, date: WrittenDate, clock: number): void {
    const { last } = this;
    if (last && line < last.line) return;
    if (last && last.date.text !== date.text && this.changes.length < MAX_CHANGES) {
      this.changes.push({ from: last.date, to: date, clockShift: clock - last.clock });
    }
    this.last = { line, date, clock };
  }

  /** The only order in which the rows run on through the night, keep their direction, or keep their pace. */
  provenAmong(orders: readonly DateOrder[]): DateOrder | undefined {
    const readings = orders.map((order) => {
      const steps = this.changes.map(({ from, to }) => to.midnight[order] - from.midnight[order]);
      const sizes = steps.map(Math.abs).filter(Boolean);
      const back = steps.filter((step) => step < 0).length;
      return {
        order,
        nights: this.changes.filter(
          ({ clockShift }, at) => steps[at] && Math.abs((steps[at] as number) + clockShift) <= CLOSE,
        ).length,
        turns: Math.min(back, sizes.length - back),
        unevenness: sizes.length < 6 ? Number.NaN : Math.max(...sizes) / Math.min(...sizes),
      };
    });
    type Reading = (typeof readings)[number];
    const tests: ((one: Reading, other: Reading) => boolean)[] = [
      (one, other) => one.nights > 2 * other.nights,
      (one, other) => other.turns >= 2 + 3 * one.turns,
      (one, other) => one.unevenness < 2.5 && other.unevenness > 10,
    ];
    const winners = tests.map((beats) =>
      readings.find((one) => readings.every((other) => other === one || beats(one, other))),
    );
    return winners.find(Boolean)?.order;
  }
}
