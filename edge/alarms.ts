import { EventEmitter } from "node:events";
import type { AlarmCode } from "../shared/alarms.ts";

/** The active alarms. `change` fires when one is raised or cleared. */
export class Alarms extends EventEmitter<{ change: [code: AlarmCode, active: boolean] }> {
  /** A new array at every change, so a holder of the old one keeps what it saw. */
  active: readonly AlarmCode[] = [];

  set(code: AlarmCode, active: boolean): void {
    if (this.active.includes(code) === active) return;
    this.active = active ? [...this.active, code] : this.active.filter((other) => other !== code);
    this.emit("change", code, active);
  }
}
