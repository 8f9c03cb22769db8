import { textOf } from "../../boiler/network/dialect.ts";
import type { Line } from "./line.ts";
import { isMet, Setting, type Wish } from "./setting.ts";

/** Keeps a valve's keys at what is wished of them. A key that is no longer wished is left as it is. */
export class Keeper {
  private entries = new Map<string, { wish: Wish; setting: Setting }>();

  constructor(private readonly line: Line) {}

  /** Sends what is due, and returns what it wrote. An `eager` write is read back at once. */
  keep(wishes: readonly Wish[], now: number, eager = false): Wish[] {
    const { entries, line } = this;
    this.entries = new Map(
      wishes.map((wish) => [wish.key, { wish, setting: entries.get(wish.key)?.setting ?? new Setting() }]),
    );
    const written: Wish[] = [];
    for (const [key, { wish, setting }] of this.entries) {
      const action = setting.step(wish, line.report?.[key], now);
      if (action === "write") {
        line.write(key, wish.value);
        written.push(wish);
      }
      if (action === "ask" || (action && eager)) line.ask([key]);
    }
    return written;
  }

  /** Whether the valve has all of these, and nothing else is on its way to them. */
  has(wishes: readonly Wish[]): boolean {
    return wishes.every(
      (wish) => this.entries.get(wish.key)?.setting.kept && isMet(wish, this.line.report?.[wish.key]),
    );
  }

  underWay(key: string): Wish["value"] | undefined {
    return this.entries.get(key)?.setting.underWay;
  }

  hurry(): void {
    for (const { setting } of this.entries.values()) setting.hurry();
  }

  /** What the valve has refused for too long, as a sentence. */
  refusal(now: number, excused: string | undefined): string | undefined {
    for (const [key, { wish, setting }] of this.entries) {
      if (key === excused || !setting.refused(now)) continue;
      const reported = textOf(JSON.stringify(this.line.report?.[key])) ?? "nothing";
      return `It reports ${reported} for ${key}, and does not take ${wish.value}. Check its firmware, and that nothing else sets it.`;
    }
    return undefined;
  }
}
