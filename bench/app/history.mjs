// @ts-check
// Analysing and opening a 24 h ECG, and opening a year, with three years of history and with ten times that.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { chromium } from "playwright-core";
import { DATA, button, launchOptions, stored, tool } from "../../tests/browser/support/app.mjs";
import { ecgRecord, importFiles, onDisk, write } from "../../tests/browser/support/history.mjs";
import { serve } from "../../tests/browser/support/server.mjs";
import { benchmark, median, report, watchLongTasks } from "./support.mjs";

const [RATE_HZ, DAY_S] = [360, 86_400];

/** The first lead of the arrhythmia records, one after another, as 16-bit samples. */
function realEcg() {
  const folder = path.join(DATA, "ecg-arrhythmia");
  const names = String(readFileSync(path.join(folder, "truth.jsonl"))).trim().split("\n").map((line) => JSON.parse(line).file);
  const packed = Buffer.concat(names.map((name) => readFileSync(path.join(folder, name.replace(".hea", ".dat")))));
  return Buffer.from(Int16Array.from({ length: packed.length / 3 }, (_, index) => (packed.readUInt16LE(3 * index) & 0xfff) - 1024).buffer);
}

/**
 * From following a link until a canvas has the colour of its signal.
 * @param {import("playwright-core").Page} page @param {string} route @param {string} colour
 */
async function openingMs(page, route, colour) {
  const timesMs = [];
  for (let run = 0; run < 5; run++) {
    await page.evaluate(() => (location.hash = "#/about"));
    await page.reload();
    await page.getByRole("heading", { name: "About" }).waitFor();
    const time = async (/** @type {string[]} */ [route, colour]) => {
      const red = parseInt(getComputedStyle(document.documentElement).getPropertyValue(colour).split("#")[1].slice(0, 2), 16);
      const isDrawn = () => {
        const canvas = document.querySelector("canvas");
        const pixels = canvas?.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data;
        return pixels?.some((value, index) => index % 4 === 0 && value === red && pixels[index + 3] === 255);
      };
      const startMs = performance.now();
      location.hash = `#/${route}`;
      do await new Promise(requestAnimationFrame);
      while (!isDrawn());
      return performance.now() - startMs;
    };
    timesMs.push(await page.evaluate(time, [route, colour]));
  }
  return `${Math.round(median(timesMs))} ms`;
}

await benchmark("History, on disk", async (scope) => {
  const [server, folder] = [await serve(), await mkdtemp(path.join(os.tmpdir(), "tactus-"))];
  const context = await chromium.launchPersistentContext(path.join(folder, "profile"), { ...launchOptions(), serviceWorkers: "block" });
  scope.after(() => context.close().then(server.close).then(() => rm(folder, { recursive: true })));
  context.setDefaultTimeout(600_000);
  const [page] = context.pages();
  const go = (/** @type {string} */ route) => page.goto(`${server.url}#/${route}`);

  const [header, data] = ecgRecord("day", DAY_S, { rateHz: RATE_HZ });
  const real = existsSync(DATA) ? realEcg() : undefined;
  if (real) data.buffer.fill(real);
  const { id } = await importFiles({ page, go }, ...(await onDisk(scope, [header, data])));

  const [longTasks, startMs] = [await watchLongTasks(page), performance.now()];
  await (await tool(page, "Analyse again")).click();
  await page.locator(".analysing").waitFor();
  const whileWorking = await page.waitForFunction(() => !document.querySelector(".analysing")).then(longTasks);
  report(`Analysing 24 h of ${real ? "real" : "made-up"} ECG at ${RATE_HZ} Hz`, `${((performance.now() - startMs) / 1000).toFixed(1)} s`, "5 s");
  report("Tasks over 50 ms on the page meanwhile", whileWorking.join(", ") || "none");

  await go("history");
  await button(page, "Load three demo months").click();
  const askedMs = performance.now();
  await page.getByText("Three simulated months are ready.").waitFor();
  report("Making three demo months", `${((performance.now() - askedMs) / 1000).toFixed(1)} s`, "10 s");
  const months = (await stored(page, "entries")).filter((/** @type {{ json: string }} */ row) => row.json.includes("demo-months-"));
  const lastYear = new Date().getFullYear() - 1;
  // The demo's 91 days again and again, further back each time. The views read only these catalogue entries.
  for (const [name, from, to] of /** @type {const} */ ([["three years", 1, 12], ["thirty years", 12, 120]])) {
    const rows = [];
    for (let copy = from; copy < to; copy++) {
      for (const { json } of months) {
        const entry = JSON.parse(json);
        Object.assign(entry, { id: `${entry.id}-${copy}`, start: entry.start - copy * 91 * DAY_S * 1000 });
        for (const day of entry.summary.days) day.date -= copy * 91;
        rows.push([entry.id, { start: entry.start, json: JSON.stringify(entry) }]);
      }
    }
    await write(page, { version: 1, stores: { entries: { rows } } });
    // The database tidies its files for a while after years have been written at once.
    await page.waitForTimeout(20_000);
    report(`Opening a year, with ${name} of history`, await openingMs(page, `history/year/${lastYear}-06-01`, "--heart"), "300 ms");
    report(`Opening the 24 h ECG, with ${name} of history`, await openingMs(page, `history/${id}`, "--ecg"), "300 ms");
  }

  if (real) {
    // Once through the records, since xz would find a repeat.
    const sample = real.subarray(0, 4 * 3600 * RATE_HZ * 2);
    const [header, data] = ecgRecord("sample", 4 * 3600, { rateHz: RATE_HZ });
    const entry = await importFiles({ page, go }, ...(await onDisk(scope, [header, { ...data, buffer: sample }])));
    const storedBytes = await page.evaluate(async (id) => {
      /** @type {(request: IDBRequest) => Promise<any>} */
      const settled = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
      const pages = (await settled(indexedDB.open("tactus"))).transaction("pages").objectStore("pages");
      return (await settled(pages.getAll(IDBKeyRange.bound([id], [id, []])))).reduce((/** @type {number} */ sum, /** @type {Uint8Array} */ page) => sum + page.length, 0);
    }, entry.id);
    const bits = (/** @type {number} */ bytes) => `${((16 * bytes) / sample.length).toFixed(2)} bits a sample`;
    report("Stored ECG, 4 h of it", bits(storedBytes), `xz -9: ${bits(execFileSync("xz", ["-9"], { input: sample, maxBuffer: sample.length }).length)}`);
  }
});
