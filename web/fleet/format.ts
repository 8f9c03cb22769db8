/** The back end does not know a home's time zone, so times are the reader's. */
export const TIMEZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

export function moment(time: string | number): string {
  return new Date(time).toLocaleString("en-GB", { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
}

export function ago(time: string, now: string): string {
  const minutes = Math.floor((Date.parse(now) - Date.parse(time)) / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h ago` : `${Math.floor(minutes / 1440)} days ago`;
}

export function percent(share: number | null): string {
  return share === null ? "–" : `${Math.round(100 * share)} %`;
}

export function count(value: number | null): string {
  return value === null ? "–" : Math.round(value).toLocaleString("en-GB");
}
