// Each screen leads with its answer, and a figure has one value wherever it is shown.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { describe, test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { DATA, PHONE, button, figure, needsData, openApp, stat, storedEntries, storedRecordings, until } from "./support/app.mjs";
import { enter, openHurried, passUntil, rhythm } from "./support/checks.mjs";
import { file, importFiles } from "./support/history.mjs";
import { SEVERAL_AT_ONCE, navigate, readsText, shows } from "./support/wearing.mjs";

const MONDAY_MORNING = "2026-06-15T08:40:00Z";
const link = (scope, name) => scope.getByRole("link", { name, exact: typeof name === "string" });
const region = (page, name) => page.getByRole("region", { name, exact: true });
const value = async (scope, label) => (await stat(scope, label).locator(".stat-value").textContent()).trim();

/** Without scrolling, and clear of the navigation. */
async function assertInFirstView(locator) {
  const [{ y, height }, scrolled] = [await locator.boundingBox(), await locator.page().evaluate(() => scrollY)];
  assert(scrolled + y + height <= PHONE.height - 58, `${locator} ends ${scrolled + y + height} px down`);
}

/** A strap's intervals, at a rate that depends on the time. */
function beatsFile(name, start, seconds, bpmAt, swayMs = 0) {
  const rows = ["time,rr_ms"];
  for (let tS = 0; tS < seconds; ) {
    const ms = Math.round(60_000 / bpmAt(tS) + swayMs * Math.sin(1.5 * tS) + 4 * Math.sin(tS * tS));
    tS += ms / 1000;
    rows.push(`${new Date(Date.parse(start) + 1000 * tS).toISOString()},${ms}`);
  }
  return file(`${name}.csv`, rows.join("\n"));
}

describe("answers", SEVERAL_AT_ONCE, () => {
  test("with the demo months, Today, Sleep, History and Activity give each figure one value", async (t) => {
    // The worker has its own clock, so this runs on the real date, in a zone where it is now about 10:00.
    const hours = ((10 - new Date().getUTCHours() + 36) % 24) - 12;
    const timezoneId = hours === 0 ? "UTC" : `Etc/GMT${hours > 0 ? "-" : "+"}${Math.abs(hours)}`;
    const { page, go } = await openApp(t, { route: "history", viewport: PHONE, timezoneId });
    const date = (daysAgo) => new Date(Date.now() + hours * 3_600_000 - daysAgo * 86_400_000).toISOString().slice(0, 10);
    await button(page, "Load three demo months").click();
    await page.getByText("Three simulated months are ready.").waitFor({ timeout: 300_000 });
    await button(page, "Dismiss").click();
    await shows(region(page, "The last 7 days"), /the 7 days before/);
    const brief = await value(region(page, "The last 7 days"), "Sleep");
    await assertAccessible(page, "history-list");
    await link(page, "7 days").click();
    await stat(page, "Sleep").getByText(/Mean of [67] days/).waitFor();
    assert.equal(await value(page, "Sleep"), brief);

    await link(page, "Today").click();
    const tiles = region(page, "Today's figures");
    await assertInFirstView(tiles);
    await assertInFirstView(button(page, "Connect"));
    const today = await Promise.all(["Last night", "Resting heart rate", "HRV (RMSSD)"].map((label) => value(tiles, label)));
    assert.match(today[0], /^\d h \d\d min$/);
    await readsText(tiles, "HRV (RMSSD)", /your usual \d+ to \d+/);
    await page.getByRole("img", { name: "Stages through the night" }).waitFor();
    await assertAccessible(page, "today");

    await link(page, "Sleep").click();
    await assertInFirstView(page.getByRole("img", { name: "Stages through the night" }));
    assert.equal(await value(page, "Asleep"), today[0]);
    await assertAccessible(page, "sleep-morning");
    await link(page, "See the night").click();
    await stat(page, "Resting rate").waitFor();
    assert.deepEqual(await Promise.all(["Asleep", "Resting rate", "HRV (RMSSD)"].map((label) => value(page, label))), today);
    await link(page, "Open the recording").click();
    await button(page, "Menu").waitFor();
    await assertInFirstView(page.getByRole("img", { name: "Stages through the night" }));
    assert.equal(await value(page, "Asleep"), today[0]);
    await page.getByRole("heading", { name: "About this recording" }).waitFor();
    assert.equal(await page.getByRole("img", { name: /^Heart rate over/ }).count(), 1);
    assert.equal(await page.getByRole("heading", { name: /^(Compare devices|Notes|Activity)$/ }).count(), 0);
    await assertAccessible(page, "recording-night");

    await go(`history/day/${date(0)}`);
    const day = region(page, "The day's figures");
    assert.deepEqual(await Promise.all(["Sleep", "Resting heart rate", "HRV (RMSSD)"].map((label) => value(day, label))), today);
    const awake = await value(day, "HRV awake (RMSSD)");
    await shows(link(page, /^Night/), `${today[0]} asleep`);
    const listed = await link(page, /^Morning reading/).textContent();
    await link(page, /^Morning reading/).click();
    assert.equal(await value(region(page, "Morning reading"), "HRV (RMSSD)"), awake);
    assert.equal(await value(page, "RMSSD"), awake);
    assert.match(listed, new RegExp(`HRV ${awake}`));
    await readsText(page, "HRV (RMSSD)", /your usual \d+ to \d+/);
    await assertAccessible(page, "reading-demo");

    const walk = (await storedEntries(page)).filter(({ name }) => name === "Walk").toSorted((a, b) => b.start - a.start)[0];
    const walked = walk.id.match(/\d{4}-\d\d-\d\d/)[0];
    await go(`history/day/${walked}`);
    await page.getByRole("heading", { name: new RegExp(` ${Number(walked.slice(-2))} `) }).waitFor();
    const steps = await value(day, "Steps");
    await go(`activity?day=${walked}`);
    assert.equal(await value(region(page, "Day"), "Steps"), steps);
    await go(`history/${walk.id}`);
    await assertInFirstView(stat(region(page, "Workout"), "Time"));
    assert.equal(await value(region(page, "Activity"), "Steps"), steps);
    await assertAccessible(page, "recording-walk");
  });

  test("an ECG opens with its findings, and its rates agree in the list, the summary and the report", needsData, async (t) => {
    const app = await openApp(t, { viewport: PHONE });
    const { page } = app;
    const read = async (name) => file(name, await readFile(path.join(DATA, "ecg-arrhythmia", name)));
    await importFiles(app, await read("119.hea"), await read("119.dat"));
    await assertInFirstView(region(page, "Findings").getByText(/^4\d\d beats ventricular in shape/));
    assert.equal(await button(page, "Delete").count(), 0);
    await page.getByText(/^Showing 4 s/).waitFor();
    const [, mean, slowest, fastest] = (await stat(page, "Heart rate").textContent()).match(/(\d+) bpm.*Slowest (\d+), fastest (\d+)/);
    for (const text of [`Slowest: ${slowest} bpm`, `Fastest: ${fastest} bpm`]) await button(page, new RegExp(text)).waitFor();
    await page.getByRole("heading", { name: "About this recording" }).waitFor();
    await button(page, "Menu").click();
    await assertAccessible(page, "recording-ecg");
    await link(page, "Report").click();
    await shows(page.locator(".report-totals"), new RegExp(`Mean rate${mean} bpmSlowest 10 s${slowest} bpm.*Fastest 10 s${fastest} bpm`));
    await navigate(page, "history");
    await shows(link(page, /^119/), `${mean} bpm`);
  });

  test("each simulated patient's banners are under the name, and differ by more than colour", async (t) => {
    const { page } = await openHurried(t, { route: "check", viewport: PHONE });
    const score = page.getByRole("group", { name: "NEWS2", exact: true });
    const sign = (banner) => banner.locator("svg path").getAttribute("d");
    const signs = new Set();
    for (const [patient, words] of [["Early beats", /Regular.*[3-5] ventricular/s], ["Irregular rhythm", /Irregular/], ["Low oxygen", /Regular, fast/]]) {
      await page.getByLabel("Simulated patient").selectOption(patient);
      await button(page, "Try the demo").click();
      await passUntil(page, rhythm(page));
      await shows(rhythm(page), words);
      await assertInFirstView(score.getByRole("heading"));
      signs.add(await sign(rhythm(page)));
      await until(async () => (await page.getByRole("img", { name: /^The strip from/ }).count()) === 6, "six rows of five seconds");
      await assertAccessible(page, `result-${patient.split(" ")[0].toLowerCase()}`);
      if (patient === "Low oxygen") break;
      await navigate(page, "check");
      await button(page, "Disconnect").click();
    }
    assert.equal(await figure(page, "SpO2"), 88);
    await shows(score, /At least 5 · Medium.*needs: .*breathing rate, air or oxygen, blood pressure/);
    assert.equal(await page.getByRole("textbox", { name: /^(SpO2|Heart rate)/ }).count(), 0, "what was measured is not asked for");
    await button(score, "Fill them in").click();
    await page.getByRole("textbox", { name: /^Breathing rate/ }).and(page.locator(":focus")).waitFor();
    for (const [label, text] of [["Breathing rate", "24"], ["Blood pressure", "120/80"], ["Body temperature", "38.4"]]) await enter(page, label, text);
    await button(page, "Air").click();
    await page.getByLabel("Consciousness").selectOption("Alert");
    await shows(score, "8 · High: emergency response");
    assert.equal(signs.add(await sign(score)).size, 3);
    await assertAccessible(page, "result-emergency");
    await page.getByLabel("Type over a measured value").check();
    await enter(page, "SpO2 (%)", "96");
    await shows(score, "5 · Medium");
  });

  test("a morning reading is set against the usual range and joins the trend, and paced breathing does not", async (t) => {
    const app = await openHurried(t, { viewport: PHONE });
    const { page } = app;
    await page.clock.setSystemTime(MONDAY_MORNING);
    const mornings = Array.from({ length: 8 }, (_, day) => beatsFile(`day${day}`, `2026-06-0${day + 1}T07:00Z`, 90, () => 60, 30 + 3 * day));
    await page.locator("input[type=file]").first().setInputFiles([...mornings, beatsFile("today", "2026-06-15T07:00Z", 90, () => 66, 12)]);
    await until(async () => (await storedEntries(page)).filter(({ state }) => state === "ready").length === 9);
    await page.reload();
    await readsText(page, "HRV (RMSSD)", /Below your usual \d+ to \d+/);
    await navigate(page, "history/7-days");
    await page.getByRole("heading", { name: "9 Jun to 15 Jun 2026" }).waitFor();
    await readsText(page, "Resting heart rate", "↑ 6 bpm more than the 7 days before");

    await navigate(page, "breathe");
    await button(page, "Start").click();
    await button(page, "Try the demo").click();
    for (const words of ["Breathe out", "Breathe in", /^1:2\d so far/]) await passUntil(page, page.getByText(words));
    assert((await figure(page, "HRV (RMSSD)")) > 30);
    await assertAccessible(page, "pacer");
    await navigate(page, "live");
    await button(page, "Stop").click();
    const paced = await until(async () => (await storedEntries(page)).find(({ origin, state }) => origin === "demo" && state === "ready"));
    assert.deepEqual((await storedRecordings(page)).find(({ id }) => id === paced.id).notes.map(({ text }) => text), ["Paced breathing", "Paced breathing ended"]);
    assert.equal(paced.summary.days[0].rmssd_ms, null);

    await button(page, "Morning reading").click();
    await page.getByRole("heading", { name: /^Morning reading/ }).waitFor();
    await button(page, "Try the demo").click();
    await passUntil(page, region(page, "Morning reading"));
    await page.getByText("This reading is in your trend.").waitFor();
    await assertInFirstView(stat(page, "HRV (RMSSD)"));
    const ms = await figure(page, "HRV (RMSSD)");
    assert.equal(await page.getByLabel("Consciousness").count(), 0);
    await assertAccessible(page, "reading");
    await navigate(page, "history/day/2026-06-15");
    await page.getByText("Demo: simulated").waitFor();
    assert.equal(await figure(region(page, "The day's figures"), "HRV (RMSSD)"), ms);
  });

  test("a workout shows its zone and energy on Live, and its recovery there and in the recording", async (t) => {
    const app = await openHurried(t, { route: "activity", viewport: PHONE });
    const { page } = app;
    const workout = region(page, "Workout");
    await navigate(page, "live");
    await button(page, "Try the demo").click();
    await passUntil(page, stat(page, "HRV (RMSSD)").locator(".stat-value"));
    assert.equal(await workout.count(), 0);
    await navigate(page, "activity");
    await button(page, "Make the demo walk").click();
    await navigate(page, "live");
    await passUntil(page, workout);
    await page.getByLabel("Your age, for zones").fill("50");
    await page.getByLabel("Your weight, for energy").fill("70");
    await passUntil(page, stat(workout, "Zone").getByText("Hard"));
    await workout.getByText("Zone 1, from 85").waitFor();
    assert((await figure(workout, "Workout energy")) > 5);
    await assertAccessible(page, "workout-live");
    await passUntil(page, stat(workout, "Recovery"));
    const live = await figure(workout, "Recovery");
    assert(live > 50 && live < 68, `${live} bpm`);
    await button(page, "Stop").click();
    await button(page, "Open").click();
    await button(page, "Menu").waitFor();
    await assertInFirstView(stat(workout, "Recovery"));
    assert(Math.abs((await figure(workout, "Recovery")) - live) <= 1);
    await assertAccessible(page, "recording-workout");
  });

  test("a desktop folds away the ward and studies, and the guides are a tap from About", async (t) => {
    const { page } = await openApp(t);
    const navigation = page.getByRole("navigation", { name: "Main" });
    assert.deepEqual(await navigation.getByRole("link").allInnerTexts(), "Tactus Live Check Sleep Activity History Devices Backup Settings About".split(" "));
    await navigation.getByText("For clinicians").press("Enter");
    await link(navigation, "Ward").click();
    await page.getByRole("heading", { name: "Ward" }).waitFor();
    await navigate(page, "study");
    await link(navigation, "Studies").and(page.locator("[aria-current]")).waitFor();
    for (const guide of ["Check a patient", "Wear it overnight", "Follow your days", "Run a study", "Connect your own board"]) {
      await link(navigation, "About").click();
      await link(page, new RegExp(`^${guide}`)).click();
      await page.getByRole("heading", { name: guide, level: 1 }).waitFor();
      await page.waitForFunction(() => document.images.length > 0 && [...document.images].every((image) => image.naturalWidth > 0));
    }
    await assertAccessible(page, "guide");
  });
});
