import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { chromium as driver } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { installed } from "./installed.ts";

/** The program's path, for `describe.skipIf(!chromium)`. */
export const chromium = installed("chromium");

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];

/** A phone-sized page in a real Chromium. The test fails if a script throws or breaks the content security policy. */
export async function openPage(url, options = {}) {
  const browser = await driver.launch({ executablePath: chromium, args: QUIET });
  const page = await browser.newPage({ viewport: { width: 390, height: 844 }, hasTouch: true, ...options });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.text().includes("Content Security Policy") && errors.push(message.text()));
  onTestFinished(async () => {
    await browser.close();
    expect(errors).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** In both themes: nothing serious for axe, and nothing wider than the screen. */
export async function expectAccessible(page) {
  await page.evaluate(AXE);
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate("axe.run()");
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${colorScheme} ${id}: ${html}`))).toEqual([]);
  }
  expect(await page.evaluate("document.documentElement.scrollWidth - innerWidth")).toBeLessThanOrEqual(0);
}
