// The app without a pointer, and without motion.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, storedEntries, until } from "./support/app.mjs";
import { navigate } from "./support/wearing.mjs";

const MOST_TABS = 150;

const focusedName = (page) => page.evaluate(() => (document.activeElement.ariaLabel ?? document.activeElement.innerText).trim());
const focusReaches = (page, name) => until(async () => (await focusedName(page)) === name, `the focus to reach ${name}`);

/** Tabs to the control whose name starts so, and presses Enter. */
async function press(page, name, key = "Tab") {
  const control = page.locator("a, button").filter({ hasText: new RegExp(`^${name}`), visible: true }).or(page.getByLabel(name, { exact: true }));
  await control.first().waitFor();
  for (let tabs = 0; !(await control.and(page.locator(":focus")).count()); tabs++) {
    assert(tabs < MOST_TABS, `${key} does not reach ${name}`);
    await page.keyboard.press(key);
  }
  assert.notEqual(await page.evaluate(() => getComputedStyle(document.activeElement).outlineStyle), "none");
  await page.keyboard.press("Enter");
}

/** Runs in the page. Gives the screen's controls that have not yet had a focus that could be seen. */
function unreached() {
  const name = (control) => `${control.localName} ${control.type === "radio" ? control.name : (control.ariaLabel ?? control.textContent)}`;
  const isOutlined = (element) => element && getComputedStyle(element).outlineStyle !== "none";
  const { activeElement } = document;
  if ([activeElement, activeElement.closest("label")].some(isOutlined)) globalThis.reached.add(name(activeElement));
  const controls = [...document.querySelectorAll("main :is(a[href], button, select, input, textarea, summary):not(:disabled)")];
  return controls.filter((control) => control.checkVisibility()).map(name).filter((name) => !globalThis.reached.has(name));
}

async function assertTabReachesAll(page, screen) {
  await page.evaluate(() => (globalThis.reached = new Set()));
  assert((await page.evaluate(unreached)).length > 0, `${screen} has no controls`);
  for (let tabs = 0; tabs < MOST_TABS && (await page.evaluate(unreached)).length; tabs++) await page.keyboard.press("Tab");
  assert.deepEqual(await page.evaluate(unreached), [], screen);
}

test("Tab reaches every control on the screens that give answers", async (t) => {
  const { page } = await openApp(t, { route: "history" });
  await press(page, "Load three demo months");
  await page.getByText("Three simulated months are ready.").waitFor({ timeout: 300_000 });
  const entries = await storedEntries(page);
  const id = (name) => entries.find((entry) => entry.name === name).id;
  for (const [route, text] of [
    ["today", "Resting heart rate"],
    ["history/30-days", "the 30 days before"],
    [`check/${id("Morning reading")}`, "See the trend"],
    [`history/${id("Walk")}`, "About this recording"],
    ["breathe", "Breathing pacer"],
    ["manual", "Check a patient"],
  ]) {
    await navigate(page, route);
    await page.locator("main").getByText(text).first().waitFor();
    await assertTabReachesAll(page, route);
  }
  await navigate(page, "check");
  await press(page, "Try the demo");
  await page.getByRole("region", { name: "Vitals and NEWS2" }).waitFor({ timeout: 300_000 });
  await assertTabReachesAll(page, "a check's result");
});

test("a recording can be made, renamed, deleted and brought back by keyboard", async (t) => {
  const { page } = await openApp(t);
  await press(page, "Try the demo");
  await figure(page, "Heart rate");
  for (const name of ["Freeze", "Stop", "History", "Polar H10", "Menu", "Rename"]) await press(page, name);
  await page.keyboard.type(" by keys");
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: /by keys/ }).waitFor();
  await press(page, "Delete");
  await focusReaches(page, "History");
  await press(page, "Undo", "Shift+Tab");
  await page.getByRole("link", { name: /by keys/ }).waitFor();
});

test("the focus keeps its place through new screens, replaced controls and dialogs", async (t) => {
  const { page } = await openApp(t, { route: "history/day/2026-03-10" });
  await press(page, "Previous day");
  await page.getByRole("heading", { name: "Mon 9 Mar 2026" }).waitFor();
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Sun 8 Mar 2026" }).waitFor();
  await press(page, "7 days", "Shift+Tab");
  await page.getByRole("heading", { name: "2 Mar to 8 Mar 2026" }).waitFor();
  await focusReaches(page, "7 days");

  await press(page, "Devices", "Shift+Tab");
  await page.locator("h1:focus", { hasText: "Devices" }).waitFor();
  await press(page, "Profiles");
  await press(page, "New profile");
  await press(page, "Add channel");
  await page.getByRole("group", { name: "Channel 2" }).waitFor();
  await press(page, "Remove", "Shift+Tab");
  await page.getByRole("group", { name: "Channel 2" }).waitFor({ state: "detached" });
  await focusReaches(page, "Add channel");

  await press(page, "Backup", "Shift+Tab");
  for (const close of ["Enter", "Escape"]) {
    await press(page, "Drop old samples");
    await focusReaches(page, "Cancel");
    if (close === "Enter") await assertAccessible(page, "confirmation");
    await page.keyboard.press(close);
    await page.getByRole("dialog").waitFor({ state: "detached" });
    await focusReaches(page, "Drop old samples");
  }
});

test("with reduced motion the trace steps instead of sweeping", async (t) => {
  const { page } = await openApp(t, { reducedMotion: "reduce" });
  await button(page, "Try the demo").click();
  await figure(page, "Heart rate");
  const [pictures, seconds, animations] = await page.locator(".sweep canvas").last().evaluate(async (canvas) => {
    const [seen, startMs] = [new Set(), performance.now()];
    while (seen.size < 4) {
      await new Promise(requestAnimationFrame);
      seen.add(canvas.toDataURL());
    }
    return [seen.size, (performance.now() - startMs) / 1000, document.getAnimations().length];
  });
  assert(pictures <= seconds + 2.5, `${pictures} pictures in ${seconds} s`);
  assert.equal(animations, 0);
});
