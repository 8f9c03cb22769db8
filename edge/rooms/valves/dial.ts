import { DAY, HOUR, MINUTE, SECOND } from "../../../shared/clock.ts";
import { RETRY_AFTER } from "./setting.ts";

/** How long a value may still come back once the valve has reported the last write: again, or for the first time. */
const ECHOES = { again: 10 * MINUTE, first: HOUR };
/** zigbee2mqtt keeps a write for a valve that sleeps. */
const QUEUED = DAY;
/** The dial passes other values on its way, and a change of mode may be reported just after its set point. */
const AT_REST = 5 * SECOND;
/** So that the number does not jump under the owner's fingers. */
const HANDS_OFF = 30 * SECOND;

interface Own {
  celsius: number;
  until: number;
  reported: boolean;
}

const isRounded = (written: number, reported: number): boolean =>
  Number.isInteger(reported) && Math.abs(written - reported) === 0.5;

/** Tells a turn of a valve's dial from Kachel's own writes coming back. In doubt, it is no turn. */
export class Dial {
  /** Whether the valve has shown that it takes only whole degrees. */
  coarse = false;
  private shown: number | undefined;
  private own: Own[] = [];
  private last: { from: number; to: number; at: number; tries: number } | undefined;
  private quietUntil = Number.NEGATIVE_INFINITY;
  private turned: number | undefined;
  private turnedAt = Number.NEGATIVE_INFINITY;

  wrote(celsius: number, now: number): void {
    const { shown, last } = this;
    const tries = last?.to === celsius ? last.tries + 1 : 1;
    if (shown !== undefined && tries > 2 && isRounded(celsius, shown)) this.coarse = true;
    this.own = this.own.filter((own) => own.until > now && own.celsius !== celsius && own.celsius !== shown);
    this.own.push({ celsius, until: now + QUEUED, reported: false });
    if (shown !== undefined) this.own.push({ celsius: shown, until: now + QUEUED, reported: true });
    this.last = { from: shown ?? celsius, to: celsius, at: now, tries };
  }

  /** For when the set point may change without a hand. The next report is only a start. */
  hush(now: number): void {
    [this.shown, this.turned, this.quietUntil] = [undefined, undefined, now + RETRY_AFTER];
  }

  hear(celsius: number, now: number): void {
    const { shown, last } = this;
    this.shown = celsius;
    const live = this.own.filter(({ until }) => until > now);
    const [changed, echoes] = [shown !== celsius, live.filter((own) => own.celsius === celsius)];
    const rounded = changed ? live.filter((own) => own.celsius === last?.to && isRounded(own.celsius, celsius)) : [];
    for (const own of [...echoes, ...rounded]) own.reported = true;
    if (celsius === last?.to || rounded.length > 0) {
      for (const own of live) own.until = Math.min(own.until, now + (own.reported ? ECHOES.again : ECHOES.first));
    }
    if (shown === undefined || !changed) return;
    this.coarse ||= rounded.length > 0;
    const isOwn = live.some((own) => own.celsius === celsius || isRounded(own.celsius, celsius));
    // A valve with a limit of its own stops short of what was written.
    const short = last && now - last.at < RETRY_AFTER && (celsius - last.from) * (celsius - last.to) < 0;
    if (!isOwn && !short && now >= this.quietUntil) [this.turned, this.turnedAt] = [celsius, now];
  }

  /** The valve was switched off, which is a wish for `lowest` unless a write may have done it. */
  switchedOff(lowest: number, now: number): void {
    const byHand =
      now >= this.quietUntil && this.shown !== undefined && !(this.last && now - this.last.at < RETRY_AFTER);
    if (byHand) [this.turned, this.turnedAt] = [lowest, now];
  }

  inHand(now: number): boolean {
    return now - this.turnedAt < HANDS_OFF;
  }

  take(now: number): number | undefined {
    if (now - this.turnedAt < AT_REST) return undefined;
    const { turned } = this;
    this.turned = undefined;
    return turned;
  }
}
