// Installing, working offline, updating, and keeping to its own origin.
import assert from "node:assert/strict";
import { test } from "node:test";
import { chromium } from "playwright-core";
import { ROUTES, button, figure, launchOptions, openApp, storedEntries, until } from "./support/app.mjs";
import { downloaded, dump, ecgRecord, importFiles, withFixtureDatabase } from "./support/history.mjs";
import { serve } from "./support/server.mjs";

const cached = (page) => page.waitForFunction(() => navigator.serviceWorker.controller);

test("Chrome finds the app installable", async (t) => {
  const server = await serve();
  // Chrome installs nothing from the private windows that other tests use.
  const context = await chromium.launchPersistentContext("", launchOptions());
  t.after(() => context.close().then(server.close));
  const [page] = context.pages();
  await page.goto(server.url);
  await cached(page);
  const session = await context.newCDPSession(page);
  assert.deepEqual((await session.send("Page.getAppManifest")).errors, []);
  assert.deepEqual((await session.send("Page.getInstallabilityErrors")).installabilityErrors, []);
});

test("after one visit everything works with the host gone, and nothing was asked of any other", async (t) => {
  const requested = [];
  const before = ({ context }) => context.on("request", (request) => requested.push(request.url()));
  const app = await openApp(t, { serviceWorkers: "allow", before });
  const { page, go, server, url } = app;
  await cached(page);
  server.close();
  await page.reload();

  await button(page, "Try the demo").click();
  assert((await figure(page, "Heart rate")) > 50);
  for (const route of ROUTES) {
    await go(route);
    await page.getByRole("heading", { level: 1 }).waitFor();
  }
  await importFiles(app, ...ecgRecord("offline", 40));
  await page.reload();
  assert.equal(await figure(page, "Heart rate"), 60);
  await downloaded(page, "Export");
  await go("storage");
  await downloaded(page, "Download backup");
  assert(requested.some((address) => address.endsWith("tactus-worker_bg.wasm")), "the worker's requests are seen too");
  assert.deepEqual(requested.filter((address) => !address.replace(/^blob:/, "").startsWith(new URL(url).origin)), []);
});

test("a download that fails says so, and Reload tries again", async (t) => {
  const { newUser, url } = await openApp(t);
  for (const [file, words] of [["tactus-app_bg.wasm", "Tactus could not start"], ["split_later.wasm", "no alarm will ring"]]) {
    const { page } = await newUser();
    await page.route(`**/${file}`, (request) => request.abort());
    await page.goto(url);
    await page.getByText(words).waitFor();
    await page.unrouteAll();
    await Promise.all([page.waitForEvent("load"), page.getByText("Reload", { exact: true }).filter({ visible: true }).click()]);
    await page.getByRole("link", { name: "Sleep", exact: true }).click();
    await button(page, "Set alarm").waitFor();
  }
});

test("an update is offered, waits for the recording, and keeps all data", async (t) => {
  let isUpdated = false;
  const edit = (file, bytes) => {
    if (isUpdated && file === "service-worker.js") return String(bytes).replace('VERSION = "', 'VERSION = "next-');
    return isUpdated && file === "index.html" ? String(bytes).replace("<body>", '<body data-build="next">') : bytes;
  };
  const { page } = await openApp(t, { serviceWorkers: "allow", host: { edit }, before: withFixtureDatabase });
  await cached(page);
  await button(page, "Try the demo").click();
  await figure(page, "Heart rate");
  isUpdated = true;
  await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  await page.getByText("It will wait until recording and alarms have ended.").waitFor();
  assert.equal(await button(page, "Update now").count(), 0);
  const newest = async () => (await storedEntries(page)).toSorted((a, b) => a.start - b.start).at(-1);
  const seconds = (await newest()).duration_s;
  await until(async () => (await newest()).duration_s > seconds + 2, "the recording to go on");

  await button(page, "Stop").click();
  await until(async () => (await newest()).state === "ready");
  const before = await dump(page);
  assert.equal(before.stores.entries.rows.length, 4, "three from an earlier build, and this one");
  await button(page, "Update now").click();
  await page.locator("body[data-build=next] main").waitFor();
  assert.deepEqual(await dump(page), before);
  assert.equal((await page.evaluate(() => caches.keys())).length, 1);
});
