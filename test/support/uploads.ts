import { MINUTE } from "../../shared/clock.ts";
import { type EdgeRecord, type Run, recordOfRoom } from "../../shared/wire/records.ts";
import type { ScenarioSet } from "../../shared/wire/scenario-set.ts";

export const START = Date.UTC(2027, 0, 4);

/** A reading every minute from 0 to `minutes`. */
export function readingsOf(insideAt: (minute: number) => number, minutes = 60): Run["readings"] {
  return Array.from({ length: minutes + 1 }, (_, minute) => [minute * 60, insideAt(minute)]);
}

export function aRun(changes: Partial<Run> = {}): Run {
  return {
    kind: "run",
    startedAt: START,
    strategy: "classic",
    setVersion: 0,
    target: 20,
    tempdif: 0.5,
    outtempdif: 15,
    pattern: [5, 0, 0, 0, 0, 0],
    alternative: false,
    conditions: { comfort: 0.5, thrift: 0, surplus: 0, minOnSeconds: 180, minOffSeconds: 180 },
    cycleSeconds: null,
    ended: "complete",
    seconds: 3600,
    overshoot: false,
    burns: [{ from: 0, to: 300 }],
    readings: readingsOf((minute) => (minute < 20 ? 19.5 : 20.125)),
    ...changes,
  };
}

export function aSample(changes = {}) {
  const values = { inside: 19.5, outside: 4, target: 20, duty: 0.4, starts: 1, disturbed: false };
  return { kind: "sample" as const, startedAt: START, ...values, ...changes };
}

export function uploadOf(records: unknown[], firstSeq = 1) {
  return JSON.stringify({ v: 1, records: records.map((record, i) => ({ stream: "s", seq: firstSeq + i, record })) });
}

/** A sample, a run and a plug's reading for each step, at times of their own in the past. */
export function recordsOf(from: number, to: number): EdgeRecord[] {
  return Array.from({ length: to - from }, (_, index): EdgeRecord[] => {
    const startedAt = Date.UTC(2025, 0, 1) + (from + index) * 5 * MINUTE;
    return [
      aSample({ startedAt }),
      aRun({ startedAt }),
      { kind: "plugs", startedAt, plugs: [{ name: "Washer", watts: [[startedAt, 80]], kilowattHours: [] }] },
    ];
  }).flat();
}

/** The samples and runs of those steps in another room, whose runs burned for so many minutes. */
export function roomRecordsOf(room: string, minutes: number, from: number, to: number): EdgeRecord[] {
  const burned = { pattern: [minutes, 0, 0, 0, 0, 0], burns: [{ from: 0, to: 60 * minutes }] };
  return recordsOf(from, to)
    .filter((record) => record.kind === "run" || record.kind === "sample")
    .map((record) => recordOfRoom(room, record.kind === "run" ? { ...record, ...burned } : record));
}

/** The burn that a set has learned from such runs. */
export const learnedMinutes = (set?: ScenarioSet): number | undefined =>
  set?.groups.find(({ best }) => best.runs > 0)?.best.pattern[0];
