import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { csvOf, houseLog } from "./support/house-log.ts";
import { kachel, scratchFolder } from "./support/kachel.ts";

const { spec, rows } = houseLog("terraced", 10, () => 1);

function logFile() {
  const file = join(scratchFolder(), "<i>log.csv");
  writeFileSync(file, csvOf(rows.map((row) => ({ ...row, heat: row.heat * spec.boilerWatts }))));
  return [file, ["house", "fit", file, "--time", "1", "--inside", "INSIDE", "--outside", "outside", "--heat"]];
}

test("house fit gives the heat loss in watts, and a page", async () => {
  const [file, command] = logFile();
  const { stdout } = await kachel([...command, "heat", "--holdout-hours", "24", "--json", "--html", `${file}.html`]);
  const { heatLossPerKelvin, holdoutRmse } = JSON.parse(stdout);
  expect(Math.abs(heatLossPerKelvin / spec.heatLossWattsPerKelvin - 1)).toBeLessThan(0.25);
  expect(holdoutRmse).toBeLessThan(1);
  const page = readFileSync(`${file}.html`, "utf8");
  expect(page.match(/<svg/g)).toHaveLength(3);
  expect(page).toContain("&#60;i&#62;log.csv");
});

test("house fit lists the columns when one is not there", async () => {
  const { code, stderr } = await kachel([...logFile()[1], "power"]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('4 "heat"')]);
});
