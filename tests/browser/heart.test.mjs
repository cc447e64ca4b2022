// HRV, beat editing and comparing devices, on an opened file.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { PHONE, button, figure, openApp, stat, stored, until } from "./support/app.mjs";
import { file, pick } from "./support/history.mjs";

const RATE_HZ = 100;
const SECONDS = 135;

/** Beat times from 0.5 s on. */
function beatTimes(intervalAt) {
  const times = [0.5];
  while (times.at(-1) < SECONDS - 1.5) times.push(times.at(-1) + intervalAt(times.at(-1)));
  return times;
}

const BEATS = beatTimes((t) => 0.9 + 0.04 * Math.sin(2 * Math.PI * 0.25 * t) + 0.06 * Math.sin(2 * Math.PI * 0.05 * t));

function waves(beats, withPulse) {
  const bump = (age, width) => Math.exp(-((age / width) ** 2));
  const ecg = (age) => bump(age, 0.016) - 0.2 * bump(age - 0.035, 0.016) + 0.25 * bump(age - 0.27, 0.06) + 0.1 * bump(age + 0.17, 0.035);
  const pulse = (age) => (age > 0.2 ? ((age - 0.2) / 0.15) ** 2 * Math.exp(2 - (age - 0.2) / 0.075) : 0);
  const rows = Array.from({ length: SECONDS * RATE_HZ }, (_, index) => {
    const t = index / RATE_HZ;
    const sum = (shape) => beats.reduce((total, at) => total + (Math.abs(t - at) < 2 ? shape(t - at) : 0), 0);
    return [t, sum(ecg), ...(withPulse ? [500 + 80 * sum(pulse)] : [])].map((value) => value.toFixed(3)).join();
  });
  return [`t_s,ecg_mv${withPulse ? ",ppg" : ""}`, ...rows].join("\n");
}

async function open(t, text, options) {
  const { page } = await openApp(t, options);
  await pick(page, file("heart.csv", text));
  const hrv = page.getByRole("region", { name: "Heart-rate variability" });
  await hrv.waitFor();
  return { page, hrv };
}

function rmssdMs(beats) {
  const steps = beats.slice(2).map((at, index) => at - 2 * beats[index + 1] + beats[index]);
  return 1000 * Math.sqrt(steps.reduce((sum, step) => sum + step ** 2, 0) / steps.length);
}

const near = (value, expected, tolerance) => assert(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);
const edits = async (page) => JSON.parse((await stored(page, "documents")).find((row) => row.kind === "edits").json);

test("HRV names its source, follows the trace, and two sources are compared", async (t) => {
  const { page, hrv } = await open(t, waves(BEATS, true));
  near(await figure(hrv, "RMSSD"), rmssdMs(BEATS), 1);
  near(await figure(hrv, "LF"), 1800, 300);
  near(await figure(hrv, "HF"), 800, 120);
  await hrv.getByText(/^Source: ecg/i).waitFor();
  await hrv.getByText(/^0 of \d+ intervals excluded/).waitFor();
  for (const name of [/Tachogram/, /Poincaré/, /Spectrum/]) await hrv.getByRole("img", { name }).waitFor();

  const compare = page.getByRole("region", { name: "Compare devices" });
  near(await figure(compare, "Bias, B − A"), 0, 1);
  assert((await figure(compare, "Pearson r")) > 0.4);
  await compare.getByRole("img", { name: /Bland-Altman/ }).waitFor();
  await assertAccessible(page, "heart");
  await compare.getByLabel("Source B").selectOption({ index: 0 });
  await compare.getByText("Choose two different sources.").waitFor();

  await button(hrv, "Part on screen").click();
  await button(page, "All").click();
  await button(page, "Zoom in").click();
  await stat(hrv, "LF").getByText("Too short to measure").waitFor();
  await button(page, "Close up").click();
  await hrv.getByText(/too few beats/).waitFor();
});

test("HRV is withheld for an irregular rhythm, which is still drawn", async (t) => {
  const intervals = Array.from({ length: 200 }, (_, index) => 450 + ((index * index * 37) % 601));
  const { page, hrv } = await open(t, ["rr_ms", ...intervals].join("\n"));
  await hrv.getByText(/HRV is withheld/).waitFor();
  assert.equal(await stat(hrv, "RMSSD").count(), 0);
  await hrv.getByRole("img", { name: /Tachogram/ }).waitFor();
  await button(hrv, "Show the next in the trace").click();
  await page.getByText(/^Showing \d s/).waitFor();
  await assertAccessible(page, "heart-withheld");
});

test("HRV is withheld for intervals that are only a minute divided by the rate", async (t) => {
  const intervals = Array.from({ length: 200 }, (_, index) => Math.round(60_000 / Math.round(66 + 6 * Math.sin(index / 20))));
  const { page, hrv } = await open(t, ["rr_ms", ...intervals].join("\n"));
  await hrv.getByText(/withheld.*averaged heart rate/).waitFor();
  await page.getByText("Intervals are averaged").waitFor();
});

test("beats are edited by keyboard and by touch, and the edits last", async (t) => {
  const { page, hrv } = await open(t, waves(BEATS, false), { viewport: PHONE, hasTouch: true });
  const excluded = (count) => hrv.getByText(new RegExp(`^${count} of \\d+ intervals excluded`)).waitFor();
  const press = (name) => button(page, name).press("Enter");
  const trace = page.locator("#timeline canvas").first();
  const tap = async (share) => {
    const { width } = await trace.boundingBox();
    await trace.tap({ position: { x: 44 + share * (width - 52), y: 100 } });
  };
  await excluded(0);
  await press("Edit beats");
  await press("Close up");
  await press("Zoom out");
  await press("Remove beat");
  await page.getByText(/place the cursor/).waitFor();
  await trace.press("Enter");
  await press("Next beat");
  await press("Remove beat");
  await excluded(1);
  const [removed] = (await edits(page)).removed_beats_s;
  near(removed, BEATS.find((at) => at > 4), 0.02);
  await assertAccessible(page, "heart-editing");

  // The trace shows the first 7.5 s, and a finger lands beside the peak.
  await tap((removed + 0.06) / 7.5);
  await button(page, "Add beat").tap();
  await excluded(0);
  near((await edits(page)).added_beats_s[0], removed, 0.011);
  await press("Undo");
  await excluded(1);
  await page.getByText("The heart-rate chart stays as it was").waitFor();

  await press("Previous beat");
  const gapS = removed - BEATS.findLast((at) => at < removed - 0.1);
  for (let step = 0; step < Math.round(gapS / 0.1); step++) await press("Forward 0.1 s");
  await press("Add beat");
  await excluded(0);
  await press("Undo");
  await excluded(1);

  await tap(0.25);
  await button(page, "Noise from here").tap();
  await tap(0.75);
  await button(page, "Noise to here").tap();
  await excluded(0);
  await page.reload();
  await page.getByText("1 beat removed, 4 s marked as noise").waitFor();

  await press("Edit beats");
  await tap(0.9);
  await press("Unmark noise");
  await excluded(1);
  await press("Discard all edits");
  await excluded(0);
  await until(async () => (await edits(page)).removed_beats_s.length === 0);
});
