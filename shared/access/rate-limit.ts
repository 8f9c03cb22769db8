import { type Clock, MINUTE } from "../clock.ts";

/** Past this the oldest half is forgotten, so that ever new addresses cannot fill the memory. */
const MAX_KEYS = 50_000;

/** A token bucket for each key: a minute's allowance may be spent at once, and comes back evenly. */
export class RateLimit {
  /** When each key's bucket is full again. Keys that rest for a minute or two fall out of both maps. */
  private recent = new Map<string, number>();
  private older = new Map<string, number>();
  private turnedAt = 0;

  constructor(
    private readonly perMinute: number,
    private readonly clock: Clock,
  ) {}

  /** Spends `amount` and returns 0, or spends nothing and returns the milliseconds to wait. */
  take(key: string, amount = 1): number {
    const now = this.clock.monotonic();
    if (now - this.turnedAt > MINUTE || this.recent.size >= MAX_KEYS) {
      [this.older, this.recent, this.turnedAt] = [this.recent, new Map(), now];
    }
    const fullAt = Math.max(now, this.recent.get(key) ?? this.older.get(key) ?? now);
    const next = fullAt + (amount * MINUTE) / this.perMinute;
    const wait = Math.max(0, Math.round(next - now - MINUTE));
    this.recent.set(key, wait > 0 ? fullAt : next);
    return wait;
  }

  giveBack(key: string): void {
    this.take(key, -1);
  }
}
