// What is stored survives a killed browser, a full disk, a second tab, damage and a newer version.
import assert from "node:assert/strict";
import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { chromium } from "playwright-core";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, launchOptions, openApp, storedEntries, storedRecordings, tool, until, watchForErrors } from "./support/app.mjs";
import { downloaded, dump, ecgRecord, importFiles, onDisk, pick, write } from "./support/history.mjs";
import { serve } from "./support/server.mjs";

/** Gives a function that starts Chromium on one profile folder. What it gives has `kill`. */
async function withProfile(t) {
  const [server, folder, errors] = [await serve(), await mkdtemp(path.join(os.tmpdir(), "tactus-")), []];
  let context;
  t.after(async () => {
    await context.close();
    server.close();
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    assert.deepEqual(errors, []);
  });
  return async () => {
    context = await chromium.launchPersistentContext(folder, { ...launchOptions(), serviceWorkers: "block" });
    watchForErrors(context, errors);
    const [page] = context.pages();
    const go = async (route) => {
      await page.goto(`${server.url}#/${route}`);
      await page.locator("main").waitFor();
    };
    const session = await context.browser().newBrowserCDPSession();
    const { processInfo } = await session.send("SystemInfo.getProcessInfo");
    const kill = async () => {
      const closed = context.waitForEvent("close");
      // The browser leads its own process group, so this takes every helper process with it.
      process.kill(-processInfo.find(({ type }) => type === "browser").id, "SIGKILL");
      await closed;
    };
    await go("");
    return { page, go, kill };
  };
}

const shownSeconds = async (page) => {
  const [, minutes, seconds] = (await page.getByText(/^(Recording|Not being saved) · /).textContent()).match(/(\d+):(\d+)$/);
  return 60 * minutes + Number(seconds);
};

test("a browser killed while recording loses at most 5 s", async (t) => {
  const start = await withProfile(t);
  const first = await start();
  await button(first.page, "Try the demo").click();
  const seconds = await until(async () => (await shownSeconds(first.page)) >= 12 && shownSeconds(first.page));
  await first.kill();

  const { page, go } = await start();
  const entry = await until(async () => (await storedEntries(page)).find(({ state }) => state === "ready"));
  assert(entry.duration_s >= seconds - 5, `${entry.duration_s} of ${seconds} s`);
  await go(`history/${entry.id}`);
  assert((await figure(page, "Heart rate")) > 50);
});

test("a browser killed while importing or upgrading keeps what it had, and no half of anything", async (t) => {
  const start = await withProfile(t);
  let app = await start();
  await importFiles(app, ...ecgRecord("earlier", 130));
  const before = await dump(app.page);

  await app.go("history");
  await pick(app.page, ...(await onDisk(t, ecgRecord("day", 24 * 3600))));
  await until(async () => (await storedEntries(app.page)).some(({ state }) => state === "importing"));
  await app.kill();
  app = await start();
  await until(async () => (await storedEntries(app.page)).length === 1, "the half import to be removed");
  assert.deepEqual(await dump(app.page), before);

  // A later release's upgrade, which has rewritten everything but not committed.
  await app.page.evaluate(
    () =>
      new Promise((resolve) => {
        indexedDB.open("tactus", 2).onupgradeneeded = ({ target }) => {
          target.result.deleteObjectStore("pages");
          const entries = target.transaction.objectStore("entries");
          const keepOpen = () => (entries.count().onsuccess = keepOpen);
          entries.clear().onsuccess = () => resolve(void keepOpen());
        };
      }),
  );
  await app.kill();
  app = await start();
  assert.deepEqual(await dump(app.page), before);
  await app.go(`history/${before.stores.entries.rows[0][0]}`);
  assert.equal(await figure(app.page, "Heart rate"), 60);
});

test("with storage full, the live view goes on and what is unsaved can be downloaded and restored", async (t) => {
  const { page, context, url, newUser } = await openApp(t);
  const session = await context.newCDPSession(page);
  await session.send("Storage.overrideQuotaForOrigin", { origin: new URL(url).origin, quotaSize: 1 });
  await button(page, "Try the demo").click();
  await page.getByRole("alert").getByText("Storage is full.").waitFor();
  assert((await figure(page, "Heart rate")) > 50);
  const seconds = await until(async () => (await shownSeconds(page)) >= 12 && shownSeconds(page));
  await assertAccessible(page, "storage-full");
  await button(page, "Stop").click();
  const rescued = await downloaded(page, "Download unsaved data");

  const other = await newUser();
  await other.go("storage");
  await button(other.page, "Choose a backup").waitFor();
  await pick(other.page, rescued);
  const entry = await until(async () => (await storedEntries(other.page)).find(({ state }) => state === "ready"));
  assert(entry.duration_s >= seconds - 2 && entry.summary.mean_bpm > 50, JSON.stringify(entry));

  await session.send("Storage.overrideQuotaForOrigin", { origin: new URL(url).origin });
  await page.getByText("Storage is full.").waitFor({ state: "detached" });
  assert.equal((await storedEntries(page))[0].duration_s, entry.duration_s, "it is saved once there is room");
});

test("a second tab sees the first one's recording and leaves it running", async (t) => {
  const { page, context, url } = await openApp(t);
  await button(page, "Try the demo").click();
  await until(async () => (await storedEntries(page)).length);
  const second = await context.newPage();
  await second.goto(`${url}#/history`);
  await second.getByRole("list", { name: "Recordings" }).getByRole("link").click();
  await (await tool(second, "Rename")).click();
  await second.getByLabel("Name", { exact: true }).fill("Named elsewhere");
  await button(second, "Save").click();
  await second.getByRole("heading", { name: "Named elsewhere" }).waitFor();
  await (await tool(second, "Delete")).click();
  await second.getByText("This recording is still running.").waitFor();

  await second.goto(`${url}#/`);
  await button(second, "Try the demo").click();
  await until(async () => (await storedEntries(page)).filter((entry) => entry.state === "recording" && entry.duration_s > 4).length === 2);
  for (const tab of [page, second]) await button(tab, "Stop").click();
  await until(async () => (await storedEntries(page)).every(({ state }) => state === "ready"));
  const recordings = await storedRecordings(page);
  assert.deepEqual(recordings.map(({ name }) => name === "Named elsewhere").sort(), [false, true]);
  assert.deepEqual(recordings.flatMap(({ gaps }) => gaps), []);
});

test("a damaged page becomes a gap, the rest opens, and a backup repairs it", async (t) => {
  const app = await openApp(t);
  const { page, go } = app;
  const { id } = await importFiles(app, ...ecgRecord("damaged", 180));
  const whole = await dump(page);
  await go("storage");
  const backup = await downloaded(page, "Download backup");

  const [key, { base64 }] = whole.stores.pages.rows[1];
  const bytes = Buffer.from(base64, "base64");
  bytes[500] ^= 1;
  await write(page, { version: 1, stores: { pages: { rows: [[key, { base64: bytes.toString("base64") }]] } } });
  await go(`history/${id}`);
  await (await tool(page, "Analyse again")).click();
  await page.getByText("Some stored samples are damaged").waitFor();
  assert.equal(await figure(page, "Heart rate"), 60);
  await assertAccessible(page, "damaged-page");
  const rows = String((await downloaded(page, "Export")).buffer).split("\n");
  const timesS = rows.filter((row) => /^[\d.]+,-?\d/.test(row)).map(parseFloat);
  assert.deepEqual([timesS.length, timesS.filter((tS) => tS >= 60 && tS < 120)], [120 * 250, []]);

  await go("storage");
  await button(page, "Choose a backup").waitFor();
  await pick(page, backup);
  await page.getByText("Added 0 recordings, completed 1").waitFor();
  assert.deepEqual((await dump(page)).stores.pages, whole.stores.pages);
});

test("data from a newer version is refused and left untouched", async (t) => {
  const newer = { version: 2, stores: { future: { indexes: [], rows: [["key", "value"]] } } };
  const before = async ({ page, url }) => {
    await page.goto(`${url}icons/icon.svg`);
    await write(page, newer);
  };
  const { page } = await openApp(t, { before });
  await page.getByText("saved by a newer version of Tactus").first().waitFor();
  await button(page, "Try the demo").click();
  assert((await figure(page, "Heart rate")) > 50);
  await page.getByText(/^Not being saved/).waitFor();
  assert.deepEqual(await dump(page), newer);
});
