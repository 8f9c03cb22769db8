import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { kachel, scratchFolder } from "./support/kachel.ts";

test("inspect names the flag that an ambiguous file needs, and reads it with that flag", async () => {
  const path = join(scratchFolder(), "meter.csv");
  writeFileSync(path, "time,Usage (kWh),temp\n03/04/2027 10:00,2,8\n03/04/2027 11:00,1,10\n");
  const command = ["energy", "inspect", path, "--json", "--timezone", "Europe/London"];
  expect((await kachel(command)).stderr).toContain("--date-order dmy");

  const span = { from: "2027-04-03T10:00:00+01:00", to: "2027-04-03T12:00:00+01:00" };
  expect(JSON.parse((await kachel([...command, "--date-order", "dmy"])).stdout)).toEqual({
    series: [{ name: "Usage (kWh)", unit: "kWh", kind: "interval", ...span, total: 3 }],
    temperatures: [{ name: "temp", unit: "°C", ...span, mean: 9 }],
    warnings: [expect.stringContaining("--unit")],
  });
});
