// Opens the built app in Chromium for one test, and closes it afterwards.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { ROOT, serve } from "./server.mjs";

export { ROOT, sleep };
export const DATA = path.join(process.env.TACTUS_SHARED ?? path.join(ROOT, "../shared"), "data");
/** Options for a test that reads the labelled recordings. */
export const needsData = { skip: !existsSync(DATA) && "../shared/data is absent" };
export const PHONE = { width: 360, height: 740 };
export const DESKTOP = { width: 1280, height: 800 };
/** Every screen that needs no id. */
export const ROUTES = [
  ..."live today breathe check sleep history more activity devices people board study storage settings about manual".split(" "),
  ..."day 7-days 30-days 12-months week month year".split(" ").map((period) => `history/${period}`),
];
/** Only a limit on waiting: no test passes or fails by its speed. */
export const PATIENCE_MS = Number(process.env.TACTUS_PATIENCE_MS ?? 60_000);

function chromiumPath() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const folders = process.env.PATH.split(path.delimiter);
  const found = process.env.CHROMIUM ?? names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
  assert(found, "Chromium is not on PATH. Install it, or set CHROMIUM to its program.");
  return found;
}

export function launchOptions({ bluetooth = true, args = [] } = {}) {
  const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
  const flag = `--${bluetooth ? "enable" : "disable"}-blink-features=WebBluetooth`;
  return { executablePath: chromiumPath(), args: [...quiet, "--no-first-run", "--disable-gpu", flag, ...args] };
}

/**
 * Gives `{ browser, context, page, url, server, go }`. The test fails if a page throws or panics.
 * `before(app)` runs before the first load; `launch` and `host` go to `launchOptions` and `serve`; the rest are
 * Playwright's context options.
 * @param {{ after: (cleanUp: () => unknown) => void }} t
 * @param {Record<string, any>} [options]
 */
export async function openApp(t, { route = "", before, launch, host, ...options } = {}) {
  const server = await serve(host);
  const browser = await chromium.launch(launchOptions(launch));
  const errors = [];
  t.after(async () => {
    await browser.close();
    server.close();
    assert.deepEqual(errors, []);
  });
  /** Another user of the same host, with storage of their own. */
  const newUser = async (more = {}) => {
    const defaults = { viewport: DESKTOP, locale: "en-GB", timezoneId: "Europe/London", serviceWorkers: "block" };
    const context = await browser.newContext({ ...defaults, ...options, ...more });
    watchForErrors(context, errors);
    const page = await context.newPage();
    const go = async (to) => {
      await page.goto(`${server.url}#/${to}`);
      await page.locator("main").waitFor();
      // Most screens come in a second download.
      await page.locator("main > .loading").waitFor({ state: "detached" });
    };
    return { browser, context, page, url: server.url, server, go, newUser };
  };
  const app = await newUser();
  await before?.(app);
  await app.go(route);
  return app;
}

export function watchForErrors(context, errors) {
  context.setDefaultTimeout(PATIENCE_MS);
  context.on("weberror", (error) => errors.push(String(error.error())));
  context.on("console", (message) => {
    if (/panicked|Content Security Policy/.test(message.text())) errors.push(message.text());
  });
}

export const button = (scope, name) => scope.getByRole("button", { name, exact: typeof name === "string" });

/** A button in the open recording's menu. */
export async function tool(page, name) {
  const menu = button(page, "Menu");
  if ((await menu.getAttribute("aria-expanded")) === "false") await menu.click();
  return button(page.getByRole("group", { name: "Tools" }), name);
}

/** A `ui::stat` by its label. */
export const stat = (scope, label) => scope.getByRole("group", { name: label, exact: true }).first();

/** Waits until the stat shows a number, and gives it. */
export async function figure(scope, label) {
  return parseFloat((await stat(scope, label).locator(".stat-value b").textContent()).replaceAll(",", ""));
}

/** Waits until `check` gives something truthy, and gives that. */
export async function until(check, what = String(check), patienceMs = PATIENCE_MS) {
  for (const end = Date.now() + patienceMs; Date.now() < end; await sleep(100)) {
    const result = await check();
    if (result) return result;
  }
  assert.fail(`Gave up waiting for ${what}`);
}

/** Every value in one of the database's stores. */
export function stored(page, store) {
  return page.evaluate(async (store) => {
    const settled = (request) => new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }));
    const database = await settled(indexedDB.open("tactus"));
    const values = await settled(database.transaction(store).objectStore(store).getAll());
    database.close();
    return values;
  }, store);
}

export const storedEntries = async (page) => (await stored(page, "entries")).map((row) => JSON.parse(row.json));
export const storedRecordings = async (page) => (await stored(page, "recordings")).map((json) => JSON.parse(json));

/** With SCREENSHOTS set to a folder, saves the page at phone and desktop width, light and dark. */
export async function screenshots(page, name) {
  if (!process.env.SCREENSHOTS) return;
  const original = page.viewportSize();
  await page.evaluate(() => scrollTo(0, 0));
  for (const [size, viewport] of [["phone", PHONE], ["desktop", DESKTOP]]) {
    await page.setViewportSize(viewport);
    for (const colorScheme of ["dark", "light"]) {
      await page.emulateMedia({ colorScheme });
      await sleep(400);
      await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}-${size}-${colorScheme}.png`), fullPage: true });
    }
  }
  await page.setViewportSize(original);
}
