import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { scratchFolder } from "../../test/support/kachel.ts";
import { openCsv } from "./csv.ts";
import { NumberColumn } from "./number-column.ts";
import { RowSplitter } from "./row-splitter.ts";
import { settledRows } from "./table.ts";
import { TimeColumn } from "./time-column.ts";

async function read(content, options = {}) {
  const path = join(scratchFolder(), "table");
  writeFileSync(path, content);
  const table = await openCsv(path, options);
  const columns = [new TimeColumn(table, 0, options), new NumberColumn(table, table.header.length - 1, options)];
  const rows = [];
  for await (const batch of settledRows(table, columns)) {
    for (const row of batch) rows.push(columns.map((column) => column.read(row)));
  }
  return { rows, header: table.header, remarks: table.remarks.list() };
}

const AT = Date.UTC(2027, 0, 31, 18);
const PLAIN = "time,°C\n2027-01-31 18:00,1234.5\n";

test.each([
  ["gzip", gzipSync(PLAIN)],
  ["UTF-16 without a mark", Buffer.from(PLAIN, "utf16le")],
  ["Windows-1252", Buffer.from(PLAIN, "latin1")],
  ["a sep line", "sep=;\r\ntime;°C\r\n31.01.2027 18:00;1.234,5"],
  ["quotes", 'time,°C\r"Jan 31, 2027 6:00 PM","1,234.5"\r'],
  ["formulas", 'time\t°C\n1/31/27 18:00\t="1234.5"'],
  ["an offset", "time|°C\nSun, 31 Jan 2027 19:30:00 +0130|1 234,5"],
  ["epoch milliseconds", `time,°C\n${AT},1234.5`],
  ["a serial", "date,°C\n46418.75,1234.5"],
  ["a split time", "date;time;°C\n20270131;18:00;1234,5"],
])("reads %s", async (_, content) => {
  const { rows, header } = await read(content);
  expect([rows, header.at(-1)]).toEqual([[[AT, 1234.5]], "°C"]);
});

test("reports what it skips", async () => {
  const { remarks } = await read(`Report\n\n${PLAIN}${PLAIN}Total,2469\n`);
  expect(remarks).toEqual([
    "Skipped above the header: line 1.",
    "Skipped as a repeated header: line 5.",
    "Skipped for want of a time: line 7.",
  ]);
});

test("the last row of a long file settles the first", async () => {
  const { rows } = await read(`t;v\n${"03/04/2027;1,250\n".repeat(20_000)}13/04/2027;0,5`);
  expect([rows[0], rows.length]).toEqual([[Date.UTC(2027, 3, 3), 1.25], 20_001]);
});

test("flags settle what the file does not", async () => {
  const { rows } = await read("t;v\n03/04/2027;1,250", { dateOrder: "mdy", decimal: "point" });
  expect(rows).toEqual([[Date.UTC(2027, 2, 4), 1250]]);
});

test.each([
  ["t,v\n03/04/2027,1", /line 2 has "03\/04\/2027".*--date-order/],
  ["t,v\n13/04/2027,1\n04/14/2027,1", /line 3.*no date/],
  ["t;v\n2027-01-01;1,250", /line 2 has "1,250".*--decimal/],
  ["t;v\n2027-01-01;1,5\n2027-01-02;1.5", /line 3.*decimal comma/],
  ["t,v\n2027-03-28 02:30,1", /clocks skip/],
  ['t,v\n2027-01-01,"1', /line 2 is never closed/],
  [`t,v\n${"1".repeat(300_000)}`, /longer than/],
  [`t,v\n${",".repeat(5000)}`, /columns/],
  [gzipSync(PLAIN).subarray(0, 25), /Cannot read/],
])("refuses bad file %#", async (content, message) => {
  await expect(read(content, { timezone: "Europe/Amsterdam" })).rejects.toThrow(message);
});

test.each([
  ["Europe/Amsterdam", "2026-10-24", 60],
  ["Europe/Amsterdam", "2027-03-27", 60],
  ["America/New_York", "2026-10-31", 15],
  ["Australia/Lord_Howe", "2027-04-03", 10],
])("local times in %s from %s are right in either order", async (timezone, day, minutes) => {
  const times = Array.from({ length: (48 * 60) / minutes }, (_, at) => Date.parse(day) + at * minutes * 60_000);
  for (const order of [times, times.toReversed()]) {
    const lines = order.map((time) => `${DateTime.fromMillis(time, { zone: timezone }).toFormat("y-LL-dd HH:mm")},1`);
    expect((await read(`t,v\n${lines.join("\n")}`, { timezone })).rows.map(([time]) => time)).toEqual(order);
  }
});

test("quoted cells survive any cut of the text", () => {
  const cell = fc.string({ unit: fc.constantFrom("a", '"', ",", "\n", " ") }).map((text) => `x${text}x`);
  const property = fc.property(fc.array(fc.array(cell, { minLength: 1 })), fc.nat(200), (rows, cut) => {
    const text = rows.map((row) => row.map((value) => `"${value.replaceAll('"', '""')}"`)).join("\r\n");
    const splitter = new RowSplitter(",", "text");
    const found = [...splitter.push(text.slice(0, cut)), ...splitter.push(text.slice(cut)), ...splitter.end()];
    expect(found.map(({ cells }) => cells)).toEqual(rows);
  });
  fc.assert(property, { seed: 1 });
});
