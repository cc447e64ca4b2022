// Ways in which stored data could be lost: restores, full storage, damage, and files that look alike.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, stored, storedEntries, tool, until } from "./support/app.mjs";
import { downloaded, dump, ecgRecord, importFiles, pick, rateFile, write } from "./support/history.mjs";

const START = "2020-01-05T10:00Z";

async function backUp({ page, go }) {
  await go("storage");
  return downloaded(page, "Download backup");
}

async function restore({ page, go }, backup, outcome) {
  await go("storage");
  await button(page, "Choose a backup").waitFor();
  await pick(page, backup);
  await page.getByText(outcome).waitFor();
}

async function dropSamples({ page, go }) {
  await go("storage");
  await button(page, "Drop old samples").click();
  await button(page, "Drop samples").click();
  await page.getByText("Dropped the samples of 1 recording.").waitFor();
}

test("a backup of a recording's first hour leaves the findings of all eight, and a whole one brings its samples back", async (t) => {
  const app = await openApp(t);
  const { id } = await importFiles(app, rateFile("night", START, 8, 58));
  const [whole, contents] = [await backUp(app), await dump(app.page)];
  contents.stores.pages.rows = contents.stores.pages.rows.filter(([[, minute]]) => minute < 60);
  const early = await app.newUser();
  await early.page.goto(`${app.url}icons/icon.svg`);
  await write(early.page, contents);
  const firstHour = await backUp(early);

  await dropSamples(app);
  const dropped = await dump(app.page);
  await restore(app, firstHour, "The backup has only part of 1 recording");
  assert.deepEqual(await dump(app.page), dropped);
  await restore(app, whole, "completed 1");
  const entry = await until(async () => (await storedEntries(app.page)).find((entry) => entry.id === id && entry.state === "ready"));
  assert(!entry.samples_dropped && entry.summary.days[0].heart_s > 7.9 * 3600, JSON.stringify(entry));
});

/** Runs in the page. Writes to a database of its own until not even a few bytes fit, and tells how many did. */
async function fillStorage() {
  const opening = indexedDB.open("filler");
  opening.onupgradeneeded = () => opening.result.createObjectStore("filler", { autoIncrement: true });
  await new Promise((resolve) => (opening.onsuccess = resolve));
  let written = 0;
  for (let size = 32_768; size >= 8; ) {
    const transaction = opening.result.transaction("filler", "readwrite");
    transaction.objectStore("filler").add(crypto.getRandomValues(new Uint8Array(size)));
    const fits = await new Promise((resolve) => Object.assign(transaction, { oncomplete: () => resolve(true), onabort: () => resolve(false) }));
    if (fits) written += size;
    else size /= 8;
  }
  opening.result.close();
  return written;
}

test("with storage quite full, dropping samples and deleting both free space", async (t) => {
  const before = async ({ context, page, url }) =>
    (await context.newCDPSession(page)).send("Storage.overrideQuotaForOrigin", { origin: new URL(url).origin, quotaSize: 4e6 });
  const app = await openApp(t, { before });
  const { page, go } = app;
  const old = await importFiles(app, rateFile("old", START, 8, 58));
  const recent = await importFiles(app, ...ecgRecord("recent", 1800));

  await page.evaluate(fillStorage);
  await dropSamples(app);
  assert((await dump(page)).stores.pages.rows.every(([[id]]) => id === recent.id));
  await go(`history/${old.id}`);
  assert.equal(await figure(page, "Heart rate"), 58);

  await page.evaluate(fillStorage);
  await go(`history/${recent.id}`);
  await (await tool(page, "Delete")).click();
  await page.getByText("cannot be undone").waitFor();
  await assertAccessible(page, "storage-full-delete");
  await button(page, "Delete for good").click();
  await until(async () => (await stored(page, "pages")).length === 0);
  assert.deepEqual((await storedEntries(page)).map(({ name }) => name), ["old"]);
  await until(async () => (await page.evaluate(fillStorage)) > 50_000, "the space to be usable");
});

test("a backup holds all that can be read and names the rest, and an earlier one repairs the damage", async (t) => {
  const app = await openApp(t);
  const entries = [];
  for (const name of ["sound", "unlisted", "undescribed"]) entries.push(await importFiles(app, rateFile(name, START, 1, 58)));
  const [earlier, pages] = [await backUp(app), (await dump(app.page)).stores.pages];
  const [, unlisted, undescribed] = entries;
  await write(app.page, { version: 1, stores: { entries: { rows: [[unlisted.id, { start: unlisted.start, json: "{" }]] }, recordings: { rows: [[undescribed.id, "{"]] } } });

  const [backup, other] = [await backUp(app), await app.newUser()];
  await app.page.getByText("The description of “undescribed” cannot be read").waitFor();
  await assertAccessible(app.page, "backup-left-out");
  assert(backup.buffer.includes("damaged/0/pages.bin"));
  await restore(other, backup, "Added 2 recordings.");
  assert.deepEqual((await storedEntries(other.page)).map(({ name }) => name).sort(), ["sound", "unlisted"]);

  await restore(app, earlier, "completed 2, already had 1");
  assert.deepEqual((await dump(app.page)).stores.pages, pages);
  for (const { id } of entries) {
    await app.go("about");
    await app.go(`history/${id}`);
    assert.equal(await figure(app.page, "Heart rate"), 58);
  }
});

test("two files with the same name, start and length are one only if their samples are", async (t) => {
  const app = await openApp(t);
  await importFiles(app, rateFile("pulse", START, 1, 58));
  await importFiles(app, rateFile("pulse", START, 1, 75));
  assert.equal(await figure(app.page, "Heart rate"), 75);
  await importFiles(app, rateFile("pulse", START, 1, 58));
  await app.page.getByText("This was in History already").waitFor();
  assert.equal((await storedEntries(app.page)).length, 2);
});
