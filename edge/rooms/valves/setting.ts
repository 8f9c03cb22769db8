import { MINUTE, SECOND } from "../../../shared/clock.ts";

/** A value that one of a valve's keys is to have. */
export interface Wish {
  key: string;
  value: string | number | boolean;
  /** Which other values will do. */
  serves?: (reported: unknown) => boolean;
  /** Whether some valves never report the key. Then one write counts. */
  mute?: boolean;
  /** It is written again after so long, even if the valve has it. */
  lasts?: number | undefined;
}

export function isMet({ value, serves, mute }: Wish, reported: unknown): boolean {
  return reported === undefined ? mute === true : reported === value || serves?.(reported) === true;
}

/** A valve sleeps between its polls, some for a minute or more. */
export const RETRY_AFTER = 2 * MINUTE;
export const GIVEN_UP_AFTER = 10 * MINUTE;
const QUICK_TRIES = 5;
const SLOW_RETRY = 30 * MINUTE;
const ASK_AFTER = 2 * SECOND;

/** Brings one key to its value with as few writes as it can: one at a time, and ever fewer to a valve that resists. */
export class Setting {
  /** Whether the valve has the wished value, and no other is on its way. */
  kept = false;
  private sent: { value: Wish["value"]; at: number; answered: boolean; asked: boolean } | undefined;
  private tries = 0;
  private urgent = false;
  private differsSince: number | undefined;

  /** What was written, until the valve reports it or the wait is over. */
  get underWay(): Wish["value"] | undefined {
    return this.sent?.answered === false ? this.sent.value : undefined;
  }

  refused(now: number): boolean {
    return now - (this.differsSince ?? now) >= GIVEN_UP_AFTER;
  }

  /** The next write, if one is needed, waits for nothing. */
  hurry(): void {
    this.urgent = true;
  }

  /** What to send now. */
  step(wish: Wish, reported: unknown, now: number): "write" | "ask" | undefined {
    const { sent, urgent } = this;
    const [same, age] = [sent?.value === wish.value, sent ? now - sent.at : Number.POSITIVE_INFINITY];
    if (sent && (reported === sent.value || age >= RETRY_AFTER)) sent.answered = true;
    const has = isMet(wish, reported) && (same || reported !== undefined);
    const waiting = this.underWay !== undefined;
    this.kept = has && (same || (!waiting && wish.lasts === undefined));
    this.differsSince = has ? undefined : (this.differsSince ?? now);
    this.urgent = false;
    if (urgent || !same || (has && age >= GIVEN_UP_AFTER)) this.tries = 0;

    const pause = this.tries === 0 ? 0 : this.tries < QUICK_TRIES ? RETRY_AFTER : SLOW_RETRY;
    const due = this.kept ? wish.lasts !== undefined && age >= wish.lasts : age >= pause;
    if (due && (urgent || !waiting)) {
      this.sent = { value: wish.value, at: now, answered: false, asked: false };
      if (!this.kept) this.tries++;
      return "write";
    }
    if (!sent || !waiting || sent.asked || age < ASK_AFTER) return undefined;
    sent.asked = true;
    return "ask";
  }
}
