// Activity: days and weeks from files, the live view, calibration and the alerts.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, stat, storedEntries, until } from "./support/app.mjs";
import { downloaded, file, importFiles } from "./support/history.mjs";
import { ecgAt, openWithRadio, polarH10 } from "./support/peripherals.mjs";
import { SEVERAL_AT_ONCE, navigate, readsNear, readsText } from "./support/wearing.mjs";

const dayCard = (page) => page.getByRole("region", { name: "Day" });
const wave = (hz, tS) => Math.sin(2 * Math.PI * hz * tS);
const gait = (stepHz, mg) => (tS) => [0.3 * mg * wave(stepHz / 2, tS), 0.4 * mg * wave(stepHz, tS + 0.1), 1000 + mg * wave(stepHz, tS)];
const atRest = () => [0, 0, 1000];

/** A CSV file of `[minutes, motion, bpm]` stretches at 12.5 Hz. */
function hipFile(name, start, stretches) {
  const rows = ["time,hip_x_mg,hip_y_mg,hip_z_mg,hr_bpm"];
  for (const [minutes, motion, bpm] of stretches) {
    for (let left = minutes * 750; left > 0; left--) {
      const index = rows.length - 1;
      rows.push([new Date(Date.parse(start) + 80 * index).toISOString(), ...motion(index / 12.5).map(Math.round), index % 25 ? "" : bpm]);
    }
  }
  return file(name, rows.join("\n"));
}

describe("activity", SEVERAL_AT_ONCE, () => {
  test("a chest strap is calibrated for posture, notices slouching, and is calibrated for distance", async (t) => {
    const { page, radio } = await openWithRadio(t);
    let motion = atRest;
    const strap = await radio.connect(polarH10(ecgAt(70), (tS) => motion(tS)));
    await readsText(page, "Posture", "Not calibrated");

    await navigate(page, "activity/alerts");
    await page.getByLabel("Slouching").selectOption("After 1 min");
    await navigate(page, "activity/posture");
    for (const [leaning, said] of [[atRest, "too alike"], [() => [-600, 0, 800], "Saved."]]) {
      await button(page, "I am upright").click();
      await button(page, "I am leaning forward").waitFor();
      motion = leaning;
      await button(page, "I am leaning forward").click();
      await page.getByText(said).waitFor();
    }
    await assertAccessible(page, "activity-posture");
    await navigate(page, "activity");
    await readsText(page, "Posture", "Leaning forward");
    // The minute is waited for in two halves, since one wait gives up sooner.
    await until(async () => (await page.getByRole("list", { name: "Posture" }).textContent()).match(/Leaning forward[3-9]\d s/));
    await page.getByText("You have been leaning for a while.").waitFor();
    await button(page, "Dismiss").click();
    motion = () => [0, -1000, 0];
    await readsText(page, "Posture", "Lying on the left side");

    motion = atRest;
    await navigate(page, "activity/walk");
    await button(page, "Start").click();
    await page.getByText("Enter the length of the walk first").waitFor();
    await page.getByLabel("Length (m)").fill("32");
    await button(page, "Start").click();
    motion = gait(2.1, 300);
    await until(async () => (await figure(page, "Walked")) >= 42);
    motion = atRest;
    await assertAccessible(page, "activity-walking");
    await button(page, "Finish").click();
    await page.getByText(/steps of about \d+ cm each. Saved./).waitFor();
    await assertAccessible(page, "activity-walk");
    await navigate(page, "activity");
    await readsNear(dayCard(page), "Distance", 0.03, 0.011);
    await strap.dropLink();
    await readsText(page, "Doing", "Link lost");
  });

  test("a day and a week add up recordings once, in the user's units", async (t) => {
    const app = await openApp(t, { route: "activity?day=2026-06-10" });
    const { page } = app;
    await page.getByText("Nothing was recorded on this day").waitFor();
    const outing = [[4, atRest, 65], [10, gait(1.8, 280), 100], [5, gait(2.8, 900), 155], [4, atRest, 80]];
    await importFiles(app, hipFile("outing.csv", "2026-06-10T08:00:00Z", outing));
    await readsNear(page, "Steps", 1080 + 840, 10);
    await assertAccessible(page, "activity-recording");
    await importFiles(app, hipFile("second-sensor.csv", "2026-06-10T08:05:20Z", [[3, gait(1.8, 280), 100]]));
    await importFiles(app, hipFile("midnight.csv", "2026-06-10T22:58:00Z", [[5, gait(2, 300), 100]]));

    await navigate(page, "activity?day=2026-06-10");
    await readsNear(dayCard(page), "Steps", 1080 + 840 + 240, 12);
    assert.match(await stat(dayCard(page), "Steps").textContent(), /in 25 min worn/);
    await page.getByText("25 of 150 min").waitFor();

    await page.getByRole("link", { name: "Add your height and weight" }).click();
    for (const [label, value] of [["Daily goal", 2000], ["Height (cm)", 177.8], ["Weight (kg)", 75], ["Age", 40]]) {
      await page.getByLabel(label).fill(String(value));
    }
    await button(page, "Imperial").click();
    await until(async () => (await page.getByLabel("Height (in)").inputValue()) === "70");
    await assertAccessible(page, "activity-settings");
    await navigate(page, "activity?day=2026-06-10");
    await page.reload();
    await page.getByText(/Reached: [\d,]+ of 2,000 steps/).waitFor();
    await readsNear(dayCard(page), "Distance", 1.17, 0.03);
    assert.match(await stat(page, "Distance").textContent(), /mi.*estimated/);
    assert.match(await page.getByRole("listitem").filter({ hasText: "Zone 4, from 144" }).textContent(), /5 min$/);
    await button(page, "Counts").click();
    await assertAccessible(page, "activity-day");

    await button(page, "Next day").click();
    await readsNear(dayCard(page), "Steps", 360, 4);
  });

  test("History and Activity give a day the same steps, from another zone and while recording", async (t) => {
    const app = await openApp(t);
    await importFiles(app, hipFile("midnight.csv", "2026-06-10T22:58:00Z", [[5, gait(2, 300), 100]]));
    await app.go("storage");
    const backup = await downloaded(app.page, "Download backup");
    const { page, go } = await app.newUser({ timezoneId: "Asia/Tokyo" });
    await page.clock.install({ time: "2026-07-01T03:00:00Z" });
    await go("storage");
    await page.locator("input[type=file]").setInputFiles(backup);
    await page.getByText("Added 1 recording").waitFor();
    const agree = async (day, expected, tolerance) => {
      await navigate(page, `activity?day=${day}`);
      await readsNear(dayCard(page), "Steps", expected, tolerance);
      const steps = await figure(dayCard(page), "Steps");
      await navigate(page, `history/day/${day}`);
      await readsNear(page.getByRole("region", { name: "The day's figures" }), "Steps", steps, tolerance > 10 ? 15 : 0);
    };
    await agree("2026-06-10", 240, 4);
    await agree("2026-06-11", 360, 4);

    await navigate(page, "live");
    await button(page, "Try the demo").click();
    await navigate(page, "activity");
    await button(page, "Make the demo walk").click();
    await page.clock.runFor(40_000);
    await agree("2026-07-01", 75, 35);
  });

  test("a sensor left on a table gives no steps, not zero, even in the last hour of a 25-hour day", async (t) => {
    const app = await openApp(t);
    const { page } = app;
    await importFiles(app, hipFile("table.csv", "2026-10-25T23:30:00Z", [[20, atRest, ""]]));
    await navigate(page, "activity?day=2026-10-25");
    await readsText(dayCard(page), "Steps", "Not worn");
    assert.equal(await page.getByRole("progressbar").count(), 0);
  });

  test("the demo raises the no-movement and sitting alerts at rest, walks when asked, and leaves real days alone", async (t) => {
    const app = await openApp(t, { route: "activity/alerts", before: ({ page }) => page.clock.install({ time: "2026-06-10T09:00:00Z" }) });
    const { page } = app;
    // The demo never sits for as long as the shortest choice.
    await page.evaluate(() => globalThis.localStorage.setItem("tactus.activity_alerts", '{"sitting_min":1}'));
    await page.reload();
    await page.getByLabel("No movement").selectOption("After 2 min");
    await page.getByText("Not watching").last().waitFor();
    await navigate(page, "live");
    await button(page, "Try the demo").click();
    await navigate(page, "activity/alerts");
    await page.getByText("Watching now").last().waitFor();
    await page.clock.runFor(75_000);
    await page.getByText("sitting for a long time").waitFor();
    await page.clock.runFor(60_000);
    await page.getByRole("alert").filter({ hasText: "No movement has been seen" }).waitFor();
    await assertAccessible(page, "activity-alerts");
    await page.getByLabel("No movement").selectOption("Off");
    await button(page, "Stop the alert").click();

    await navigate(page, "activity");
    await button(page, "Make the demo walk").click();
    await page.clock.runFor(35_000);
    await readsText(page, "Doing", "Walking");
    await readsText(page, "Posture", "Upright");
    await readsNear(page, "Cadence", 110, 10);
    assert((await figure(dayCard(page), "Steps")) > 40);
    await dayCard(page).getByText("Demo: simulated").waitFor();
    await assertAccessible(page, "activity-live");

    await navigate(page, "live");
    await readsText(page, "Doing", "Walking");
    await button(page, "Stop").click();
    await until(async () => (await storedEntries(page))[0]?.state === "ready");
    await importFiles(app, hipFile("real.csv", "2026-06-10T06:00:00Z", [[3, gait(2, 300), 100]]));
    await navigate(page, "activity");
    await readsNear(dayCard(page), "Steps", 360, 6);
    assert.equal(await page.getByText("Demo: simulated").count(), 0);
  });
});
