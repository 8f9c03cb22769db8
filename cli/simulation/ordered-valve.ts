import type { Valve, ValveOrder, ValveState } from "../../edge/devices.ts";

/** A valve that takes a position, and has reached it by the next step. */
export class OrderedValve implements Valve {
  readonly name = "valve";
  private open = true;

  set({ open }: ValveOrder): void {
    this.open = open;
  }

  state(): ValveState {
    return { open: this.open };
  }
}
