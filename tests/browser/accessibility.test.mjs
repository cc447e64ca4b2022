// Every route, empty and in use. The pages of a study need a server, so study.test.mjs checks those.
import assert from "node:assert/strict";
import { test } from "node:test";
import { accessibilityFaults } from "./support/accessibility.mjs";
import { ROUTES, button, figure, openApp, storedEntries, until } from "./support/app.mjs";
import { withFixtureDatabase } from "./support/history.mjs";

const below = (section, pages) => pages.map((page) => `${section}/${page}`);
const ACTIVITY = below("activity", ["settings", "alerts", "walk", "posture"]);
const PROFILES = ["devices/profiles", ...below("devices/profiles", ["Your own board", "WHAM"])];
const MISSING = ["history/x", "live/x", "check/x", "people/x", "sleep/x/0", "devices/packets/x", "devices/profiles/x", "study/run/x", "study/join/x", "manual/x"];

/** Each screen must also take the focus on its heading, and stand still when motion is reduced. */
async function assertRoutesAccessible({ page, go }, routes, state) {
  const faults = [];
  for (const route of routes) {
    await go(route);
    await page.locator("main h1:focus").waitFor();
    const name = `${route.replaceAll(/[^a-z]+/gi, "-")}-${state}`;
    faults.push(...(await accessibilityFaults(page, name)));
    if (await page.evaluate(() => document.getAnimations().length)) faults.push(`${name} is animated`);
  }
  assert.deepEqual(faults, []);
}

test("every route is accessible when empty", async (t) => {
  const app = await openApp(t, { reducedMotion: "reduce" });
  const study = below("study", ["new", "join", "swap"]);
  await assertRoutesAccessible(app, [...ROUTES, ...ACTIVITY, ...PROFILES, ...study, ...MISSING, "nowhere"], "empty");
});

test("every route that shows data is accessible with some", async (t) => {
  const app = await openApp(t, { reducedMotion: "reduce", before: withFixtureDatabase });
  const { page } = app;
  const entries = await storedEntries(page);
  const [strap, night, check] = ["Strap", "Night", "Check"].map((name) => entries.find((entry) => entry.name === name));
  await button(page, "Try the demo").click();
  await figure(page, "Heart rate");
  const running = await until(async () => (await storedEntries(page)).find((entry) => entry.state === "recording"));
  await app.go("devices");
  const packets = (await page.getByRole("link", { name: "Packets" }).getAttribute("href")).slice(2);

  const day = new Date(night.start).toISOString().slice(0, 10);
  const trends = below("history", ["day", "week", "month", "year"].map((unit) => `${unit}/${day}`));
  const recordings = below("history", [strap, night, running].map(({ id }) => id));
  const { start_s, end_s } = night.summary.sleep[0].span;
  const others = [`check/${check.id}`, `people/${check.person}`, `sleep/${night.id}/${Math.round((start_s + end_s) / 2)}`, packets];
  const sections = ["live", "today", "breathe", "check", "sleep", "history", "activity", "people", "board", "devices"];
  await assertRoutesAccessible(app, [...sections, ...ACTIVITY.slice(2), ...trends, ...recordings, ...others], "in-use");
});
