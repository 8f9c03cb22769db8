const HALF_HOUR = 1_800_000;

/**
 * The hourly means every half hour of each `Gen` column of a wide CSV text, as a map from start to mean a building.
 * It shares no code with Kachel.
 */
export function batchAverages(csv: string): Map<number, number>[] {
  const [header = [], ...rows] = csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return header.flatMap((name, column) => {
    if (name !== "Gen") return [];
    const readings = new Map<number, number>();
    for (const row of rows) {
      const [time, value] = [Date.parse(row[0] ?? ""), Number.parseFloat(row[column] ?? "")];
      if (!Number.isNaN(time + value)) readings.set(time, value);
    }
    const windows = new Map<number, number[]>();
    for (const [time, value] of readings) {
      const latest = time - (time % HALF_HOUR);
      for (const start of [latest - HALF_HOUR, latest]) windows.set(start, [...(windows.get(start) ?? []), value]);
    }
    return new Map([...windows].map(([start, values]) => [start, values.reduce((a, b) => a + b) / values.length]));
  });
}
