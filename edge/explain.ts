import { DateTime } from "luxon";
import { HOUR } from "../shared/clock.ts";
import type { Goal } from "../shared/control/foresight.ts";
import { meanPrice, type Prices, priceAt } from "../shared/control/prices.ts";
import { SOURCE_WORDS, type SourceWords } from "../shared/source-words.ts";
import { formatTemperature } from "../shared/units.ts";
import { isAboutRoom } from "./alarm-wording.ts";
import type { GuardRule } from "./boiler/room-rules.ts";
import type { PreferenceValues } from "./preferences.ts";
import type { Room } from "./rooms/room.ts";
import type { LateRise } from "./scenarios/lateness.ts";
import type { Thermostat } from "./thermostat.ts";

const guardSentences = ({ name, turn, wet }: SourceWords, place: string): Record<GuardRule, string> => ({
  "min-on": `Finishing the ${name}'s shortest ${turn}.`,
  "min-off": `Heating starts in a few minutes, when the ${name} has had its rest.`,
  starts: `Waiting to heat: the ${name} has started often in the last hour.`,
  "too-hot": "Not heating: the room is at its highest allowed temperature.",
  frost: `Heating to protect the ${place} from frost.`,
  valves: "Heating starts when a valve is known to be open.",
  ceiling: `Not heating: without a room temperature, more heat might make the ${place} too warm.`,
  limp: `The room temperature is unknown. The ${name} runs by the weather, to keep the ${place} from getting cold.`,
  exercise: `Running the ${name} briefly, ${wet ? "so that its pump does not seize" : "since it has stood still for a week"}.`,
});

/** A room this close to its target is being held there. */
const HOLDING_KELVIN = 0.5;

/** Heat that comes to a room this far above its goal was not asked for. */
const UNASKED_KELVIN = 1;

/** A course also stays above its floor in a dear hour, where that spares a heat pump a high flow later. */
function isCheap(prices: Prices, now: number): boolean {
  return (priceAt(prices, now) ?? Number.NaN) < meanPrice(prices, now, now + 6 * HOUR);
}

function timeOf(at: number, now: number, zone: string): string {
  return DateTime.fromMillis(at, { zone, locale: "en" }).toFormat(at - now < 20 * HOUR ? "HH:mm" : "ccc HH:mm");
}

/** Why the source cannot do as it is asked, which is the same for every room. */
function sourceTrouble({ last, alarms }: Thermostat, room: Room, { name }: SourceWords): string | undefined {
  if (last?.relayWithheld) return "Not heating, not even against frost: the settings must be mended first.";
  if (last?.relayFailed) {
    return alarms.heating().flows
      ? `Kachel has no control of the ${name}, which may be on or off.`
      : `The relay does not respond, so Kachel cannot tell whether the ${name} runs.`;
  }
  return room.last?.on && alarms.has("SOURCE_FAULT") ? `Asking for heat, but the ${name} reports a fault.` : undefined;
}

/** What the guard or a valve does to the room, whatever it wishes. */
function overruling({ rooms }: Thermostat, { last, valves }: Room, words: SourceWords): string | undefined {
  const shared = rooms.length > 1;
  if (valves?.lost && !last?.freezing)
    return `Kachel cannot work ${valves.states.length > 1 ? "its valves" : "its valve"}, so the room may get too cold or too warm.`;
  if (!last?.rule) return undefined;
  const barred = last.rule === "too-hot" || last.rule === "ceiling";
  // A room that is barred from heat may still get some, and one that is not may be kept from it by another.
  if (shared && barred && last.on) return `The room should get no more heat, but the ${words.name} must run for now.`;
  if (shared && last.rule === "too-hot")
    return "Not heating: this room, or one that cannot be shut off, is at its highest allowed temperature.";
  return guardSentences(words, shared ? "room" : "house")[last.rule];
}

/** Why a room gets heat that it has not asked for. */
function unasked({ last, valves, controller }: Room, { name }: SourceWords): string | undefined {
  if (!last?.on) return undefined;
  const over = (last.inside ?? last.estimate ?? 0) - Math.max(last.target, controller.flight?.goal.celsius ?? 0);
  const paused = last.windowOpen || last.testing;
  if (valves)
    return paused || over > UNASKED_KELVIN ? `Its valve is open while the ${name} runs for other rooms.` : undefined;
  return paused || over > -HOLDING_KELVIN
    ? `The room has no valve, so it gets heat whenever the ${name} runs.`
    : undefined;
}

/**
 * What the thermostat is doing for a room and why, and what comes next, in the homeowner's words. Without `lookAhead` it
 * names no time at which heating starts or ends, which takes rolling the model hours ahead.
 */
export function explain(
  thermostat: Thermostat,
  now: number,
  room = thermostat.room,
  { lookAhead = true } = {},
): string {
  const { last, alarms } = room;
  const [words, shared] = [SOURCE_WORDS[room.source], thermostat.rooms.length > 1];
  const [current, next] = room.targets.plan();
  const imposed =
    sourceTrouble(thermostat, room, words) ??
    overruling(thermostat, room, words) ??
    (shared ? unasked(room, words) : undefined);
  if (imposed) return imposed;
  if (last?.on && room.valves?.open === false)
    return `The ${words.name} runs, and the room waits for its valve to open.`;
  if (last?.windowOpen) return "Paused: a window seems to be open.";
  if (current.source === "off") return "Heating is off. Frost protection stays on.";

  if (last?.testing) return "Resting until the room temperature moves: it has stood still for hours.";

  const { timezone, unit } = thermostat.preferences.value;
  if (last && last.estimate !== null) {
    if (!alarms.active.some((code) => !shared || isAboutRoom(code)))
      return `${last.on ? "Heating by an estimate" : "Resting"}, and waiting for a room temperature.`;
    const about = formatTemperature(Math.round(last.estimate), unit);
    return `${last.on ? "Heating" : "Resting"} without a room temperature. The room is estimated at about ${about}.`;
  }
  const degrees = ({ celsius }: Goal): string => formatTemperature(celsius, unit);
  const time = (at: number): string => timeOf(at, now, timezone);
  const purpose = (goal: Goal, at: number, inside: number): string => {
    // One room of several aims to be warm a little before its time.
    const due = room.moment?.plan.find((period) => period.celsius === goal.celsius && period.at >= goal.at) ?? goal;
    if (goal.at > at) return `to reach ${degrees(goal)} by ${time(due.at)}`;
    return `to ${goal.celsius - inside > HOLDING_KELVIN ? "reach" : "hold"} ${degrees(goal)}`;
  };

  const allowed = room.moment?.plan[0] ?? current;
  const cool = (last?.inside ?? current.celsius) < current.celsius - HOLDING_KELVIN;
  if (room.leeway.summer && allowed.celsius < current.celsius && cool) {
    return last?.on
      ? `Heating only to ${degrees(allowed)}: it is a warm day, so the summer cut-off is on.`
      : `Not heating: it is a warm day, so the summer cut-off is on. Set a temperature by hand to heat anyway.`;
  }

  // When a shared burn ends is not this room's alone to say.
  const foreseen = lookAhead && !(shared && last?.on);
  const switching = foreseen ? room.nextSwitch.of(room.moment, room.controller, last?.on ?? false) : undefined;
  if (last?.on) {
    const asked = thermostat.last?.flow;
    const flow = asked ? `, asking for a flow of ${formatTemperature(Math.round(asked.celsius), unit)}` : "";
    if (room.controller.course?.storesAt(now) && isCheap(room.moment?.prices ?? [], now))
      return `Storing heat while electricity is cheap${flow}.`;
    if (shared && room.controller.play && !room.controller.flight)
      return `Taking heat ahead of need, while the ${words.name} runs for other rooms.`;
    const until = switching ? ` until ${time(switching.time)}` : "";
    return `Heating${until} ${purpose(room.controller.flight?.goal ?? current, now, last.inside ?? 0)}${flow}.`;
  }
  const resting = thermostat.last?.on ? `Resting while the ${words.name} runs for other rooms` : "Resting";
  const setbackFirst = next && next.celsius < current.celsius && next.at - now < 3 * HOUR;
  if (switching && setbackFirst && switching.time >= next.at) {
    return `Coasting on stored heat until ${time(next.at)}, when the target drops to ${degrees(next)}.`;
  }
  if (switching?.goal) {
    const starts = `${shared ? "around" : "at"} ${time(switching.time)}`;
    return `${resting}. Heating starts ${starts} ${purpose(switching.goal, switching.time, switching.air)}.`;
  }
  return next
    ? `${resting}. The target changes to ${degrees(next)} at ${time(next.at)}.`
    : `${resting}${thermostat.last?.on ? "," : ""} at a target of ${degrees(current)}.`;
}

/** When a late room will be warm, what holds it back, and what to change. */
export function explainLate(
  { at, celsius, warmAt, byHand }: LateRise,
  preferences: PreferenceValues,
  now: number,
): string {
  const { timezone, unit, maxEarlyStartHours: hours } = preferences;
  const [degrees, due] = [formatTemperature(celsius, unit), timeOf(at, now, timezone)];
  const late =
    warmAt === null
      ? `The room will not reach the ${degrees} set for ${due}`
      : `The room will be near ${degrees} at about ${timeOf(warmAt, now, timezone)} instead of ${due}`;
  if (byHand)
    return `${late}, because the temperature set by hand holds until it ends. Go back to the schedule to be warm sooner.`;
  if (hours === 0) return `${late}, because early start is off. You can turn it on under Settings.`;
  return `${late}, because it needs more than the longest early start. You can allow a longer one under Settings.`;
}
