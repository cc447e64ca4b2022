// What every screen owes everyone: no serious axe-core violation, large targets, and no sideways scrolling.
import assert from "node:assert/strict";
import axe from "axe-core";
import { DESKTOP, PHONE, screenshots, until } from "./app.mjs";

/** A desktop window at 200%. */
const ZOOMED = { width: DESKTOP.width / 2, height: DESKTOP.height / 2 };
/** The markup is the same in every view, so only the first needs every rule. */
const VIEWS = [
  { viewport: PHONE, colorScheme: "dark", rules: {} },
  { viewport: ZOOMED, colorScheme: "dark" },
  { viewport: DESKTOP, colorScheme: "light", rules: { runOnly: ["color-contrast", "link-in-text-block", "scrollable-region-focusable"] } },
];

function layoutFaults() {
  const frames = [document.documentElement, ...document.querySelectorAll("dialog[open]")];
  const faults = frames.filter((frame) => frame.scrollWidth > frame.clientWidth).map((frame) => `${frame.localName} scrolls sideways`);
  for (const control of document.querySelectorAll("button, select, input, summary, a.button, nav a")) {
    const { width, height } = (control.closest("label") ?? control).getBoundingClientRect();
    if (control.checkVisibility() && Math.min(width, height) < 43.5) faults.push(`small target: ${control.outerHTML.slice(0, 90)}`);
  }
  return faults;
}

async function seriousViolations(rules) {
  const { violations } = await window.axe.run({ ...rules, resultTypes: ["violations"] });
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  return serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 120)}`));
}

/** What is wrong with the page as it stands. It takes `screenshots` too, and leaves the window as it found it. */
export async function accessibilityFaults(page, name) {
  await until(async () => !(await page.getByText("Loading…").count()));
  await screenshots(page, name);
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const original = { viewport: page.viewportSize(), isDark: await page.evaluate(() => matchMedia("(prefers-color-scheme: dark)").matches) };
  const faults = [];
  for (const { viewport, colorScheme, rules } of VIEWS) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    const found = [...(await page.evaluate(layoutFaults)), ...(rules ? await page.evaluate(seriousViolations, rules) : [])];
    faults.push(...found.map((fault) => `${name} at ${viewport.width} px: ${fault}`));
  }
  await page.setViewportSize(original.viewport);
  await page.emulateMedia({ colorScheme: original.isDark ? "dark" : "light" });
  return faults;
}

/** axe-core needs timers, so the page's clock must be running. */
export async function assertAccessible(page, name) {
  assert.deepEqual(await accessibilityFaults(page, name), []);
}
