import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../../shared/clock.ts";
import { KachelError } from "../../../shared/errors.ts";

const LONGEST_START = 90 * SECOND;
const LONGEST_STOP = 25 * SECOND;

interface Recipe {
  command: string;
  args: string[];
  options?: SpawnOptions;
  logFile: string;
  /** Gets what it has logged since its start. */
  ready(log: string): boolean | Promise<boolean>;
}

/** One process of the local cluster, which can be stopped and started again. */
export class Daemon {
  private child: ChildProcess | undefined;

  constructor(
    readonly name: string,
    private readonly recipe: Recipe,
  ) {}

  /** Undefined while it does not run. */
  get pid(): number | undefined {
    return this.child?.exitCode === null && this.child.signalCode === null ? this.child.pid : undefined;
  }

  /** Resolves when it is ready. */
  async start(): Promise<void> {
    const { command, args, options, logFile, ready } = this.recipe;
    const file = openSync(logFile, "a");
    const earlier = readFileSync(logFile).length;
    // In a process group of its own, so that Ctrl-C reaches only the launcher, which stops them in order.
    const child = spawn(command, args, { ...options, detached: true, stdio: ["ignore", file, file] });
    closeSync(file);
    this.child = child;
    await once(child, "spawn");
    const abort = (): boolean => child.kill("SIGINT");
    process.once("exit", abort);
    child.once("exit", () => process.off("exit", abort));
    for (const end = performance.now() + LONGEST_START; ; await sleep(100)) {
      const log = readFileSync(logFile).subarray(earlier).toString();
      if (await ready(log)) return;
      if (this.pid === undefined || performance.now() > end) {
        throw new KachelError("NOT_STARTED", `${this.name} did not start. The end of its log:\n${log.slice(-2000)}`);
      }
    }
  }

  /** SIGINT is an orderly stop to all of them. */
  async stop(signal: NodeJS.Signals = "SIGINT"): Promise<void> {
    const { child } = this;
    if (!child || this.pid === undefined) return;
    const timer = setTimeout(() => child.kill("SIGKILL"), LONGEST_STOP);
    child.kill(signal);
    await once(child, "exit");
    clearTimeout(timer);
  }
}
