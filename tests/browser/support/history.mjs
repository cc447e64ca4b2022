// Recordings made up for tests, and direct access to the database for damaging and inspecting it.
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { ROOT, button, storedEntries, until } from "./app.mjs";

export const file = (name, content) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });
export const pick = (page, ...files) => page.locator("input[type=file]").first().setInputFiles(files);

/** Large files reach the page far sooner by path. */
export async function onDisk(t, files) {
  const folder = await mkdtemp(path.join(os.tmpdir(), "tactus-"));
  t.after(() => rm(folder, { recursive: true }));
  await Promise.all(files.map(({ name, buffer }) => writeFile(path.join(folder, name), buffer)));
  return files.map(({ name }) => path.join(folder, name));
}

/** A WFDB record of 16-bit ECG at 60 bpm, with a little noise. `spikeS` is a beat three times as tall. */
export function ecgRecord(name, seconds, { rateHz = 250, spikeS } = {}) {
  const samples = new Int16Array(seconds * rateHz);
  const bump = (tS, atS, widthS) => Math.exp(-(((tS - atS) / widthS) ** 2));
  const beat = Array.from({ length: rateHz }, (_, index) => 240 * bump(index / rateHz, 0.3, 0.014) + 50 * bump(index / rateHz, 0.55, 0.05));
  let seed = 1;
  for (let index = 0; index < samples.length; index++) {
    seed = (seed * 48271) % 2147483647;
    samples[index] = beat[index % rateHz] * (Math.floor(index / rateHz) === spikeS ? 3 : 1) + (seed % 7);
  }
  return [file(`${name}.hea`, `${name} 1 ${rateHz} ${samples.length}\n${name}.dat 16 200/mV 16 0 0 0 0 ECG\n`), file(`${name}.dat`, samples.buffer)];
}

/** A steady heart rate every 5 s from a UTC instant. */
export function rateFile(name, startIso, hours, bpm) {
  const row = (_, index) => `${Date.parse(startIso) / 1000 + 5 * index},${bpm}`;
  return file(`${name}.csv`, `time,hr_bpm\n${Array.from({ length: hours * 720 }, row).join("\n")}\n`);
}

/** Imports one recording from History, and gives its entry once its page has opened. */
export async function importFiles({ page, go }, ...files) {
  const name = path.basename(files[0].name ?? files[0]).replace(/\..*/, "");
  await go("history");
  await button(page, "Open a file").waitFor();
  await pick(page, ...files);
  await page.getByRole("heading", { name, exact: true }).waitFor();
  return until(async () => (await storedEntries(page)).find((entry) => entry.name === name && entry.state === "ready"));
}

/** Clicks the first button of that name, and gives the `file` that it downloads. */
export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).first().click()]);
  return file(download.suggestedFilename(), await readFile(await download.path()));
}

/** The whole database: its version, and each store's indexes and rows, with bytes as `{ base64 }`. */
export function dump(page) {
  return page.evaluate(async () => {
    const settled = (request) => new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }));
    const database = await settled(indexedDB.open("tactus"));
    const stores = {};
    for (const name of database.objectStoreNames) {
      const store = database.transaction(name).objectStore(name);
      const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()].map(settled));
      const plain = (value) => (value instanceof Uint8Array ? { base64: value.toBase64() } : value);
      stores[name] = { indexes: [...store.indexNames], rows: keys.map((key, index) => [key, plain(values[index])]) };
    }
    database.close();
    return JSON.parse(JSON.stringify({ version: database.version, stores }));
  });
}

/** Writes a `dump`, or part of one, creating what its version needs. */
export function write(page, contents) {
  return page.evaluate(async ({ version, stores }) => {
    const request = indexedDB.open("tactus", version);
    request.onupgradeneeded = () => {
      for (const [name, { indexes }] of Object.entries(stores)) {
        const store = request.result.createObjectStore(name);
        for (const index of indexes) store.createIndex(index, index);
      }
    };
    await new Promise((onsuccess, onerror) => Object.assign(request, { onsuccess, onerror }));
    const transaction = request.result.transaction(Object.keys(stores), "readwrite");
    for (const [name, { rows }] of Object.entries(stores)) {
      for (const [key, value] of rows) transaction.objectStore(name).put(value.base64 ? Uint8Array.fromBase64(value.base64) : value, key);
    }
    await new Promise((oncomplete, onabort) => Object.assign(transaction, { oncomplete, onabort }));
    request.result.close();
  }, contents);
}

export const fixture = (name) => readFile(path.join(ROOT, "tests/fixtures", name));

/** For `openApp`'s `before`. It holds "Strap", a demo H10 recording with a note and a removed beat, "Night", and a patient's "Check". */
export async function withFixtureDatabase({ page, url }) {
  await page.goto(`${url}icons/icon.svg`);
  await write(page, JSON.parse(await fixture("database-v1.json")));
}
