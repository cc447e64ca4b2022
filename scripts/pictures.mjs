// @ts-check
// Takes the screenshots in docs/ from the app, with simulated data. `./dev pictures` runs it.
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { ROOT, button, figure, openApp, sleep, stat } from "../tests/browser/support/app.mjs";
import { enter, openHurried, passUntil, rhythm } from "../tests/browser/support/checks.mjs";
import { downloaded, pick } from "../tests/browser/support/history.mjs";
import { navigate } from "../tests/browser/support/wearing.mjs";

/** @typedef {import("playwright-core").Page} Page */

const PHONE = { viewport: { width: 390, height: 780 }, deviceScaleFactor: 1.5, colorScheme: "light" };
/** A zone where it is now mid-morning. */
const HOURS_AHEAD = ((9 - new Date().getUTCHours() + 36) % 24) - 12;
const MORNING = { ...PHONE, timezoneId: `Etc/GMT${HOURS_AHEAD > 0 ? "-" : "+"}${Math.abs(HOURS_AHEAD)}` };

/**
 * @param {Page} page
 * @param {string} name
 * @param {import("playwright-core").Locator} [top] What to scroll to the top of the picture.
 */
async function save(page, name, top) {
  await top?.evaluate((element) => element.scrollIntoView());
  await page.mouse.move(0, 0);
  await sleep(700);
  const png = (await page.screenshot()).toString("base64");
  // Playwright writes no WebP, and the browser does.
  const webp = await page.evaluate(async (png) => {
    const image = Object.assign(new Image(), { src: `data:image/png;base64,${png}` });
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
    canvas.getContext("2d")?.drawImage(image, 0, 0);
    return canvas.toDataURL("image/webp", 0.75).split(",")[1] ?? "";
  }, png);
  await writeFile(path.join(ROOT, "docs/guides", `${name}.webp`), Buffer.from(webp, "base64"));
}

/** @param {Page} page @param {string | RegExp} name */
const link = (page, name) => page.getByRole("link", { name, exact: typeof name === "string" }).first();

await test("a check", async (t) => {
  const { page } = await openHurried(t, { route: "check", ...MORNING });
  await page.getByLabel("Simulated patient").selectOption("Irregular rhythm");
  await button(page, "Try the demo").click();
  await page.getByRole("timer").getByText("24").waitFor();
  await save(page, "countdown");
  await passUntil(page, rhythm(page));
  await enter(page, "SpO2", "95");
  await enter(page, "Blood pressure", "132/84");
  await save(page, "result", page.getByRole("heading", { level: 1 }));
  await save(page, "strip", page.getByRole("group", { name: "Strip" }));
  await save(page, "vitals", page.getByRole("region", { name: "Vitals and NEWS2" }));
});

await test("days and nights", async (t) => {
  const { page } = await openApp(t, { route: "sleep", ...MORNING });
  await save(page, "alarm");
  await navigate(page, "history");
  await button(page, "Load three demo months").click();
  await button(page, "Dismiss").click();
  for (const { route, name } of [{ route: "history/30-days", name: "trends" }, { route: "sleep", name: "night" }, { route: "", name: "today" }]) {
    await navigate(page, route);
    await page.locator("main canvas").first().waitFor();
    await save(page, name);
  }
  await link(page, /^Morning reading/).click();
  await stat(page, "RMSSD").waitFor();
  await save(page, "reading");
  await navigate(page, "sleep");
  await button(page, "Play a demo night").click();
  await button(page, "Stop alarm").waitFor({ timeout: 300_000 });
  await save(page, "ringing");
});

await test("live", async (t) => {
  const { page } = await openHurried(t, { route: "activity/settings", ...MORNING });
  await page.getByLabel("Age").fill("45");
  await page.getByLabel("Weight").fill("70");
  await navigate(page, "");
  await button(page, "Try the demo").click();
  await figure(page, "HRV (RMSSD)");
  await save(page, "live");
  await navigate(page, "breathe");
  await button(page, "Start").click();
  await page.getByText(/^0:12 so far/).waitFor();
  await save(page, "pacer");
  await navigate(page, "activity");
  await button(page, "Make the demo walk").click();
  await navigate(page, "live");
  await passUntil(page, stat(page, "Zone").getByText("Moderate"));
  await save(page, "workout", page.locator(".heart-rate"));
});

await test("a study and a board", async (t) => {
  const { page } = await openApp(t, { route: "devices/profiles", ...MORNING });
  await link(page, "New profile").click();
  await save(page, "profile");
  await navigate(page, "study/new");
  await page.getByLabel("Title").fill("Walking after surgery");
  await page.getByLabel("Contact for participants").fill("The study office");
  await page.getByLabel("WebDAV folder").fill("https://dav.example.org/study/");
  await save(page, "study-new", page.getByRole("heading", { level: 1 }));
  await button(page, "Create the study").click();
  const key = await downloaded(page, "Save the key file");
  await page.goto(`${page.url()}/invitations`);
  await pick(page, key);
  await page.getByLabel("Participants to add").fill("50");
  await button(page, "Add").click();
  await page.getByRole("img", { name: "QR code for P0001" }).waitFor();
  await save(page, "study-invitations");
});
