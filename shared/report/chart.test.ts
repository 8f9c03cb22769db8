import { expect, test } from "vitest";
import { timeChart } from "./chart.ts";

test("a long line is thinned, and keeps its one peak and its gap", () => {
  const times = Array.from({ length: 100_000 }, (_, at) => at * 1000);
  const values = times
    .map(() => 0)
    .with(54_321, 100)
    .with(70_000, Number.NaN);
  const lines = [{ label: "a", colour: "blue", times, values }];
  const { markup } = timeChart({ title: "<b>", from: 0, to: 1e8, timezone: "UTC", height: 200, lines, bands: [] });
  const path = /class="line blue" d="([^"]*)"/.exec(markup)[1];
  expect(path.length).toBeLessThan(20_000);
  expect(path).toContain(" 10 ");
  expect(path.match(/M/g)).toHaveLength(2);
  expect(markup).toContain('aria-label="&#60;b&#62;"');
});
