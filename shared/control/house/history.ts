import { HOUR, SECOND } from "../../clock.ts";
import { mean } from "../../numbers.ts";
import { SAMPLE_SECONDS, type Sample } from "../../wire/records.ts";
import { ASSUMED_OUTSIDE_CELSIUS } from "../../wire/scenario-set.ts";

export const STEP_MINUTES = SAMPLE_SECONDS / 60;
export const STEP = SAMPLE_SECONDS * SECOND;
export const STEPS_AN_HOUR = HOUR / STEP;

/** A house's record in steps of five minutes. It begins at a reading. */
export interface History {
  start: number;
  /** The reading at the beginning of each step; NaN where there is none. */
  inside: Float64Array;
  /** Means over each step. Gaps in the outside temperature are filled. */
  outside: Float64Array;
  duty: Float64Array;
  /** From a source that takes a flow temperature, as in a sample. `duty` is then its flame. */
  reported?: Record<"flow" | "floored" | "hotWater" | "watts", Float64Array>;
  /** In W/m²; NaN where it is unknown. */
  sun?: Float64Array;
  /** The mean temperature of the other rooms; NaN where it is unknown. */
  others?: Float64Array;
  /** For a sensor that reports on change: where it was silent, its last report and threshold, and else NaN. */
  silence?: { reported: Float64Array; within: Float64Array; every: number };
  /** The usual number of steps between two readings. */
  readEvery: number;
  /** Whether the outside temperature was mostly measured. */
  outsideKnown: boolean;
}

/** An open window is noticed late, and afterwards the room takes a while to behave again. */
const UNNOTICED_STEPS = 2;
const RECOVERY_STEPS = STEPS_AN_HOUR;

/** Fills NaN by straight lines between the known values, and holds the first and last. */
export function fillGaps(values: Float64Array, fallback: number): Float64Array {
  let known = -1;
  values.forEach((value, index) => {
    if (Number.isNaN(value)) return;
    const before = known < 0 ? value : (values[known] as number);
    for (let at = known + 1; at < index; at++)
      values[at] = before + ((value - before) * (at - known)) / (index - known);
    known = index;
  });
  return values.fill(values[known] ?? fallback, known + 1);
}

/** A reading that stays within this has not moved. */
export const FLICKER_KELVIN = 0.15;

/** A reading that stood still until it was given up was false, or merely held, for all that time. */
function dropStandstills(means: Float64Array, blind: readonly number[]): void {
  for (const end of blind) {
    let from = end - 1;
    while (from > 0 && Math.abs((means[from - 1] as number) - (means[end - 1] as number)) <= FLICKER_KELVIN) from--;
    // The sample before it holds the step to that value.
    if (end - from > (means[end - 2] === means[end - 1] ? 1 : STEPS_AN_HOUR))
      means.fill(Number.NaN, Math.max(1, from - 1), end);
  }
}

export function ofLatestSource(samples: readonly Sample[]): readonly Sample[] {
  const modulates = samples.at(-1)?.flame !== undefined;
  return samples.slice(samples.findLastIndex(({ flame }) => (flame !== undefined) !== modulates) + 1);
}

/**
 * Lays samples, oldest first, on the grid; undefined when none has a reading. A gap means that the edge
 * was down, and so the boiler off. Those from before a change between switching and modulating are left out.
 */
export function historyOf(all: readonly Sample[], usualOutside = ASSUMED_OUTSIDE_CELSIUS): History | undefined {
  const samples = ofLatestSource(all);
  const used = samples.slice(samples.findIndex((sample) => sample.inside !== null && !sample.disturbed));
  const [first, last] = [used[0], used.at(-1)];
  if (!first || !last || first.inside === null || first.disturbed) return undefined;
  const indexOf = (sample: Sample): number => Math.round((sample.startedAt - first.startedAt) / STEP);
  const column = (): Float64Array => new Float64Array(indexOf(last) + 1).fill(Number.NaN);
  const [means, outside, sun, heard, within, duty] = [
    column(),
    column(),
    column(),
    column(),
    column(),
    column().fill(0),
  ];
  const others = last.others === undefined ? undefined : column();
  const fired = last.flame !== undefined && {
    flow: column(),
    floored: column().fill(0),
    hotWater: column().fill(0),
    watts: column(),
  };
  let trustedFrom = 0;
  for (const sample of used) {
    const index = indexOf(sample);
    if (sample.disturbed) {
      trustedFrom = index + 1 + RECOVERY_STEPS;
      means.fill(Number.NaN, Math.max(1, index - UNNOTICED_STEPS), index);
    }
    means[index] = index >= trustedFrom ? (sample.inside ?? Number.NaN) : Number.NaN;
    outside[index] = sample.outside ?? Number.NaN;
    [sun[index], heard[index], within[index]] = [
      sample.sun ?? Number.NaN,
      sample.heard ?? Number.NaN,
      sample.within ?? Number.NaN,
    ];
    if (others) others[index] = sample.others ?? Number.NaN;
    duty[index] = sample.flame ?? sample.duty;
    if (!fired) continue;
    [fired.flow[index], fired.watts[index]] = [sample.flow ?? Number.NaN, sample.watts ?? Number.NaN];
    [fired.floored[index], fired.hotWater[index]] = [sample.floored ?? 0, sample.hotWater ?? 0];
  }
  dropStandstills(means, used.filter(({ inside }) => inside === null).map(indexOf));
  const usual = means.map((value, index) => (value + (means[index - 1] ?? value)) / 2);
  const held = (index: number): boolean =>
    index > 0 && !Number.isNaN((within[index] as number) + (usual[index] as number));
  const inside = usual.map((value, index) => (held(index) ? (heard[index] as number) : value));
  const reported = usual.map((value, index) => (held(index) && Number.isNaN(heard[index]) ? value : Number.NaN));
  const [reports, silences] = [inside, reported].map((steps) => steps.filter(Number.isFinite).length) as [
    number,
    number,
  ];
  return {
    start: first.startedAt,
    inside,
    ...(sun.some(Number.isFinite) && { sun }),
    ...(others && { others }),
    ...(silences > 0 && { silence: { reported, within, every: Math.round(1 + silences / reports) } }),
    outside: fillGaps(outside, usualOutside),
    duty,
    ...(fired && { reported: fired }),
    readEvery: 1,
    outsideKnown: mean(used.map((sample) => Number(sample.outside !== null))) > 0.5,
  };
}

/** The steps from `from`, which must have a reading, up to `to`. */
export function partOf(history: History, from: number, to?: number): History {
  const { start, inside, outside, duty, sun, others, silence, reported } = history;
  const columns = {
    inside: inside.subarray(from, to),
    outside: outside.subarray(from, to),
    duty: duty.subarray(from, to),
    sun: sun?.subarray(from, to),
    others: others?.subarray(from, to),
    reported: reported && {
      flow: reported.flow.subarray(from, to),
      floored: reported.floored.subarray(from, to),
      hotWater: reported.hotWater.subarray(from, to),
      watts: reported.watts.subarray(from, to),
    },
    silence: silence && {
      ...silence,
      reported: silence.reported.subarray(from, to),
      within: silence.within.subarray(from, to),
    },
  };
  return { ...history, start: start + from * STEP, ...columns };
}
