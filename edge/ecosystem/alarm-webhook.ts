import { ALARMS, type AlarmCode } from "../../shared/alarms.ts";
import { DAY, HOUR, MINUTE } from "../../shared/clock.ts";
import { messageOf } from "../../shared/errors.ts";
import { type Notice, sendWebhook, type WebhookSettings } from "../../shared/webhook.ts";
import type { EdgeContext } from "../context.ts";

/** How long an alarm must stay away to be told as cleared: at first, and when it has come back within a day. */
const CALM = 5 * MINUTE;
const CALM_AFTER_RETURN = 6 * HOUR;
/** A notice that could not be delivered outlasts half a day without a network. */
const RETRY_AFTER = 15 * MINUTE;
const MOST_ROUNDS = 48;

const URGENT: readonly AlarmCode[] = ["FROST", "NO_HEAT", "RELAY_FAILED"];

interface Episode {
  code: AlarmCode;
  calm: number;
  clearedAt: number | undefined;
  told: boolean;
  rounds: number;
  retryAt: number;
}

function noticeOf(home: string, code: AlarmCode, raised: boolean): Notice {
  const { title, advice } = ALARMS[code];
  const tags = [raised ? "warning" : "white_check_mark", code, home];
  if (!raised) return { title: `Cleared: ${title}`, message: "The alarm has ended.", priority: "low", tags };
  return { title, message: advice, priority: URGENT.includes(code) ? "urgent" : "high", tags };
}

/** Tells of each episode twice: when the alarm is raised, and when it has stayed away. Flapping is one episode. */
export function startAlarmWebhook(webhook: WebhookSettings, context: EdgeContext): void {
  const { settings, clock, log, life, events } = context;
  const { alarms } = context.thermostat;
  const { signal } = life.own(new AbortController(), (controller) => controller.abort());
  const episodes = new Map<AlarmCode, Episode>();
  const endedAt = new Map<AlarmCode, number>();
  let sending = false;

  const isDue = ({ told, clearedAt, calm, retryAt }: Episode): boolean => {
    const now = clock.monotonic();
    return now >= retryAt && (!told || now - (clearedAt ?? now) >= calm);
  };

  const tell = async (episode: Episode): Promise<void> => {
    const { code, told } = episode;
    try {
      await sendWebhook(webhook, noticeOf(settings.home, code, !told), signal);
    } catch (error) {
      if (!signal.aborted) log.warn({ code, reason: messageOf(error) }, "an alarm could not be posted");
      episode.retryAt = clock.monotonic() + RETRY_AFTER;
      if (++episode.rounds < MOST_ROUNDS) return;
    }
    Object.assign(episode, { told: true, rounds: 0, retryAt: 0 });
    if (!told) return;
    episodes.delete(code);
    endedAt.set(code, clock.monotonic());
    // It may have come back while the notice was on its way.
    if (alarms.active.includes(code)) note(code, true);
  };

  const flush = (): void => {
    const episode = sending || signal.aborted ? undefined : [...episodes.values()].find(isDue);
    if (!episode) return;
    sending = true;
    void tell(episode).finally(() => {
      sending = false;
      flush();
    });
  };

  const note = (code: AlarmCode, active: boolean): void => {
    const [now, episode] = [clock.monotonic(), episodes.get(code)];
    if (episode) episode.clearedAt = active ? undefined : now;
    else if (active) {
      const calm = now - (endedAt.get(code) ?? Number.NEGATIVE_INFINITY) < DAY ? CALM_AFTER_RETURN : CALM;
      episodes.set(code, { code, calm, clearedAt: undefined, told: false, rounds: 0, retryAt: 0 });
    }
    flush();
  };

  alarms.on("change", note);
  events.on("step", flush);
  for (const code of alarms.active) note(code, true);
}
