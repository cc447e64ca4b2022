// Every route, empty and in use: axe-core, narrow screens, zoom, target sizes and the keyboard.
import assert from "node:assert/strict";
import { test } from "node:test";
import { accessibilityFaults } from "./support/accessibility.mjs";
import { ROUTES, button, figure, openApp, storedEntries, until } from "./support/app.mjs";

test("no route has a serious violation, a small target or sideways scrolling", async (t) => {
  const { page, go } = await openApp(t);
  const faults = [];
  const visit = async (routes, state) => {
    for (const route of routes) {
      await go(route);
      await page.getByRole("heading", { level: 1 }).waitFor();
      faults.push(...(await accessibilityFaults(page, `${route.split("/").slice(0, 2).join("-")}-${state}`)));
    }
  };
  await visit([...ROUTES, "nowhere", "history/missing"], "empty");
  await go("live");
  await button(page, "Try the demo").click();
  await figure(page, "Heart rate");
  const { id } = await until(async () => (await storedEntries(page)).find((entry) => entry.duration_s > 20));
  await visit([...ROUTES, `history/${id}`], "in-use");
  assert.deepEqual(faults, []);
});

test("the main job can be done by keyboard, and with reduced motion the trace steps instead of sweeping", async (t) => {
  const { page } = await openApp(t, { reducedMotion: "reduce" });
  const press = async (name) => {
    const focused = () => page.evaluate(() => document.activeElement.innerText.trim());
    await until(async () => {
      await page.keyboard.press("Tab");
      return (await focused()).startsWith(name);
    }, `Tab to reach ${name}`);
    await page.keyboard.press("Enter");
  };
  await press("Try the demo");
  await figure(page, "Heart rate");
  const [pictures, seconds] = await page.locator(".sweep canvas").last().evaluate(async (canvas) => {
    const [seen, startMs] = [new Set(), performance.now()];
    for (let frame = 0; frame < 30; frame++) {
      await new Promise(requestAnimationFrame);
      seen.add(canvas.toDataURL());
    }
    return [seen.size, (performance.now() - startMs) / 1000];
  });
  assert(pictures <= seconds + 2, `${pictures} pictures in ${seconds} s`);
  for (const name of ["Freeze", "Stop", "History", "Polar H10", "Rename"]) await press(name);
  await page.keyboard.type(" by keys");
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: /by keys/ }).waitFor();
});
