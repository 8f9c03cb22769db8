import { DateTime } from "luxon";
import { HOUR } from "../shared/clock.ts";
import type { Goal } from "../shared/control/foresight.ts";
import { meanPrice, type Prices, priceAt } from "../shared/control/prices.ts";
import { SOURCE_WORDS, type SourceWords } from "../shared/source-words.ts";
import { formatTemperature } from "../shared/units.ts";
import type { GuardRule } from "./boiler/room-rules.ts";
import type { PreferenceValues } from "./preferences.ts";
import type { LateRise } from "./scenarios/lateness.ts";
import type { Thermostat } from "./thermostat.ts";

const guardSentences = ({ name, turn, wet }: SourceWords): Record<GuardRule, string> => ({
  "min-on": `Finishing the ${name}'s shortest ${turn}.`,
  "min-off": `Heating starts in a few minutes, when the ${name} has had its rest.`,
  starts: `Waiting to heat: the ${name} has started often in the last hour.`,
  "too-hot": "Not heating: the room is at its highest allowed temperature.",
  frost: "Heating to protect the house from frost.",
  valves: "Heating starts when a valve is known to be open.",
  ceiling: "Not heating: without a room temperature, more heat might make the house too warm.",
  limp: `The room temperature is unknown. The ${name} runs by the weather, to keep the house from getting cold.`,
  exercise: `Running the ${name} briefly, ${wet ? "so that its pump does not seize" : "since it has stood still for a week"}.`,
});

/** A room this close to its target is being held there. */
const HOLDING_KELVIN = 0.5;

/** A course also stays above its floor in a dear hour, where that spares a heat pump a high flow later. */
function isCheap(prices: Prices, now: number): boolean {
  return (priceAt(prices, now) ?? Number.NaN) < meanPrice(prices, now, now + 6 * HOUR);
}

function timeOf(at: number, now: number, zone: string): string {
  return DateTime.fromMillis(at, { zone, locale: "en" }).toFormat(at - now < 20 * HOUR ? "HH:mm" : "ccc HH:mm");
}

/** What the thermostat is doing and why, and what comes next, in the homeowner's words. */
export function explain(thermostat: Thermostat, now: number): string {
  const { last, room, alarms } = thermostat;
  const words = SOURCE_WORDS[room.source];
  const [current, next] = thermostat.targets.plan();
  if (last?.relayWithheld) return "Not heating, not even against frost: the settings must be mended first.";
  if (last?.relayFailed) {
    return alarms.heating().flows
      ? `Kachel has no control of the ${words.name}, which may be on or off.`
      : `The relay does not respond, so Kachel cannot tell whether the ${words.name} runs.`;
  }
  if (last?.on && alarms.has("SOURCE_FAULT")) return `Asking for heat, but the ${words.name} reports a fault.`;
  if (last?.rule) return guardSentences(words)[last.rule];
  if (last?.windowOpen) return "Paused: a window seems to be open.";
  if (current.source === "off") return "Heating is off. Frost protection stays on.";

  if (last?.testing) return "Resting until the room temperature moves: it has stood still for hours.";

  const { timezone, unit } = thermostat.preferences.value;
  if (last && last.estimate !== null) {
    if (alarms.active.length === 0)
      return `${last.on ? "Heating by an estimate" : "Resting"}, and waiting for a room temperature.`;
    const about = formatTemperature(Math.round(last.estimate), unit);
    return `${last.on ? "Heating" : "Resting"} without a room temperature. The room is estimated at about ${about}.`;
  }
  const degrees = ({ celsius }: Goal): string => formatTemperature(celsius, unit);
  const time = (at: number): string => timeOf(at, now, timezone);
  const purpose = (goal: Goal, at: number, inside: number): string => {
    if (goal.at > at) return `to reach ${degrees(goal)} by ${time(goal.at)}`;
    return `to ${goal.celsius - inside > HOLDING_KELVIN ? "reach" : "hold"} ${degrees(goal)}`;
  };

  const allowed = room.moment?.plan[0] ?? current;
  const cool = (last?.inside ?? current.celsius) < current.celsius - HOLDING_KELVIN;
  if (room.leeway.summer && allowed.celsius < current.celsius && cool) {
    return last?.on
      ? `Heating only to ${degrees(allowed)}: it is a warm day, so the summer cut-off is on.`
      : `Not heating: it is a warm day, so the summer cut-off is on. Set a temperature by hand to heat anyway.`;
  }

  const switching = room.nextSwitch.of(room.moment, room.controller, last?.on ?? false);
  if (last?.on) {
    const flow = last.flow ? `, asking for a flow of ${formatTemperature(Math.round(last.flow.celsius), unit)}` : "";
    if (room.controller.course?.storesAt(now) && isCheap(room.moment?.prices ?? [], now))
      return `Storing heat while electricity is cheap${flow}.`;
    const until = switching ? ` until ${time(switching.time)}` : "";
    return `Heating${until} ${purpose(room.controller.flight?.goal ?? current, now, last.inside ?? 0)}${flow}.`;
  }
  const setbackFirst = next && next.celsius < current.celsius && next.at - now < 3 * HOUR;
  if (switching && setbackFirst && switching.time >= next.at) {
    return `Coasting on stored heat until ${time(next.at)}, when the target drops to ${degrees(next)}.`;
  }
  if (switching?.goal) {
    return `Resting. Heating starts at ${time(switching.time)} ${purpose(switching.goal, switching.time, switching.air)}.`;
  }
  return next
    ? `Resting. The target changes to ${degrees(next)} at ${time(next.at)}.`
    : `Resting at a target of ${degrees(current)}.`;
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
