import { describe, expect, test } from "vitest";
import { chromium, expectAccessible, openPage } from "./support/browser.ts";
import { apiAt, sharedDemo, until } from "./support/kachel.ts";
import { roomsEdge } from "./support/rooms-edge.ts";

const LONG = "Grandmother's_upstairs_sewing_and_ironing_room_by_the_garden";
const NAMES = ["Living room", "<b>Office</b>", LONG, ...Array.from({ length: 9 }, (_, n) => `Bedroom ${n + 1}`)];

const demo = sharedDemo("--rooms", "--days", "1", "--speed", "1");

test("the demo's rooms have their own weeks and pasts", async () => {
  const api = apiAt(await demo());
  const totals = [];
  for (const { id } of await api.get("rooms")) totals.push((await api.get(`rooms/${id}/history`)).total);
  // The means are rounded, so two rooms may share one.
  for (const key of ["inside", "target", "duty"])
    expect(new Set(totals.map((total) => total[key])).size).toBeGreaterThan(2);
  expect(new Set(totals.map(({ starts }) => starts)).size).toBe(1);
});

describe.skipIf(!chromium)("in Chromium", () => {
  test("twelve rooms are tiles, and the one that is opened is set, copied and kept", async () => {
    const { url, call, live, valve, insides } = await roomsEdge(NAMES);
    const each = (key, values) =>
      until(async () => expect((await call("GET rooms")).slice(0, 3).map((room) => room[key])).toEqual(values));
    insides[1] = 17.5;
    for (const id of ["room-4", "room-5", "room-6"]) valve(id).fault = { problem: "It is silent." };
    await live(30);
    const page = await openPage(url);
    const button = (name) => page.getByRole("button", { name, exact: true });
    const visit = (name) => page.getByRole("link", { name, exact: true }).tap();
    const [tiles, picker] = [
      page.getByRole("list", { name: "Rooms" }).getByRole("link"),
      page.getByLabel("Room", { exact: true }),
    ];
    await page.getByText("3 rooms: A valve does not respond.").tap();
    await page.getByText("Bedroom 2: A valve does not respond.").waitFor();
    expect([await tiles.count(), await page.locator("b").count()]).toEqual([12, 0]);
    expect(await tiles.nth(3).textContent()).toContain("Valve lost");

    // Leaving at once must not send the change to another room.
    await tiles.nth(1).press("Enter");
    await page.getByRole("slider").press("End");
    await page.goBack();
    await each("target", [16, 30, 16]);
    expect(await page.evaluate("document.activeElement.title")).toBe(NAMES[1]);
    await live(3);
    await tiles.nth(1).getByText("Heating").waitFor();
    await expectAccessible(page);

    await tiles.nth(2).tap();
    await button("Hold").tap();
    await each("mode", ["schedule", "schedule", "hold"]);
    await page.getByText("Resting while the boiler runs for other rooms").waitFor();
    await expectAccessible(page);

    await visit("Schedule");
    await page.getByText("One temperature is being held.").waitFor();
    await picker.selectOption("room-2");
    await page.getByText("One temperature is being held.").waitFor({ state: "detached" });
    await page.getByRole("slider").first().press("ArrowLeft");
    await button("Copy to rooms").tap();
    await page.getByRole("checkbox", { name: LONG }).check();
    await expectAccessible(page);
    await button("Copy").press("Enter");
    await page.getByText(`Copied to ${LONG}.`).waitFor();
    const firsts = [];
    for (const id of ["main", "room-2", "room-3"])
      firsts.push((await call(`GET rooms/${id}/schedule`)).map(({ at }) => at).sort()[0]);
    expect(firsts).toEqual(["06:30", "06:15", "06:15"]);

    await visit("History");
    await page.getByRole("heading", { name: "History" }).waitFor();
    await page.reload();
    await page
      .getByRole("region", { name: "Totals" })
      .getByText(/^17\.\d\s°C/)
      .waitFor();
    expect(await picker.inputValue()).toBe("room-2");
    await Promise.all([page.waitForRequest("**/api/rooms/room-2/learning"), visit("Learning")]);

    await call("PUT away", { celsius: 14 });
    await page.goto(`${url}/#/room/room-2`);
    await page.getByText("The dial sets it for every room.").waitFor();
    await button("Cooler").tap();
    await each("target", [13.5, 13.5, 13.5]);
    await button("I'm home").press("Enter");
    await each("source", ["schedule", "manual", "hold"]);

    await page.goto(`${url}/#/room/attic`);
    for (const name of ["Heating on", "Switch on"]) {
      await button("Off").press("Enter");
      await each("mode", ["off", "off", "off"]);
      await button(name).press("Enter");
      await each("mode", ["schedule", "schedule", "hold"]);
    }
  });
});
