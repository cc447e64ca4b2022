// Trends, the long trace and the demo months.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile, readdir } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { DATA, button, figure, needsData, openApp, screenshots, stat, storedEntries, until } from "./support/app.mjs";
import { downloaded, dump, ecgRecord, file, importFiles, onDisk, rateFile, write } from "./support/history.mjs";

test("days of 23 and 25 hours come out right, also when seen from another zone", async (t) => {
  const app = await openApp(t);
  await importFiles(app, rateFile("spring", "2026-03-28T22:00Z", 27, 55));
  await importFiles(app, rateFile("autumn", "2026-10-24T21:00Z", 29, 65));
  const tokyo = await app.newUser({ timezoneId: "Asia/Tokyo" });
  await app.go("storage");
  const backup = await downloaded(app.page, "Download backup");
  await tokyo.go("storage");
  await tokyo.page.locator("input[type=file]").setInputFiles(backup);
  await tokyo.page.getByText("Added 2 recordings").waitFor();

  for (const { page, go } of [app, tokyo]) {
    for (const [date, measured, hours, bpm] of [["03-28", 2, 24, 55], ["03-29", 23, 23, 55], ["03-30", 2, 24, 55], ["10-25", 25, 25, 65]]) {
      await go(`history/day/2026-${date}`);
      await page.getByText(`Measured in ${measured} h 00 min of this day's ${hours} hours.`).waitFor();
      assert.equal(await figure(page, "Resting heart rate"), bpm);
    }
  }
  await app.go("history/year/2026-01-01");
  await stat(app.page, "Resting heart rate").getByText("Mean of 6 days").waitFor();
  assert.equal(await figure(app.page, "Resting heart rate"), 60);
});

/** A hip sensor's `[minutes, isWalking]` stretches, at 12.5 Hz and 120 steps a minute. */
function walkFile(name, startIso, stretches) {
  const walks = stretches.flatMap(([minutes, isWalking]) => Array(minutes * 750).fill(isWalking));
  const verticalMg = (isWalking, tS) => Math.round(1000 + (isWalking ? 300 * Math.sin(4 * Math.PI * tS) : 15 * Math.sin(1.5 * tS)));
  const rows = walks.map((isWalking, index) => `${(Date.parse(startIso) + 80 * index) / 1000},0,${verticalMg(isWalking, index / 12.5)},0\n`);
  return file(`${name}.csv`, `time,hip_x_mg,hip_y_mg,hip_z_mg\n${rows.join("")}`);
}

test("overlapping recordings count each minute once, as Activity does, and unworn days lower no mean", async (t) => {
  const app = await openApp(t);
  const { page, go } = app;
  await importFiles(app, walkFile("morning", "2026-06-10T08:00Z", [[3, true], [5, false]]));
  await importFiles(app, walkFile("inside", "2026-06-10T08:02Z", [[4, true]]));
  await importFiles(app, rateFile("first", "2026-06-10T12:00Z", 2, 60));
  await importFiles(app, rateFile("second", "2026-06-10T13:00Z", 2, 70));
  await go("history/day/2026-06-10");
  await page.getByText("Measured in 3 h 00 min").waitFor();
  const steps = await figure(page, "Steps");
  assert(Math.abs(steps - 6 * 120) <= 10, `${steps} steps`);
  await go("history/week/2026-06-10");
  await stat(page, "Steps").getByText("Mean of 1 day. Worn 8 min a day").waitFor();
  assert.equal(await figure(page, "Steps"), steps);
  await go("activity?day=2026-06-10");
  await page.getByRole("heading", { name: "Activity" }).waitFor();
  await until(async () => (await figure(page, "Steps")) === steps, `Activity to show ${steps} steps`);
});

test("a year reads no more of the catalogue with twenty years stored than with three", async (t) => {
  const countRows = () => {
    window.rowsRead = 0;
    for (const { prototype } of [IDBIndex, IDBObjectStore]) {
      for (const name of ["getAll", "openCursor"]) {
        const original = prototype[name];
        prototype[name] = function (...parameters) {
          const request = original.apply(this, parameters);
          request.addEventListener("success", () => (window.rowsRead += request.result?.length ?? 1));
          return request;
        };
      }
    }
  };
  const app = await openApp(t, { before: ({ context }) => context.addInitScript(countRows) });
  const { page, go } = app;
  const entry = await importFiles(app, rateFile("last", "2025-12-31T10:00Z", 1, 60));
  const weeksEarlier = (_, index) => {
    const days = 7 * (index + 1);
    const summary = { ...entry.summary, days: entry.summary.days.map((day) => ({ ...day, date: day.date - days })) };
    const copy = { ...entry, id: `copy-${index}`, start: entry.start - days * 86_400_000, summary };
    return [copy.id, { start: copy.start, json: JSON.stringify(copy) }];
  };
  await go("history/year/2025-01-01");
  const counts = [];
  for (const years of [3, 20]) {
    await write(page, { version: 1, stores: { entries: { rows: Array.from({ length: 52 * years }, weeksEarlier) } } });
    await page.reload();
    await stat(page, "Resting heart rate").getByText("Mean of 53 days").waitFor();
    counts.push(await page.evaluate(() => window.rowsRead));
  }
  // The year's 53, the 52 before for its change, and 9 for long recordings that may reach into those. Starting up reads a few.
  assert(counts.every((count) => count >= 105 && count < 130), `${counts} rows`);
});

/** The highest row of the trace's canvas that has the ECG's colour, tinted or not. */
const topOfTrace = (canvas) =>
  canvas.evaluate((element) => {
    const { data } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
    const rows = Array(element.width).fill(Infinity);
    for (let at = data.length - 4; at >= 0; at -= 4) {
      if (data[at] < 0x40 && data[at + 1] > 0x2c && data[at + 1] < 0x48 && data[at + 3] === 255) rows[(at / 4) % element.width] = Math.floor(at / 4 / element.width);
    }
    const top = Math.min(...rows);
    return { top, x: rows.indexOf(top), usual: rows.filter(Number.isFinite).sort((a, b) => a - b)[20] };
  });

test("wheel, keys and pinch zoom from hours down to one beat, and a single peak shows throughout", async (t) => {
  const app = await openApp(t, { hasTouch: true, colorScheme: "light" });
  const { page, context } = app;
  await importFiles(app, ...(await onDisk(t, ecgRecord("hours", 3 * 3600, { spikeS: 7000 }))));
  const canvas = page.getByRole("img", { name: /^ECG over the recording/ });
  const showing = page.getByText(/^Showing /);
  const spike = () => until(async () => (await topOfTrace(canvas).then((found) => found.usual - found.top > 25 && found)), "the tall beat");
  const changed = async (act) => {
    const before = await showing.textContent();
    await act();
    await until(async () => (await showing.textContent()) !== before);
  };
  await showing.getByText("10 s from 0:00").waitFor();
  await button(page, "All").click();
  await showing.getByText("3 h 00 min").waitFor();
  await screenshots(page, "recording-long");
  while (!/^Showing \d s/.test(await showing.textContent())) {
    const picture = await canvas.evaluate((element) => element.toDataURL());
    await canvas.hover({ position: { x: (await spike()).x, y: 100 } });
    await changed(() => page.mouse.wheel(0, -200));
    await until(async () => (await canvas.evaluate((element) => element.toDataURL())) !== picture);
  }
  await spike();
  assert.match(await showing.textContent(), /from 1:56:3\d$/);

  for (let presses = 0; presses < 4; presses++) await canvas.press("+");
  await showing.getByText("Showing 1 s").waitFor();
  await canvas.press("Home");
  await showing.getByText("3 h 00 min").waitFor();

  const { x, y } = await canvas.boundingBox();
  const session = await context.newCDPSession(page);
  const touch = (type, ...offsets) => session.send("Input.dispatchTouchEvent", { type, touchPoints: offsets.map((offset, id) => ({ x: x + offset, y: y + 100, id })) });
  await touch("touchStart", 400, 500);
  for (const apart of [25, 50, 100]) await touch("touchMove", 400 - apart, 500 + apart);
  await touch("touchEnd");
  await showing.getByText("1 h 00 min").waitFor();

  await page.getByText("Display, save and print").click();
  assert.equal(String((await downloaded(page, "Save as PNG")).buffer.subarray(1, 4)), "PNG");
});

test("three demo months load, fill every view, and go again without touching real data", async (t) => {
  const app = await openApp(t);
  const { page, go } = app;
  const day = (daysAgo) => new Date(Date.now() - daysAgo * 86_400_000).toISOString().slice(0, 10);
  await importFiles(app, rateFile("real", `${day(30)}T12:00Z`, 1, 99));
  const before = await dump(page);
  await go("history");
  await button(page, "Load three demo months").click();
  await page.getByText("Three simulated months are ready.").waitFor({ timeout: 300_000 });

  await go(`history/month/${day(30)}`);
  await page.getByText("Demo: simulated").waitFor();
  const plausible = { "Resting heart rate": [40, 70], "HRV (RMSSD)": [20, 120], Sleep: [5, 9], Steps: [3000, 15_000], SpO2: [94, 100], "Body temperature": [36, 38], "Blood pressure": [105, 135] };
  for (const [label, [low, high]] of Object.entries(plausible)) {
    const value = await figure(page, label);
    assert(value >= low && value <= high, `${label}: ${value}`);
  }
  await stat(page, "HRV (RMSSD)").getByText(/your usual \d+ to \d+/).waitFor();
  await assertAccessible(page, "history-month");
  await page.getByRole("navigation", { name: "Calendar", exact: true }).getByRole("link", { name: /[2-9] recordings/ }).last().click();
  await page.getByRole("img", { name: "Heart rate through the day" }).waitFor();
  await assertAccessible(page, "history-day");
  for (const unit of ["7 days", "30 days", "12 months", "Week", "Year"]) {
    await page.getByRole("link", { name: unit, exact: true }).click();
    await stat(page, "Sleep").getByText(/Mean of/).waitFor();
    await assertAccessible(page, `history-${unit.toLowerCase().replace(" ", "-")}`);
  }
  await go(`history/month/${day(30)}`);
  await button(page, "My data").click();
  await stat(page, "Resting heart rate").getByText("99", { exact: true }).waitFor();

  await button(page, "Remove the demo months").click();
  await button(page, "Load three demo months").waitFor();
  assert.equal((await storedEntries(page)).length, 1);
  assert.deepEqual(await dump(page), before);
});

test("real ECG is stored in less than xz -9 takes for its 16-bit samples", needsData, async (t) => {
  const app = await openApp(t);
  for (const set of ["ecg-noisy", "ecg-exercise", "ecg-slow"]) {
    const name = (await readdir(path.join(DATA, set))).find((name) => name.endsWith(".hea")).slice(0, -4);
    const files = await Promise.all([".hea", ".dat"].map(async (end) => file(name + end, await readFile(path.join(DATA, set, name + end)))));
    const { id } = await importFiles(app, ...files);
    const pages = (await dump(app.page)).stores.pages.rows.filter(([key]) => key[0] === id);
    const storedBytes = pages.reduce((sum, [, { base64 }]) => sum + Buffer.byteLength(base64, "base64"), 0);
    const xzBytes = execFileSync("xz", ["-9"], { input: files[1].buffer }).length;
    assert(storedBytes > 0 && storedBytes < xzBytes, `${set}: ${storedBytes} bytes against ${xzBytes}`);
  }
});
