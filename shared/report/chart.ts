import { DateTime, type DurationLikeObject } from "luxon";
import { DAY, HOUR } from "../clock.ts";
import { round } from "../numbers.ts";
import { type Html, html } from "./html.ts";

const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [960, 56, 24, 10, 26];
const MOST_TIME_TICKS = 10;
const TIME_STEPS = [
  ...[1, 3, 6, 12].map((hours) => ({ step: { hours }, length: hours * HOUR, format: "d LLL HH:mm" })),
  ...[1, 2, 4, 7, 14].map((days) => ({ step: { days }, length: days * DAY, format: "d LLL" })),
  ...[1, 3, 6, 12, 60].map((months) => ({ step: { months }, length: months * 30 * DAY, format: "LLL yyyy" })),
];

export interface Line {
  label: string;
  colour: "blue" | "orange" | "green";
  /** Rising. */
  times: ArrayLike<number>;
  /** NaN breaks the line. */
  values: ArrayLike<number>;
  /** So does a longer time between two values. */
  longestGap?: number;
}

export interface Chart {
  title: string;
  from: number;
  to: number;
  /** Without one, times are labelled as days since `from`. */
  timezone: string | undefined;
  height: number;
  lines: Line[];
  bands: { from: number; to: number; label?: string }[];
}

/** Round values that enclose a range. */
function valueTicks(lowest: number, highest: number, about: number): number[] {
  if (!(highest > lowest))
    return Number.isFinite(lowest) ? valueTicks(lowest - 1, lowest + 1 + Math.abs(lowest), 2) : [0, 1];
  const rough = (highest - lowest) / about;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(lowest / step);
  const length = Math.ceil(highest / step) - first + 1;
  return Array.from({ length }, (_, at) => Number(((first + at) * step).toPrecision(12)));
}

function timeTicks({ from, to, timezone }: Chart): [time: number, label: string][] {
  if (!timezone) {
    const days = valueTicks(0, (to - from) / DAY, MOST_TIME_TICKS).filter((day) => from + day * DAY <= to);
    return days.map((day) => [from + day * DAY, `day ${day}`]);
  }
  const { step, format }: { step: DurationLikeObject; format: string } = TIME_STEPS.find(
    ({ length }) => (to - from) / length <= MOST_TIME_TICKS,
  ) ?? { step: { years: 50 }, format: "yyyy" };
  const ticks: [number, string][] = [];
  const first = DateTime.fromMillis(from, { zone: timezone, locale: "en" }).startOf(step.months ? "year" : "day");
  for (let tick = first; tick.toMillis() <= to; tick = tick.plus(step)) {
    if (tick.toMillis() >= from) ticks.push([tick.toMillis(), tick.toFormat(format)]);
  }
  return ticks;
}

/** Unbroken runs of indexes, keeping the lowest and the highest value in each pixel column, so that no peak is lost. */
function thinned(
  { times, values, longestGap = Number.POSITIVE_INFINITY }: Line,
  x: (time: number) => number,
): number[][] {
  const runs: number[][] = [];
  const columnOf = (at: number): number => Math.floor(x(times[at] as number));
  const joins = (at: number): boolean =>
    Number.isFinite((values[at] as number) + (values[at - 1] as number)) &&
    (times[at] as number) - (times[at - 1] as number) <= longestGap;
  for (let at = 0; at < times.length; at++) {
    if (!Number.isFinite(values[at])) continue;
    if (!joins(at)) runs.push([]);
    let [low, high] = [at, at];
    for (const column = columnOf(at); joins(at + 1) && columnOf(at + 1) === column; ) {
      at++;
      if ((values[at] as number) < (values[low] as number)) low = at;
      if ((values[at] as number) > (values[high] as number)) high = at;
    }
    runs.at(-1)?.push(...new Set([Math.min(low, high), Math.max(low, high)]));
  }
  return runs;
}

/** Lines over time, as inline SVG for a `page`. Charts with the same `from` and `to` line up. */
export function timeChart(chart: Chart): Html {
  const { title, from, to, height, lines, bands } = chart;
  const floor = height - BOTTOM;
  const x = (time: number): number => round(LEFT + ((time - from) / (to - from)) * (WIDTH - LEFT - RIGHT), 1);
  const drawn = lines.map((line) => ({ ...line, runs: thinned(line, x) }));
  const shown = Float64Array.from(
    drawn.flatMap(({ runs, values }) => runs.flat().map((at) => values[at] as number)),
  ).sort();
  const ticks = valueTicks(shown[0] ?? Number.NaN, shown.at(-1) ?? Number.NaN, Math.max(3, height / 50));
  const [lowest, highest] = [ticks[0] as number, ticks.at(-1) as number];
  const y = (value: number): number => round(floor - ((value - lowest) / (highest - lowest)) * (floor - TOP), 1);

  const shading = bands.map(
    (band) => html`<rect class="band" x="${x(band.from)}" y="${TOP}" width="${round(x(band.to) - x(band.from), 1)}"
height="${floor - TOP}"/><text x="${x(band.to) - 6}" y="${TOP + 16}" text-anchor="end">${band.label}</text>`,
  );
  const valueAxis = ticks.map(
    (value) => html`<path class="grid" d="M${LEFT} ${y(value)}H${WIDTH - RIGHT}"/>
<text x="${LEFT - 8}" y="${y(value) + 4}" text-anchor="end">${value}</text>`,
  );
  const timeAxis = timeTicks(chart).map(
    ([time, label]) => html`<path class="grid" d="M${x(time)} ${TOP}V${floor + 4}"/>
<text x="${x(time)}" y="${height - 6}" text-anchor="middle">${label}</text>`,
  );
  const paths = drawn.map(({ runs, times, values, colour }) => {
    const point = (at: number): string => `${x(times[at] as number)} ${y(values[at] as number)}`;
    // The step of no length makes a lone value show as a dot.
    return html`<path class="line ${colour}" d="${runs.map((run) => `M${run.map(point).join(" ")}h0`)}"/>`;
  });
  const legend = lines.map(({ label, colour }) => html`<span><i class="${colour}"></i>${label}</span>`);
  return html`<figure><figcaption><b>${title}</b>${lines.length > 1 ? legend : undefined}</figcaption>
<svg viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="${title}">${[valueAxis, timeAxis, shading, paths]}</svg></figure>`;
}
