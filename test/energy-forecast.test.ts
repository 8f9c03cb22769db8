import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DAY, HOUR } from "../shared/clock.ts";
import { kachel, scratchFolder } from "./support/kachel.ts";

const START = Date.UTC(2027, 1, 1);
const SLOW = { timeout: 60_000 };
const celsiusAt = (time) => 5 + 4 * Math.sin(time / (1.3 * DAY)) + 2 * Math.sin(time / (5 * HOUR));
const isHoliday = (time) => [9, 31].includes(Math.floor((time + HOUR - START) / DAY));
const usedAt = (time) => 60 - 2 * celsiusAt(time) + (time % DAY < 9 * HOUR ? 0 : 10) - (isHoliday(time) ? 20 : 0);

/** Five weeks in two meter files with two series, weather in °F, and holidays. */
function files() {
  const folder = scratchFolder();
  const write = (name, header, from, to, cellsAt) => {
    const times = Array.from({ length: (to - from) * 24 }, (_, at) => START + from * DAY + at * HOUR);
    const rows = times.map((time) => `${new Date(time).toISOString()},${cellsAt(time)}`);
    writeFileSync(join(folder, name), [header, ...rows].join("\n"));
    return join(folder, name);
  };
  const meter = (name, from, to) =>
    write(
      name,
      "time,<b>gas</b> (kWh),lights (kWh)",
      from,
      to,
      (time) => `${usedAt(time).toFixed(5)},${(time / HOUR) % 3}`,
    );
  const weather = write("weather.csv", "time,outside (°F)", 0, 35, (time) => (1.8 * celsiusAt(time) + 32).toFixed(5));
  const calendar = join(folder, "holidays.csv");
  writeFileSync(calendar, "date,name\n2027-02-10,Carnival\n2027-03-04,Fair\n");
  const rest = ["--weather", weather, "--calendar", calendar, "--timezone", "Europe/Berlin"];
  return { folder, rest, first: ["--meter", meter("a.csv", 0, 28)], second: ["--meter", meter("b.csv", 28, 35)] };
}

test("forecast prints each interval from the given time, and writes a report", SLOW, async () => {
  const { folder, first, second, rest } = files();
  const report = join(folder, "report.html");
  const flags = ["--series", "1", "--train-until", "2027-03-01T01:00", "--model", "towt", "--html", report];
  const { stdout, stderr } = await kachel(["energy", "forecast", ...first, ...second, ...rest, ...flags]);
  expect(stderr).toBe("");
  const [header, ...rows] = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect(header).toEqual(["time", "predicted", "lower", "upper"]);
  expect([rows.length, rows[0][0]]).toEqual([7 * 24, "2027-03-01T01:00:00+01:00"]);
  for (const [time, predicted] of rows) expect(Number(predicted)).toBeCloseTo(usedAt(Date.parse(time)), 3);
  expect(readFileSync(report, "utf8")).toContain("&#60;b&#62;gas");
});

test("forecast goes on to the weather's end when the meter has ended", SLOW, async () => {
  const { first, rest } = files();
  const flags = ["--series", "1", "--train-until", "2027-03-01T00:00Z", "--mode", "day-ahead", "--json"];
  const { forecast, score } = JSON.parse((await kachel(["energy", "forecast", ...first, ...rest, ...flags])).stdout);
  expect([forecast.length, score.count]).toEqual([7 * 24, 0]);
  expect(Math.abs(forecast[12].predicted / usedAt(Date.parse(forecast[12].time)) - 1)).toBeLessThan(0.1);
});

test("evaluate compares models at each interval, and asks which series", SLOW, async () => {
  const { first, second, rest } = files();
  const command = ["energy", "evaluate", ...first, ...second, ...rest, "--folds", "2", "--json"];
  const refused = await kachel(command);
  expect([refused.code, refused.stderr]).toEqual([1, expect.stringMatching(/--series.*2 "lights/)]);
  const { results } = JSON.parse((await kachel([...command, "--series", "1"])).stdout);
  expect(results.map(({ minutes }) => minutes)).toEqual([...Array(5).fill(60), ...Array(5).fill(1440)]);
  expect(results.find(({ model }) => model === "towt").cvRmse).toBeLessThan(0.01);
});
