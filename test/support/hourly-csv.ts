/** A Monday. */
export const START = Date.parse("2025-01-06T00:00:00Z");

/** Hours that use 1, 3, 2, 1, 3, 2…, so a day uses 48. */
export function hourlyCsv(header, hours, start = START) {
  const row = (_, at) => `${new Date(start + at * 3_600_000).toISOString()},${[1, 3, 2][at % 3]}\n`;
  return `time,${header}\n${Array.from({ length: hours }, row).join("")}`;
}
