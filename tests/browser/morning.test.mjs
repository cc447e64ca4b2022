// The morning's figures, breathing and oxygen, from simulated nights whose apnoeas, dips and gaps are known.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, stat, storedEntries, until } from "./support/app.mjs";

const HOUR_S = 3600;

function csv(start, heading, rows) {
  const text = [heading, ...rows.map(([t, ...cells]) => [new Date(Date.parse(start) + 1000 * t).toISOString(), ...cells].join())].join("\n");
  return { name: `${start.slice(0, 10)}.csv`, mimeType: "text/csv", buffer: Buffer.from(text) };
}

/** Four hours of beats and SpO2. The last `apnoeaS` have an apnoea every minute, each with a dip to 89%. */
function apnoeaNight(start, apnoeaS, { isIrregular = false } = {}) {
  const rows = [];
  let seed = 1;
  const noise = () => (seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5;
  for (let t = 0, wander = 0; t < 4 * HOUR_S; ) {
    const hasApnoea = t > 4 * HOUR_S - apnoeaS;
    const cycle = hasApnoea ? Math.sin((2 * Math.PI * t) / 60) : 0;
    wander = 0.9 * wander + 0.015 * noise();
    const steady = 1 + wander + 0.1 * cycle + 0.025 * (hasApnoea ? 0.7 - 0.6 * cycle : 1) * Math.sin((2 * Math.PI * t) / 4);
    const ms = Math.round(1000 * (isIrregular ? 0.85 + 0.6 * noise() : steady));
    t += ms / 1000;
    rows.push([t, ms, Math.round(96 + 7 * Math.min(cycle, 0))]);
  }
  return csv(start, "time,rr_ms,spo2", rows);
}

async function openLatest(t, files) {
  const { page, go } = await openApp(t);
  await page.locator("input[type=file]").first().setInputFiles(files);
  await until(async () => (await storedEntries(page)).filter((entry) => entry.state === "ready").length === files.length);
  await go("sleep");
  await page.getByRole("link", { name: "See the night" }).click();
  await page.getByRole("heading", { name: "Through the night" }).waitFor();
  return { page, go };
}

test("the morning shows disturbed breathing and dips with their trend, prints them, and has one HRV", async (t) => {
  const files = [0, HOUR_S / 2, 2 * HOUR_S].map((apnoeaS, day) => apnoeaNight(`2026-01-1${2 + day}T23:00Z`, apnoeaS));
  const { page, go } = await openLatest(t, files);
  const perHour = await figure(page, "Disturbances");
  assert(perHour > 28 && perHour < 45, `${perHour} an hour`);
  assert(Math.abs((await figure(page, "Dips of 4%")) - 30) < 1);
  assert.equal(await figure(page, "Lowest SpO2"), 89);
  await page.getByText("Oxygen dipped often").waitFor();
  await page.getByText("A low figure rules nothing out").waitFor();
  assert.equal(await page.getByText("1 of these 3 nights reached 15 an hour").count(), 2);
  for (const chart of ["Disturbed breathing", "Oxygen"]) await page.getByRole("img", { name: `${chart} through the night` }).waitFor();
  await assertAccessible(page, "morning-breathing");

  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download PDF").click()]);
  assert.equal(download.suggestedFilename(), "tactus-night-2026-01-15.pdf");
  if (process.env.SCREENSHOTS) await download.saveAs(`${process.env.SCREENSHOTS}/night.pdf`);
  const printed = execFileSync("pdftotext", ["-layout", await download.path(), "-"], { encoding: "utf8" });
  assert.equal(printed.split("\f").length, 2, "one page");
  for (const words of [`${perHour} an hour`, "89 %", "never a diagnosis", "Earlier nights", "Disturbed breathing"]) assert(printed.includes(words), words);

  const [hrv, resting] = [await figure(page, "HRV (RMSSD)"), await figure(page, "Resting rate")];
  await page.getByRole("link", { name: "Open the recording" }).click();
  await page.getByRole("region", { name: "Summary" }).waitFor();
  assert.equal(await stat(page, "HRV (RMSSD)").count(), 0);
  await go("history/day/2026-01-15");
  assert.deepEqual([await figure(page, "HRV (RMSSD)"), await figure(page, "Resting heart rate")], [hrv, resting]);
});

test("a night with a gap says beside its figures where the time in bed went", async (t) => {
  const epochs = Array.from({ length: 840 }, (_, epoch) => epoch).filter((epoch) => epoch < 300 || epoch >= 421);
  const rows = epochs.map((epoch) => [30 * epoch, ...(epoch < 20 || epoch % 70 === 0 ? [68, 400] : [55 + (epoch % 3) / 2, 0])]);
  const { page } = await openLatest(t, [csv("2026-01-12T23:30Z", "time,hr_bpm,counts", rows)]);
  const sum = await page.getByText(/^Of .* in bed, .* with no data\.$/).textContent();
  const [inBed, asleep, awake, missing] = [...sum.matchAll(/(?:(\d+) h )?(\d+) min/g)].map(([, hours = 0, minutes]) => 60 * hours + Number(minutes));
  assert.deepEqual([inBed, asleep + awake + missing], [420, 420]);
  assert(Math.abs((await figure(page, "Efficiency")) - (100 * asleep) / (asleep + awake)) < 0.7);
  await stat(page, "Efficiency").getByText(/of the (5 h 59|6 h 00) min with a stage/).waitFor();
  assert.equal(await page.getByRole("heading", { name: /^(Breathing|Oxygen)$/ }).count(), 0);
});

test("a night in an irregular rhythm says that stages cannot be told, and still shows the oximeter", async (t) => {
  const { page } = await openLatest(t, [apnoeaNight("2026-01-12T23:00Z", HOUR_S, { isIrregular: true })]);
  await page.getByText("Stages and breathing cannot be told from the heart").waitFor();
  assert.equal(await stat(page, "Asleep").locator(".stat-value").count(), 0);
  assert.equal(await stat(page, "Disturbances").count(), 0);
  assert(Math.abs((await figure(page, "Dips of 4%")) - 15) < 1);
  await assertAccessible(page, "morning-irregular");
});
