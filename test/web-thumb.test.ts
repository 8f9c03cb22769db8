import { describe, expect, test } from "vitest";
import { chromium, expectAccessible, openPage } from "./support/browser.ts";
import { fingerOn, line, middleOf } from "./support/finger.ts";
import { apiAt, sharedDemo, until } from "./support/kachel.ts";

const BACK = "2099-01-09T17:00:00.000Z";

const running = sharedDemo("--days", "0", "--speed", "1");

async function demo() {
  const port = await running();
  const api = apiAt(port);
  await api.put("mode", { mode: "schedule" });
  await api.put("schedule", [{ days: ["sat"], at: "12:00", target: 20 }]);
  const patch = (body) =>
    fetch(`http://127.0.0.1:${port}/api/target`, {
      method: "PATCH",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    });
  const holds = (expected) => until(async () => expect(await api.get("status")).toMatchObject(expected));
  return { port, api, patch, holds };
}

/** The Now page on a phone that is too short for it, so that it scrolls. */
async function phone() {
  const { port, api, holds } = await demo();
  const page = await openPage(`http://127.0.0.1:${port}/`, { isMobile: true, viewport: { width: 390, height: 664 } });
  const [dial, sent] = [page.getByRole("slider"), []];
  page.on("request", (request) => request.method() !== "GET" && sent.push(request.postDataJSON()));
  const { x, y, width } = await dial.boundingBox();
  /** The point of the ring that stands for a temperature. */
  const ring = (celsius) => {
    const angle = 1.5 * Math.PI * ((celsius - 5) / 25 - 0.5);
    return { x: x + width * (0.5 + 0.43 * Math.sin(angle)), y: y + width * (0.5 - 0.43 * Math.cos(angle)) };
  };
  const button = (name) => page.getByRole("button", { name, exact: true });
  const shown = async () => Number(await dial.getAttribute("aria-valuenow"));
  return {
    ...{ page, api, holds, dial, sent, ring, button, shown },
    finger: await fingerOn(page),
    along: (from, to) => Array.from({ length: 17 }, (_, n) => ring(from + ((to - from) * n) / 16)),
    shows: (celsius) => until(async () => expect(await shown()).toBe(celsius)),
    toTop: () => page.evaluate("scrollTo(0, 0)"),
  };
}

describe.skipIf(!chromium)("the dial on a phone", () => {
  test("a tap beside − or + moves the target a step at most, and one on the ring not at all", async () => {
    const { page, api, holds, dial, sent, ring, button, shown, shows } = await phone();
    for (const celsius of [5, 12, 20, 20.6, 27]) await page.touchscreen.tap(ring(celsius).x, ring(celsius).y);
    await page.mouse.click(ring(28).x, ring(28).y);
    await dial.press("ArrowUp");
    await holds({ target: 20.5 });
    expect(sent).toEqual([{ celsius: 20.5 }]);

    // At the ends of the scale the handle itself lies beside the buttons.
    for (const celsius of [20, 6, 29]) {
      for (const [name, side] of Object.entries({ Cooler: -1, Warmer: 1 })) {
        await api.put("target", { celsius });
        await shows(celsius);
        const { x, y } = await middleOf(button(name));
        for (const gap of [5, 10, 20]) {
          for (const angle of [0, 0.5, 1]) {
            const before = await shown();
            await page.touchscreen.tap(x + side * (31 + gap) * Math.cos(angle), y - (31 + gap) * Math.sin(angle));
            expect(Math.abs((await shown()) - before), `${gap} px beside ${name}`).toBeLessThanOrEqual(0.5);
          }
        }
        await holds({ target: await shown() });
      }
    }
  });

  test("a scroll that starts on the ring, or across the handle, scrolls and sets nothing", async () => {
    const { page, holds, dial, sent, ring, finger, shown, toTop } = await phone();
    for (const celsius of [5, 10, 17.5, 20, 25, 30]) {
      await finger.trace(line(ring(celsius), 6, -90));
      await until(async () => expect(await page.evaluate("scrollY"), `from ${celsius} °C`).toBeGreaterThan(40));
      expect(await shown()).toBe(20);
      await toTop();
    }
    await finger.trace(line(ring(20), -4, 240));
    await dial.press("ArrowUp");
    await holds({ target: 20.5 });
    expect(sent).toEqual([{ celsius: 20.5 }]);
  });

  test("a swipe straight up from the handle drags it on the ring's sides, and scrolls elsewhere", async () => {
    const { page, api, holds, sent, ring, finger, shows, toTop } = await phone();
    const swipeFrom = async (celsius) => {
      await api.put("target", { celsius });
      await shows(celsius);
      await finger.trace(line(ring(celsius), 0, -70));
    };
    for (const celsius of [6, 12, 23, 29]) {
      await swipeFrom(celsius);
      await until(async () => expect(await page.evaluate("scrollY"), `from ${celsius} °C`).toBeGreaterThan(20));
      await toTop();
    }
    expect(sent).toEqual([]);
    for (const [index, [celsius, way]] of [
      [8, 1],
      [10.5, 1],
      [24.5, -1],
      [27, -1],
    ].entries()) {
      await swipeFrom(celsius);
      await until(() => expect(Math.sign(sent[index].celsius - celsius)).toBe(way));
      await holds({ target: sent[index].celsius });
      expect(await page.evaluate("scrollY")).toBe(0);
    }
  });

  test("dragging the handle sets the target, unless it is let go far away or interrupted", async () => {
    const { page, holds, sent, ring, along, finger, shows } = await phone();
    await finger.trace(along(20, 26));
    await holds({ target: 26, source: "manual" });
    // The ring runs straight down here, and so does the drag.
    await finger.trace(along(26, 24));
    await holds({ target: 24 });
    expect(await page.evaluate("scrollY")).toBe(0);

    await finger.trace(along(24, 28), "touchCancel");
    await shows(24);
    await finger.trace(line(ring(24), 0, 300));
    await shows(24);
    // Round through the gap at the bottom: it stays at the end that it came to.
    await finger.trace(along(24, -6));
    await holds({ target: 5 });

    await page.mouse.move(ring(5).x, ring(5).y);
    await page.mouse.down();
    for (const { x, y } of along(5, 18)) await page.mouse.move(x, y);
    await shows(18);
    await page.mouse.up();
    await holds({ target: 18 });
    expect(sent.map(({ celsius }) => celsius)).toEqual([26, 24, 5, 18]);
  });

  test("− does not switch on heating that is off, nor does a step that was still on its way", async () => {
    const { page, api, holds, dial, sent, button } = await phone();
    await page.evaluate(`for (const button of document.querySelectorAll("button"))
      if (button.ariaLabel === "Warmer" || button.textContent === "Off") button.click()`);
    await holds({ mode: "off" });
    await button("Cooler").tap({ force: true });
    await dial.press("ArrowDown");
    expect(await dial.getAttribute("aria-valuetext")).toBe("Off");
    await button("Warmer").tap();
    await holds({ mode: "schedule", source: "manual" });
    expect(sent).toEqual([{ celsius: 20.5 }, { mode: "off" }, { celsius: (await api.get("status")).target }]);
  });

  test("a double tap does not reach the Off that its first half brings under the finger", async () => {
    const { api, holds, sent, finger, button, shows } = await phone();
    const off = await middleOf(button("Off"));
    await api.put("boost", { celsius: 22 });
    await shows(22);
    await finger.doubleTap(off, () => button("End boost").waitFor({ state: "detached" }));
    await button("Warmer").tap();
    await holds({ target: 20.5 });
    expect(sent).toEqual([null, { celsius: 20.5 }]);
  });
});

describe.skipIf(!chromium)("during Away", () => {
  test.each(["schedule", "hold"])("in %s, −, +, the handle and the keys keep it and its end", async (mode) => {
    const { page, api, holds, dial, along, finger, button, shows } = await phone();
    await api.put("mode", { mode });
    await api.put("away", { until: BACK });
    await shows(15);
    for (const [act, target] of [
      [() => button("Cooler").tap(), 14.5],
      [() => button("Warmer").tap(), 15],
      [() => finger.trace(along(15, 11)), 11],
      [() => dial.press("PageUp"), 13],
      [() => dial.press("Home"), 5],
    ]) {
      await act();
      expect(await button("I'm home").isVisible()).toBe(true);
      await holds({ target, source: "away", until: BACK, mode });
    }
    await expectAccessible(page);

    await button("Away").tap();
    expect(await page.getByLabel("Back on").inputValue()).toBe("2099-01-09T18:00");
    await page.getByLabel("Back on").fill("2099-01-10T18:00");
    await button("Set away").press("Enter");
    await holds({ target: 5, source: "away", until: "2099-01-10T17:00:00.000Z" });

    await button("I'm home").tap();
    await holds({ target: 20, source: mode });
    expect((await api.get("preferences")).awayCelsius).toBe(15);
  });

  test("every other button that would end it asks first", async () => {
    const { page, api, holds, sent, button, shows } = await phone();
    await api.put("away", { until: BACK });
    await shows(15);
    for (const name of ["Schedule", "Hold", "Off"]) {
      await button(name).tap();
      await page.getByRole("dialog", { name: "End Away?" }).waitFor();
      if (name === "Off") await expectAccessible(page);
      // By key, since taps this quick and this close together are a double tap.
      await button("Cancel").press("Enter");
    }
    await page.getByRole("link", { name: "Schedule" }).tap();
    await button("Use schedule").tap();
    await button("Cancel").tap();
    await button("Use schedule").tap();
    await button("End Away").waitFor();
    expect(sent).toEqual([]);
    await button("End Away").press("Enter");
    await holds({ target: 20, source: "schedule" });
  });

  test("a boost is changed and ended, and Away goes on beneath it", async () => {
    const { page, api, holds, button, shows } = await phone();
    await api.put("away", { until: BACK });
    const boost = await (await api.put("boost", { celsius: 22 })).json();
    await shows(22);
    await button("I'm home").waitFor();
    await button("Cooler").tap();
    await holds({ target: 21.5, source: "boost", until: boost.until });
    await button("Hold").tap();
    await page.getByRole("dialog", { name: "End Away?" }).waitFor();
    await button("Cancel").press("Enter");
    await button("End boost").tap();
    await holds({ target: 15, source: "away", until: BACK });
  });

  test("the second half of a double tap does not end it", async () => {
    const { api, holds, finger, button, shows } = await phone();
    await api.put("away", { until: BACK });
    await shows(15);
    // As when the first half closed a dialog, and the button came to lie under the finger.
    await button("I'm home").scrollIntoViewIfNeeded();
    await button("I'm home").evaluate((element) =>
      element.addEventListener("click", (event) => event.stopImmediatePropagation(), { capture: true, once: true }),
    );
    await finger.doubleTap(await middleOf(button("I'm home")));
    await button("Cooler").tap();
    await holds({ target: 14.5, source: "away", until: BACK });
  });
});

test("PATCH /api/target keeps an away, also one by presence, and PUT ends it", async () => {
  const { api, patch, holds } = await demo();
  expect(await api.get("away")).toEqual({ away: null });
  await api.put("presence", { home: false });
  expect(await (await patch({ fahrenheit: 50 })).json()).toMatchObject({ target: 10, source: "away", until: null });
  expect((await patch({ celsius: 31 })).status).toBe(400);
  expect(await api.get("away")).toEqual({ away: { celsius: 10, until: null } });
  await api.put("presence", { home: true });
  await holds({ source: "schedule" });
  expect(await (await patch({ celsius: 19 })).json()).toMatchObject({ target: 19, source: "manual" });

  await api.put("away", { until: BACK });
  expect(await api.get("away")).toEqual({ away: { celsius: 15, until: BACK } });
  expect(await (await api.put("target", { celsius: 18 })).json()).toMatchObject({ target: 18, source: "manual" });
  expect(await api.get("away")).toEqual({ away: null });
});
