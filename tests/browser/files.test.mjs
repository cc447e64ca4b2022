// Files in and out, through the picker, a drop and the installed app's handler.
import assert from "node:assert/strict";
import { readdir } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { assertAccessible } from "./support/accessibility.mjs";
import { DATA, button, figure, needsData, openApp, stat, stored, storedEntries, storedRecordings, until } from "./support/app.mjs";
import { downloaded, ecgRecord, file, pick, withFixtureDatabase } from "./support/history.mjs";

const heading = (page, name) => page.getByRole("heading", { name, exact: true }).waitFor();
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");

/** At 250 Hz and 75 bpm. */
function ecgMicrovolts(index) {
  const bump = (at, width) => Math.exp(-((((index % 200) - at) / width) ** 2));
  return Math.round(1200 * bump(75, 3) + 200 * bump(137, 12));
}

async function exported(page, format) {
  await page.getByLabel("Format").selectOption({ label: format });
  return downloaded(page, "Export");
}

test("a picked file opens, once, and every export of it opens again", async (t) => {
  const { page, go } = await openApp(t);
  const row = (index) => `2024-07-01 10:00:${(index / 250).toFixed(3).padStart(6, "0")},${ecgMicrovolts(index)}`;
  const walk = file("walk.csv.gz", gzipSync(`time,ecg_uv\n${lines(7500, row)}`));
  await pick(page, walk);
  await heading(page, "walk");
  assert.equal(await figure(page, /heart rate/i), 75);
  const [first] = await storedEntries(page);
  assert.deepEqual([first.start, first.utc_offset_min], [Date.UTC(2024, 6, 1, 9), 60]);

  const copies = [];
  for (const format of ["CSV", "EDF+", "WFDB", "Beat intervals"]) copies.push(await exported(page, format));
  assert.deepEqual(copies.map((copy) => copy.name), ["walk.csv", "walk.edf", "walk.hea.zip", "walk.txt"]);
  const rows = String(copies[0].buffer).split("\n");
  assert.deepEqual([rows[0], rows[76], rows.length], ["t_s,ecg_mv,time", "0.3,1.2,2024-07-01T10:00:00.300+01:00", 7502]);
  assert(String(copies[3].buffer).trim().split("\n").every((interval) => Math.abs(interval - 800) < 2));

  await go("history");
  await pick(page, walk);
  await page.getByText("in History already").waitFor();
  assert.equal((await storedEntries(page)).length, 1);

  await go("history");
  await pick(page, ...copies, file("letter.txt", "Dear doctor,\n"));
  await heading(page, "Opened 4 of 5 recordings");
  await page.getByRole("alert").getByText("No rows of numbers").waitFor();
  await assertAccessible(page, "files-report");
  await page.getByRole("list", { name: "Recordings" }).getByText("Undated").waitFor();
  await page.getByRole("region", { name: "Opened files" }).getByRole("link").first().click();
  await page.getByRole("region", { name: "Opened files" }).waitFor({ state: "detached" });
  await page.goBack();
  await heading(page, "Opened 4 of 5 recordings");
  const dated = (await storedEntries(page)).filter((entry) => !entry.undated);
  assert.deepEqual(dated.map((entry) => [entry.start, entry.duration_s.toFixed(3)]), Array(4).fill([first.start, "30.000"]));
});

test("a file's error code is shown as a reason, at its time from the start of an undated file", async (t) => {
  const { page } = await openApp(t);
  await pick(page, file("fever.csv", `t_s,hr_bpm,body_temperature_c\n${lines(91, (second) => `${second},70,${second < 90 ? 37 : -127}`)}`));
  await heading(page, "fever");
  await stat(page, "Body temperature").getByText("Outside the measurable range").waitFor();
  await stat(page, "Body temperature").getByText("Last, at 1:30").waitFor();
});

test("a demo recording's export says so in its name, whatever it is called", async (t) => {
  const { page, go } = await openApp(t, { before: withFixtureDatabase });
  await go("history");
  await page.getByRole("link", { name: /^Strap Demo/ }).click();
  assert.equal((await exported(page, "CSV")).name, "Demo Strap.csv");
});

test("an unclear file is previewed and asked about", async (t) => {
  const { page } = await openApp(t);
  await pick(page, file("<b>board.csv", lines(5000, (index) => `${ecgMicrovolts(index)};7`)));
  const dialog = page.getByRole("dialog", { name: "<b>board" });
  await dialog.getByRole("columnheader", { name: "Column 2" }).waitFor();
  assert(await button(dialog, "Open").isDisabled());
  await dialog.getByLabel("Column 1").selectOption({ label: "ECG" });
  await assertAccessible(page, "files-question");
  await button(dialog, "Open").click();
  await dialog.getByLabel("Samples a second").fill("fast");
  await assertAccessible(page, "files-rate");
  await dialog.getByLabel("Samples a second").fill("250");
  await page.keyboard.press("Enter");
  await dialog.getByLabel("Unit").selectOption({ label: "Microvolts" });
  await button(dialog, "Open").click();
  await heading(page, "<b>board");
  assert.equal(await figure(page, /heart rate/i), 75);
  const [{ channels }] = await storedRecordings(page);
  assert.deepEqual(channels.map(({ signal, scale, rate_hz }) => [signal, scale, rate_hz]), [["ecg", 0.001, 250]]);
});

test("one answer can serve several files, and a file can be skipped", async (t) => {
  const { page } = await openApp(t);
  const dated = (minute) => `time,hr\n${lines(20, (second) => `01/02/2024 10:${minute}:${10 + second},60`)}`;
  await pick(page, file("a.csv", dated(10)), file("b.csv", dated(20)), file("c.csv", "ppg\n1\n2\n"));
  await page.getByLabel("Date order").selectOption({ label: "Day, month, year" });
  await page.getByLabel("The same for all 2 files").check();
  await button(page, "Open").click();
  await page.getByLabel("Samples a second").waitFor();
  await page.keyboard.press("Escape");
  await heading(page, "Opened 2 of 3 recordings");
  const starts = (await storedEntries(page)).map((entry) => entry.start).sort();
  assert.deepEqual(starts, [10, 20].map((minute) => Date.UTC(2024, 1, 1, 10, minute, 10)));
});

test("files can be dropped, or handed over by the system", async (t) => {
  const launchQueue = () => Object.defineProperty(window, "launchQueue", { value: { setConsumer: (consumer) => (window.launch = consumer) } });
  const { page } = await openApp(t, { before: (app) => app.page.addInitScript(launchQueue) });
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["1000\n".repeat(90) + "10"], "dropped.txt"));
    return transfer;
  });
  await page.dispatchEvent("main", "dragenter", { dataTransfer });
  await page.getByText("Drop to open").waitFor();
  await assertAccessible(page, "files-drop");
  await page.dispatchEvent("main", "drop", { dataTransfer });
  await heading(page, "dropped");
  await page.getByRole("region", { name: "Opened files" }).getByText("cut off").waitFor();

  await page.evaluate(() => window.launch({ files: [{ getFile: async () => new File(["750\n".repeat(90)], "handed.txt") }] }));
  await heading(page, "handed");
  assert.equal(await figure(page, /heart rate/i), 80);
});

test("a cancelled or failed import leaves nothing", async (t) => {
  const { page } = await openApp(t);
  await pick(page, ...ecgRecord("day", 20 * 3600));
  await until(async () => (await storedEntries(page)).length === 1, "the first save");
  assert((await page.getByRole("progressbar").evaluate((bar) => bar.value)) > 0);
  await button(page, "Cancel").click();
  await until(async () => (await storedEntries(page)).length === 0, "the half import to go");

  await pick(page, file("back.csv", `t_s,hr_bpm\n${lines(900, (index) => `${index},60`)}5,60\n`));
  await page.getByRole("alert").getByText("line 902").waitFor();
  assert.deepEqual([await stored(page, "entries"), await stored(page, "pages")], [[], []]);
});

test("every file that people have opens, and Polar's join", needsData, async (t) => {
  const { page } = await openApp(t);
  const found = await readdir(path.join(DATA, "user-files"), { recursive: true, withFileTypes: true });
  await pick(page, ...found.filter((entry) => entry.isFile() && entry.name !== "SOURCE.md").map((entry) => path.join(entry.parentPath, entry.name)));
  await heading(page, "Opened 48 recordings");
  const strap = (await storedEntries(page)).find((entry) => entry.name === "Polar H10 55354125");
  assert.deepEqual(strap.signals.sort(), ["acceleration", "beat_interval", "ecg", "heart_rate"]);
});
