import type { Way } from "../../boiler/waterways.ts";
import type { Valve, ValveOrder, ValveState } from "../../devices.ts";

/** All of one room's valves, which open and shut together. */
export class RoomValves implements Way {
  states: (ValveState & { name: string })[] = [];
  /** For those that regulate by themselves. */
  room: Pick<ValveOrder, "target" | "inside"> | undefined;

  constructor(private readonly valves: readonly Valve[]) {}

  get open(): boolean {
    return this.states.some(({ open, problem }) => open && problem === undefined);
  }

  get lost(): boolean {
    return this.states.every(({ problem }) => problem !== undefined);
  }

  get troubled(): boolean {
    return this.states.some(({ problem }) => problem !== undefined);
  }

  /** Once a step, before anything is decided. */
  look(): void {
    this.states = this.valves.map((valve) => ({ name: valve.name, ...valve.state() }));
  }

  /** What a dial was turned to since the last call. */
  takeDial(): number | undefined {
    return this.valves.map((valve) => valve.takeDial?.()).findLast((celsius) => celsius !== undefined);
  }

  set(open: boolean, restedMilliseconds: number): void {
    const { room } = this;
    if (room) for (const valve of this.valves) valve.set({ open, restedMilliseconds, ...room });
  }
}
