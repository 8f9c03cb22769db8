import { SECOND } from "../../shared/clock.ts";
import { round } from "../../shared/numbers.ts";
import { RUN_SECONDS } from "../../shared/pattern.ts";
import type { Run } from "../../shared/records.ts";
import { CLASSIC_MARGIN_KELVIN } from "./classic.ts";
import type { RunPlan } from "./controller.ts";

interface OpenRun {
  run: Run;
  startedAt: number;
}

export interface Observation {
  monotonic: number;
  inside: number | null;
  target: number;
  /** The relay from this step on. */
  on: boolean;
}

/** Records what the relay and the room really do during each run. */
export class RunLog {
  private open: OpenRun[] = [];
  private last: Observation | undefined;

  constructor(private readonly emit: (run: Run) => void) {}

  observe(observation: Observation, begin?: RunPlan & { startedAt: number }): void {
    for (const open of this.open) this.extend(open, observation);
    this.close("complete", ({ run }) => run.seconds >= RUN_SECONDS);
    const { target } = observation;
    if (target !== this.last?.target) this.close("target-changed", ({ run }) => run.target !== target);
    if (begin) {
      const run: Run = {
        kind: "run",
        ...begin,
        ended: "complete",
        seconds: 0,
        overshoot: false,
        burns: [],
        readings: [],
      };
      const open = { run, startedAt: observation.monotonic };
      this.extend(open, observation);
      this.open.push(open);
    }
    this.last = observation;
  }

  interrupt(): void {
    this.close("interrupted", () => true);
  }

  private extend({ run, startedAt }: OpenRun, { monotonic, inside }: Observation): void {
    const second = Math.round((monotonic - startedAt) / SECOND);
    if (this.last?.on && second > run.seconds) {
      const burn = run.burns.at(-1);
      if (burn?.to === run.seconds) burn.to = second;
      else run.burns.push({ from: run.seconds, to: second });
    }
    run.seconds = second;
    if (inside === null) return;
    if (second <= RUN_SECONDS && inside >= run.target + CLASSIC_MARGIN_KELVIN) run.overshoot = true;
    const lastMinute = Math.floor((run.readings.at(-1)?.[0] ?? -60) / 60);
    if (Math.floor(second / 60) > lastMinute) run.readings.push([second, round(inside, 3)]);
  }

  private close(ended: Run["ended"], applies: (open: OpenRun) => boolean): void {
    for (const { run } of this.open.filter(applies)) this.emit({ ...run, ended });
    this.open = this.open.filter((open) => !applies(open));
  }
}
