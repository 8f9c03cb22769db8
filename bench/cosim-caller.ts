import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { BINARY } from "../deploy/cluster/local/cluster.ts";
import type { Forecast } from "../edge/devices.ts";
import { iso } from "../shared/clock.ts";
import type { Prices } from "../shared/control/prices.ts";

interface Reply {
  boiler: boolean;
  target: number;
  flow?: number;
  valves?: Record<string, number>;
}

/** Calls the built `cosim`. Each line awaits its reply. Forecast and prices are sent when they change. */
export class CosimCaller {
  private readonly child = spawn(process.execPath, [BINARY, "cosim"], { stdio: ["pipe", "pipe", "inherit"] });
  private readonly replies = createInterface(this.child.stdout)[Symbol.asyncIterator]();
  private readonly sent = new WeakSet<object>();

  async ask(line: object, hours?: Forecast, known?: Prices): Promise<Reply> {
    const forecast = this.once(hours)?.map(({ at, celsius, sun }) => ({ time: iso(at), outside: celsius, sun }));
    const prices = this.once(known)?.map(({ from, to, price }) => ({ from: iso(from), to: iso(to), price }));
    this.child.stdin.write(`${JSON.stringify({ ...line, forecast, prices })}\n`);
    return JSON.parse((await this.replies.next()).value);
  }

  end(): void {
    this.child.stdin.end();
  }

  private once<T extends object>(value: T | undefined): T | undefined {
    return value && !this.sent.has(value) && this.sent.add(value) ? value : undefined;
  }
}
