import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import type { Command } from "commander";
import { SECOND } from "../shared/clock.ts";
import { Lifetime } from "../shared/lifetime.ts";
import type { Log } from "../shared/log.ts";
import { startOnPi } from "./edge.ts";
import { serve, surroundingsOf } from "./service.ts";
import type { Settings } from "./settings/schema.ts";

const RESTART_AFTER = 10 * SECOND;

/** The back end in a process of its own, so that neither its work nor its crash can hold up the control loop. */
class BackEnd {
  private child: ChildProcess | undefined;
  private restart: NodeJS.Timeout | undefined;

  constructor(
    private readonly args: string[],
    private readonly log: Log,
  ) {}

  start(): void {
    this.child = fork(new URL("./main.js", import.meta.url), this.args);
    this.child.on("error", (error) => this.log.error({ reason: error.message }, "cannot run the back end"));
    this.child.once("close", (code, signal) => {
      this.child = undefined;
      this.log.error({ code, signal }, "the back end stopped; heating goes on, and it will be started again");
      this.restart = setTimeout(() => this.start(), RESTART_AFTER);
    });
  }

  async stop(): Promise<void> {
    clearTimeout(this.restart);
    if (this.child?.removeAllListeners("close").kill()) await once(this.child, "close");
  }
}

export function runHome(settings: Settings, command: Command): Promise<void> {
  const { config } = command.optsWithGlobals<{ config?: string }>();
  const { host, port } = settings.cloud.listen;
  const local = ["0.0.0.0", "::"].includes(host) ? "127.0.0.1" : host;
  const broker = settings.cloud.broker ?? { url: `mqtt://${local.includes(":") ? `[${local}]` : local}:${port}` };
  return serve(() =>
    Lifetime.start(async (life) => {
      const surroundings = surroundingsOf(settings);
      const backEnd = new BackEnd(["cloud", ...(config ? ["--config", config] : [])], surroundings.log);
      life.own(backEnd, () => backEnd.stop()).start();
      return life.own(await startOnPi({ ...settings, broker }, surroundings), (edge) => edge.stop());
    }),
  );
}
