import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DateTime } from "luxon";
import { afterAll, describe, expect, test } from "vitest";
import { HOUR } from "../shared/clock.ts";
import { readWeather } from "./weather-file.ts";

const folder = await mkdtemp(join(tmpdir(), "kachel-weather-"));
afterAll(() => rm(folder, { recursive: true }));

async function read(content) {
  const path = join(folder, "weather");
  await writeFile(path, content);
  return readWeather(path, "Europe/Amsterdam");
}

/** The temperature is the day of the month plus a hundredth of the hour. */
function epw({ offset = "-7.0", hours = 8760, edit = (row) => row } = {}) {
  const rows = Array.from({ length: hours }, (_, index) => {
    const date = new Date(index * HOUR);
    const [day, hour] = [date.getUTCDate(), date.getUTCHours() + 1];
    const row = [1999, date.getUTCMonth() + 1, day, hour, 0, "?9", day + hour / 100, ...Array(28).fill(0)];
    return edit(row.with(13, hour === 13 ? 400 : 0).with(21, 3), index).join(",");
  });
  return [`LOCATION,Town,,,,1,40,-105,${offset},1650`, "DATA PERIODS,1,1,Data,Sunday,1/1,12/31", ...rows].join("\r\n");
}

describe("EPW", async () => {
  const weather = await read(epw());

  test.each([
    ["2027-01-05T06:00-07:00", 5.06],
    ["2027-01-05T06:30-07:00", 5.065],
    ["2027-07-05T06:00-07:00", 5.06],
    ["2027-01-01T00:30-07:00", (31.24 + 1.01) / 2],
    ["2028-02-29T06:00-07:00", 28.06],
    ["2028-03-01T06:00-07:00", 1.06],
    ["2028-12-31T23:00-07:00", 31.23],
  ])("%s is %d °C", (time, celsius) => {
    expect(weather.at(Date.parse(time)).outsideCelsius).toBeCloseTo(celsius, 6);
  });

  test("an hour's sun stands at the middle of the hour that it ends", () => {
    const noon = weather.at(Date.parse("2027-01-05T12:30-07:00"));
    expect(noon).toMatchObject({ sunWattsPerSquareMetre: 400, windMetresPerSecond: 3 });
  });

  test.each([-7, 0, 1, 5.5])("an offset of %d hours gives a zone that luxon and Intl accept", async (offset) => {
    const { timezone } = await read(epw({ offset }));
    expect(DateTime.utc(2027, 7).setZone(timezone).offset).toBe(offset * 60);
    expect(() => new Intl.DateTimeFormat("en", { timeZone: timezone })).not.toThrow();
  });

  test("missing-value codes are bridged", async () => {
    const edit = (row, index) => (index === 5 ? row.with(6, 99.9).with(13, 9999).with(21, 999) : row);
    expect((await read(epw({ edit }))).at(Date.parse("2027-01-01T06:00-07:00"))).toEqual({
      outsideCelsius: expect.closeTo(1.06),
      sunWattsPerSquareMetre: 0,
      windMetresPerSecond: 3,
    });
  });

  test("a part of a year, a bad value and a bad offset are refused", async () => {
    await expect(read(epw({ hours: 100 }))).rejects.toThrow(/whole year/);
    await expect(read(epw({ edit: (row) => row.with(6, "warm") }))).rejects.toThrow(/line 3 has "warm"/);
    await expect(read(epw({ offset: "x" }))).rejects.toThrow(/time zone/);
  });
});

describe("CSV", () => {
  const plain = "time,temperature\n2027-01-04 01:00,-1.5\n2027-01-04 03:00,2.5\n";

  test.each([
    ["local times", plain],
    ["a byte-order mark", `\uFEFF${plain}`],
    ["UTF-16", Buffer.from(`\uFEFF${plain}`, "utf16le")],
    ["slashes and three decimals", "time;temp\n2027/01/04 01:00;-1,500\n2027/01/04 03:00;2,500"],
    ["month names", "time,temp\n4 Jan 2027 1:00 AM,-1.5\n4 Jan 2027 3:00 AM,2.5"],
    ["a title", `Weather of January\n\n${plain}`],
    ["newest first", "Temp,Time\n2.5,2027-01-04T02:00Z\n-1.5,2027-01-04T00:00Z"],
    ["decimal commas", "date;time;temp\n2027-01-04;01:00;-1,5\n2027-01-04;02:00;\n2027-01-04;03:00;2,5"],
    ["Fahrenheit and Unix seconds", "timestamp,Outside (°F),inside temp\n1799020800,29.3,68\n1799028000,36.5,68"],
  ])("reads %s", async (_, content) => {
    const weather = await read(content);
    expect([weather.from, weather.to]).toEqual([Date.UTC(2027, 0, 4, 0), Date.UTC(2027, 0, 4, 2)]);
    expect(weather.at(Date.UTC(2027, 0, 4, 1)).outsideCelsius).toBeCloseTo(0.5);
  });

  test("finds sun and wind, in the header's unit", async () => {
    const rows = "2027-01-04,1,270,36,80\n2027-01-05,1,270,36,80";
    const weather = await read(
      `time,temperature_2m (°C),wind_direction,wind_speed (km/h),shortwave_radiation\n${rows}`,
    );
    expect(weather.at(weather.from)).toMatchObject({ sunWattsPerSquareMetre: 80, windMetresPerSecond: 10 });
  });

  test("keeps both of the hours that autumn repeats", async () => {
    const weather = await read("time,temp\n2026-10-25 01:00,1\n2026-10-25 02:00,2\n2026-10-25 02:00,3");
    expect([0, 1].map((hour) => weather.at(Date.UTC(2026, 9, 25, hour)).outsideCelsius)).toEqual([2, 3]);
  });

  test("keeps the repeated hour in a file with the newest row first", async () => {
    const rows = ["03:00,5", "02:30,4", "02:00,3", "02:30,2", "02:00,1"].map((row) => `2026-10-25 ${row}`);
    const weather = await read(`time,temp\n${rows.join("\n")}`);
    expect([0, 30, 60, 90].map((minute) => weather.at(Date.UTC(2026, 9, 25, 0, minute)).outsideCelsius)).toEqual([
      1, 2, 3, 4,
    ]);
  });

  test("says what it covers when asked past its end", async () => {
    const weather = await read(plain);
    expect(() => weather.at(weather.to + 1)).toThrow(/covers 2027-01-04T00:00.* to 2027-01-04T02:00/);
  });

  test.each([
    ["", /empty/],
    ["when,how\n1,2", /no header/],
    ["time,temp\n01/02/2027 00:00,1", /line 2 has "01\/02\/2027 00:00"/],
    ["time,temp,temperature\n2027-01-04,1,2", /could each be/],
    [`${plain}2027-01-04 04:00,-9999`, /line 4 has "-9999"/],
    [`${plain}2027-01-04 04:00,1,5`, /more cells/],
    [`${plain}2027-01-04 03:00,9`, /repeats a time/],
    [`${plain}2027-02-04 03:00,9`, /missing for more than 48 hours/],
  ])("refuses %j", async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });
});

test("a missing file is named", async () => {
  await expect(readWeather(join(folder, "none.epw"), "UTC")).rejects.toThrow(/Cannot read.*none\.epw/);
});
