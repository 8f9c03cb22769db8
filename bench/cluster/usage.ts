import { readdirSync, readFileSync } from "node:fs";
import { sum } from "../../shared/numbers.ts";

export interface Running {
  name: string;
  pid: number | undefined;
}

export const DRIVER: Running = { name: "load driver", pid: process.pid };
/** Linux's USER_HZ. */
const TICKS_A_SECOND = 100;

function statOf(pid: string): number[] {
  try {
    return readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ")
      .map(Number);
  } catch {
    return [];
  }
}

/** PostgreSQL works in its children, living and ended. */
function cpuSecondsOf({ name, pid }: Running): number {
  const own = statOf(String(pid));
  if (name !== "postgres") return sum(own.slice(11, 13)) / TICKS_A_SECOND;
  const others = readdirSync("/proc").filter((entry) => /^\d+$/.test(entry));
  const children = others.map(statOf).filter((stat) => stat[1] === pid);
  return sum([own, ...children].flatMap((stat) => stat.slice(11, 15))) / TICKS_A_SECOND;
}

/** Gives a function that says how many CPU seconds each process has used since. */
export function watchCpu(processes: Running[]): () => Record<string, number> {
  const before = processes.map(cpuSecondsOf);
  return () => Object.fromEntries(processes.map((one, index) => [one.name, cpuSecondsOf(one) - (before[index] ?? 0)]));
}

export function describeCpu(seconds: Record<string, number>): string {
  const parts = Object.entries(seconds).map(([name, value]) => `${name} ${value.toFixed(1)}`);
  return `    CPU seconds: ${parts.join(", ")}; together ${sum(Object.values(seconds)).toFixed(1)}`;
}

export function megabytesOf({ pid }: Running): number {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}

export const whole = (value: number): string => Math.round(value).toLocaleString("en");
