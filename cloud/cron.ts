import { Cron } from "croner";

/** Gives the first moment after `now` that a cron expression names, in UTC; Infinity if there is none. */
export type Timetable = (now: number) => number;

/** Throws on a bad expression. Without a callback, croner starts no timer. */
export function parseCron(expression: string): Timetable {
  // croner would take a text with a colon for a date.
  if (expression.includes(":")) throw new Error("this is a time, not a cron expression");
  const cron = new Cron(expression, { utcOffset: 0, mode: "5-or-6-parts" });
  return (now) => cron.nextRun(new Date(now))?.getTime() ?? Number.POSITIVE_INFINITY;
}
