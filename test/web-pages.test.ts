import { readdirSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { chromium, expectAccessible, openPage } from "./support/browser.ts";
import { apiAt, freePort, startKachel, until } from "./support/kachel.ts";

async function demo(...flags) {
  const port = await freePort();
  const service = startKachel(["demo", "--port", `${port}`, ...flags]);
  await service.said(`http://127.0.0.1:${port}`);
  return { service, api: apiAt(port), page: await openPage(`http://127.0.0.1:${port}/`) };
}

const visit = (page, name) => page.getByRole("link", { name, exact: true }).tap();
const press = (page, name) => page.getByRole("button", { name, exact: true }).tap();

test("the homeowner's app is under 150 kB gzipped", () => {
  const folder = new URL("../dist/web/home/", import.meta.url);
  const names = readdirSync(folder);
  const sent = names.filter((name) => !names.includes(`${name}.gz`));
  expect(sent).toContain("main.js.gz");
  expect(sent.reduce((bytes, name) => bytes + statSync(new URL(name, folder)).size, 0)).toBeLessThan(150_000);
});

describe.skipIf(!chromium)("in Chromium", () => {
  test("the boiler follows the target, the modes work, and a failed change says so", async () => {
    const { page, api, service } = await demo("--days", "0", "--speed", "120");
    await api.put("schedule", [{ days: ["sat"], at: "12:00", target: 16 }]);
    const [dial, boiler] = [page.getByRole("slider"), page.getByRole("status", { name: "Boiler" })];
    await page.getByText("Simulated home").waitFor();
    await dial.press("End");
    await until(async () => expect([await boiler.textContent(), (await api.get("status")).target]).toEqual(["On", 30]));
    await press(page, "Cooler");
    await until(async () => expect((await api.get("status")).target).toBe(29.5));
    await expectAccessible(page);
    await press(page, "Off");
    await until(async () => expect(await boiler.textContent()).toBe("Off"));

    await press(page, "Schedule");
    await press(page, "Boost");
    await expectAccessible(page);
    await press(page, "Start boost");
    await press(page, "End boost");
    await press(page, "Away");
    await page.getByLabel("Back on").fill("2027-01-09T18:00");
    await press(page, "Set away");
    await until(async () =>
      expect(await api.get("status")).toMatchObject({ source: "away", until: "2027-01-09T17:00:00.000Z" }),
    );

    for (const name of ["History", "Learning", "Now"]) {
      await visit(page, name);
      await page.getByText("Loading…").waitFor({ state: "detached" });
      await expectAccessible(page);
    }

    await service.stop();
    await page.getByText("No connection to the thermostat.").waitFor();
    await press(page, "Warmer");
    await page.getByText("Not changed.").waitFor();
    expect(await dial.getAttribute("aria-valuenow")).toBe("15");
    await expectAccessible(page);
  });

  test("history and learning show the past, and an earlier set is restored", async () => {
    const { page, api } = await demo("--days", "7", "--speed", "1");
    await visit(page, "History");
    await page.getByText("Expected").waitFor();
    await press(page, "Week");
    await page.getByRole("heading", { name: "Starts a day" }).waitFor();
    await expectAccessible(page);

    const link = await page.getByRole("link", { name: "Export CSV" }).evaluate((link) => link.href);
    const rows = (await (await fetch(link)).text()).trim().split("\r\n").slice(1);
    const { total, days } = await api.get("history?span=week");
    expect(days).toHaveLength(7);
    expect(total.starts).toBeGreaterThan(20);
    expect(rows.reduce((starts, row) => starts + Number(row.split(",").at(-1)), 0)).toBe(total.starts);

    await visit(page, "Learning");
    await page.locator("summary").nth(1).tap();
    await page.getByText("Heat loss", { exact: true }).waitFor();
    await expectAccessible(page);
    const { sets } = await api.get("learning");
    await press(page, "Restore");
    await page.getByText(`It is a copy of set ${sets[1].version}.`).waitFor();
    expect((await api.get("status")).setVersion).toBe(sets[0].version + 1);
  });
});
