import { Info } from "luxon";
import { HOUR, MINUTE, SECOND } from "../clock.ts";
import type { DateOrder } from "./table.ts";

const LOCALES = ["en", "nl", "de", "fr", "es", "it", "pt", "sv", "da", "nb"];
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)?(\d\d)?)?(Z|[-+]\d{4})?$/;
const CLOCK =
  /^(\d\d?)(?:[:.h](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?)?\s*(?:([ap])\.?\s?m\.?)?\s*(z|(?:utc|gmt)?\s*[-+−]\d\d?(?::?\d\d)?|[a-z]{3,4})?(?:\s*(?:utc|\[.*\]|\(.*\)))?$/i;
/** Three parts, of which the first two may be a month's name, after an optional weekday. */
const DATE =
  /^(?:\p{L}+\.?,?\s+)??(\d{1,4}|\p{L}{3,})(?:st|nd|rd|th)?[-/.\s年]+(\d\d?|\p{L}{3,})(?:st|nd|rd|th)?[-/.,\s月]+(\d{4}|\d\d?)(?![\d:])[.日]?(?:T|_|,?\s+(?:at\s+)?|$)/u;
/** Hours ahead of UTC, for the abbreviations that mean one thing. */
const ZONES = new Map(
  Object.entries({ z: 0, utc: 0, gmt: 0, wet: 0, west: 1, cet: 1, cest: 2, eet: 2, eest: 3 }).concat(
    Object.entries({ est: -5, edt: -4, mst: -7, mdt: -6, pst: -8, pdt: -7 }),
  ),
);

let monthNames: Map<string, number> | undefined;

function monthOf(name: string): number {
  monthNames ??= new Map(
    LOCALES.flatMap((locale) =>
      [...Info.months("long", { locale }), ...Info.months("short", { locale })].map((month, at): [string, number] => [
        month.toLowerCase().replace(".", ""),
        (at % 12) + 1,
      ]),
    ).concat([["sept", 9]]),
  );
  return monthNames.get(name.toLowerCase()) ?? Number.NaN;
}

function midnightOf(yearText: string, month: number, day: number): number {
  const short = Number(yearText);
  const year = yearText.length === 4 ? short : yearText.length === 2 ? short + (short < 70 ? 2000 : 1900) : Number.NaN;
  const midnight = Date.UTC(year, month - 1, day);
  const valid = year >= 1900 && month >= 1 && month <= 12 && new Date(midnight).getUTCDate() === day;
  return valid ? midnight : Number.NaN;
}

/** A date as written. */
export interface WrittenDate {
  /** Its text, with what parts it from the clock time. */
  text: string;
  /** Its midnight as if in UTC, by the order in which it is read; NaN where there is no such day. */
  midnight: Record<DateOrder, number>;
  /** Whether its spelling alone gives the order. */
  plain: boolean;
}

/** Spells 20270131T1800 out, and leaves anything else alone. */
export function expandCompact(stamp: string): string {
  const [, year, month, day, hour = "00", minute = "00", second = "00", zone = ""] = COMPACT.exec(stamp) ?? [];
  return year ? `${year}-${month}-${day} ${hour}:${minute}:${second}${zone}` : stamp;
}

/** The date that a stamp begins with. */
export function dateIn(stamp: string): WrittenDate | undefined {
  const [text, a = "", b = "", c = ""] = DATE.exec(stamp) ?? [];
  if (!text) return undefined;
  const only = (day: number): WrittenDate => ({ text, midnight: { dmy: day, mdy: day, ymd: day }, plain: true });
  const [first, second, third] = [Number(a), Number(b), Number(c)];
  if (Number.isNaN(first)) return only(midnightOf(c, monthOf(a), second));
  if (a.length === 4) return only(midnightOf(a, Number.isNaN(second) ? monthOf(b) : second, third));
  if (Number.isNaN(second)) return only(midnightOf(c, monthOf(b), first));
  const ymd = c.length === 4 ? Number.NaN : midnightOf(a, second, third);
  return {
    text,
    midnight: { dmy: midnightOf(c, second, first), mdy: midnightOf(c, first, second), ymd },
    plain: false,
  };
}

export interface ClockTime {
  sinceMidnight: number;
  /** Undefined for local time. */
  offset: number | undefined;
}

function offsetOf(zone: string): number {
  const [, sign, hours, minutes = 0] = /([-+−])(\d\d?):?(\d\d)?$/.exec(zone) ?? [];
  if (!sign) return (ZONES.get(zone.toLowerCase()) ?? Number.NaN) * HOUR;
  const offset = Number(hours) * HOUR + Number(minutes) * MINUTE;
  return offset > 14 * HOUR ? Number.NaN : sign === "+" ? offset : -offset;
}

/** The time of day that follows a date; none at all is midnight. */
export function clockIn(text: string): ClockTime | undefined {
  if (text === "") return { sinceMidnight: 0, offset: undefined };
  const [, hours, minutes = 0, seconds = 0, fraction = 0, half, zone] = CLOCK.exec(text) ?? [];
  if (!hours || Number(minutes) > 59 || Number(seconds) > 60 || (half && Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  const sinceMidnight = hour * HOUR + Number(minutes) * MINUTE + Math.round(Number(`${seconds}.${fraction}`) * SECOND);
  const offset = zone ? offsetOf(zone) : undefined;
  return sinceMidnight > 24 * HOUR || Number.isNaN(offset) ? undefined : { sinceMidnight, offset };
}
