import { describe, expect, test } from "vitest";
import { chromium, expectAccessible, openPage } from "./support/browser.ts";
import { apiAt, freePort, startKachel, until } from "./support/kachel.ts";

const ATTIC = "date,<b>Attic</b> (kWh)\n03/04/2025 00:00,1.5\n03/04/2025 01:00,3.5\n03/04/2025 02:00,2.5\n";

describe.skipIf(!chromium)("in Chromium", () => {
  test("the Energy page shows the meters, takes an ambiguous file and deletes it again", {
    timeout: 180_000,
  }, async () => {
    const port = await freePort();
    await startKachel(["demo", "--port", `${port}`, "--days", "1", "--speed", "1"]).said(`http://127.0.0.1:${port}`);
    const page = await openPage(`http://127.0.0.1:${port}/#/energy`);
    const press = (name) => page.getByRole("button", { name, exact: true }).tap();
    const [usage, picker] = [page.getByRole("region", { name: "Usage" }), page.getByLabel("Meter", { exact: true })];
    await page.getByRole("region", { name: "Plugs" }).getByText("Television").waitFor();
    await page.getByRole("heading", { name: "Live averages" }).waitFor();
    await picker.first().selectOption({ label: "Boiler (estimate)" });
    await usage.getByText("An estimate").waitFor();

    await page
      .locator("input[type=file]")
      .setInputFiles({ name: "attic.csv", mimeType: "text/csv", buffer: Buffer.from(ATTIC) });
    await page.getByLabel("How are the dates written?").waitFor();
    expect(await page.getByRole("region", { name: "Preview" }).textContent()).not.toContain("--date-order");
    await page.getByLabel("How are the dates written?").selectOption("dmy");
    await page.getByText("3 readings from 3 Apr 2025").waitFor();
    await expectAccessible(page);
    await press("Store these readings");
    await usage.getByText("7.5 kWh", { exact: true }).waitFor();
    expect(await picker.first().locator("option:checked").textContent()).toContain("<b>Attic</b>");
    await press("Delete…");
    await page.getByRole("heading", { name: "<b>Attic</b>" }).waitFor();
    expect(await page.locator("main b").count()).toBe(0);
    await press("Delete");
    await until(async () => expect(await usage.textContent()).not.toContain("Attic"));
    expect(await apiAt(port).get("energy/meters")).toHaveLength(5);

    await page.route("**/api/energy/**", (route) =>
      route.fulfill({ status: 503, json: { message: "Energy needs a back end." } }),
    );
    await page.reload();
    await page.getByRole("alert").getByText("Energy needs a back end.").waitFor();
  });
});
