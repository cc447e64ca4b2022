// Whole nights by a controlled clock. "Heard" means that samples really reached the audio output.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, sleep, stat, storedEntries, tool, until } from "./support/app.mjs";
import { needTapForSound, openBedside } from "./support/night.mjs";
import { fact } from "./support/wearing.mjs";

// London's clocks show UTC in January. The default alarm is by 7:00, with a window of 30 min.
const BEDTIME = "2027-01-11T23:00Z";
const morning = (time) => `2027-01-12T${time}Z`;
const LATEST_MS = Date.parse(morning("07:00"));
const choose = (page, label, option) => page.getByLabel(label, { exact: true }).selectOption({ label: option });

test("a night with a strap rings early, in light sleep, and the morning says why", async (t) => {
  const { page, night, ...bed } = await openBedside(t, BEDTIME);
  await bed.wearStrap();
  await bed.goToBed();
  await bed.runTo(morning("06:29"), { isWorn: true });
  assert.equal(await bed.loudness(), 0);
  await night.getByText("Alarm by 7:00").waitFor();
  await night.getByText("Keep this page open and on the screen.").waitFor();
  assert.equal(await night.evaluate((dialog) => globalThis.getComputedStyle(dialog).backgroundColor), "rgb(0, 0, 0)");
  await assertAccessible(page, "night-mode");

  const rangMs = await bed.runTo(morning("08:00"), { isWorn: true });
  assert(rangMs > Date.parse(morning("06:30")) && rangMs < LATEST_MS, new Date(rangMs).toISOString());
  await bed.heard();
  assert((await page.evaluate(() => globalThis.vibrations)) > 0);
  await assertAccessible(page, "ringing");
  await button(night, "Stop alarm").click();
  await bed.silent();

  await page.getByRole("heading", { name: "Through the night" }).waitFor();
  await page.getByText(/Alarm\. It rang at 6:\d\d, .* before 7:00, because you seemed to be in light sleep/).waitFor();
  assert((await figure(page, "Asleep")) >= 6);
  assert(Math.abs((await figure(page, "Resting rate")) - 55) <= 1);
  await stat(page, "HRV (RMSSD)").getByText("from the device's intervals").waitFor();
  await page.getByRole("link", { name: "Open the recording" }).click();
  for (const note of ["In bed", "Out of bed"]) await page.getByText(note, { exact: true }).first().waitFor();
});

test("a sensor that dies in the night leaves the latest time, and a snooze, even pressed twice, rings again", async (t) => {
  const { page, night, ...bed } = await openBedside(t, BEDTIME);
  const strap = await bed.wearStrap();
  await choose(page, "Snooze", "20 s");
  await bed.goToBed();
  await bed.runTo("2027-01-11T23:40Z", { isWorn: true });
  await strap.dropLink();
  await bed.runTo(morning("06:59"));
  await night.getByText("Sensor: No signal").waitFor();
  assert.equal(await bed.runTo(morning("08:00")), LATEST_MS);
  await night.getByText("because no sensor was giving sleep stages").waitFor();
  await bed.heard();
  const firstLoudness = await bed.loudness();
  await until(async () => (await bed.loudness()) > 1.25 * firstLoudness, "the volume to rise");

  await page.keyboard.press("Escape");
  const snooze = button(night, "Snooze");
  await snooze.and(page.locator(":focus")).waitFor();
  const { x, y, width, height } = await snooze.boundingBox();
  await page.keyboard.press("Enter");
  await night.getByText("Snoozing until 7:00").waitFor();
  await page.keyboard.press("Enter");
  for (const share of [0.1, 0.5, 0.9]) await page.mouse.click(x + width / 2, y + share * height);
  await assertAccessible(page, "snoozing");
  await bed.runTo(morning("07:00:19"));
  await bed.silent();
  await bed.runTo(morning("07:00:20"));
  await bed.heard();
});

test("an alarm survives a reload, and asks for the tap that sound needs", async (t) => {
  const { page, night, ...bed } = await openBedside(t, BEDTIME, { prepare: needTapForSound });
  await bed.goToBed();
  await bed.runTo(morning("03:00"));
  await page.reload();
  await night.getByText("Sound: Blocked. Tap anywhere").waitFor();
  assert.equal(await bed.runTo(morning("08:00")), LATEST_MS);
  await page.reload();
  await night.getByText("Tap anywhere to allow sound.").waitFor();
  await night.getByText("Time to wake up").click();
  await bed.heard();
});

test("night mode asks to keep the screen on with no alarm, says when it may not, asks again, and Escape leaves it", async (t) => {
  const prepare = () => {
    globalThis.locks = 0;
    globalThis.navigator.wakeLock.request = async () => {
      globalThis.locks++;
      throw new DOMException("Battery saver", "NotAllowedError");
    };
  };
  const { page, night } = await openBedside(t, BEDTIME, { prepare });
  await button(page, "Night mode").press("Enter");
  await night.getByText("Screen: It may turn off").waitFor();
  await page.waitForFunction(() => globalThis.locks > 0);
  await page.evaluate(() => delete globalThis.navigator.wakeLock.request);
  await night.getByText("Screen: It may turn off").waitFor({ state: "detached" });
  await page.keyboard.press("Escape");
  await button(page, "Night mode").and(page.locator(":focus")).waitFor();
});

test("a page that thaws past the latest time rings at once and says that it is late", async (t) => {
  const { page, night, ...bed } = await openBedside(t, BEDTIME);
  await bed.goToBed();
  await bed.runTo(morning("01:00"));
  await bed.jumpTo(morning("07:25"));
  // Chromium will not freeze a page under remote control. No timer has run since 1:00, and this is what a thaw sends.
  await page.evaluate(() => globalThis.document.dispatchEvent(new Event("resume")));
  await bed.heard();
  assert.match(await night.textContent(), /It rang 25 min late, at 7:25/);
});

test("the ring starts on the audio clock when no timer runs again", async (t) => {
  const { night, ...bed } = await openBedside(t, BEDTIME);
  await bed.goToBed();
  await bed.runTo(morning("06:59:59"));
  await bed.heard();
  await night.getByText("Alarm by 7:00").waitFor();
});

test("it rings with all storage failing", async (t) => {
  const prepare = () => {
    const fail = () => {
      throw new DOMException("Full", "QuotaExceededError");
    };
    globalThis.Storage.prototype.setItem = globalThis.IDBFactory.prototype.open = fail;
  };
  const { page, night, ...bed } = await openBedside(t, BEDTIME, { prepare });
  await bed.goToBed();
  await night.getByText("The alarm could not be saved").waitFor();
  assert.equal(await bed.runTo(morning("08:00")), LATEST_MS);
  await bed.heard();
  await button(page, "Stop alarm").press("Enter");
  await bed.silent();
  await page.locator("h1:focus").waitFor();
});

test("a repeating alarm follows the clocks going forward, notifies, and sets itself again", async (t) => {
  const options = { locale: "en-US", timezoneId: "America/New_York", serviceWorkers: "allow", permissions: ["notifications"] };
  const prepare = () => {
    globalThis.ServiceWorkerRegistration.prototype.showNotification = async (title) => (globalThis.notified = title);
  };
  const { page, night, ...bed } = await openBedside(t, "2027-03-13T23:00-05:00", { prepare, ...options });
  await choose(page, "Hour", "6 AM");
  await choose(page, "Minute", "45");
  for (const day of ["Sun", "Wed"]) await button(page, day).click();
  await button(page, "Set alarm").click();
  await page.getByText(/Sunday at 6:45\sAM, 6\sh\s45\smin from now/).waitFor();
  await assertAccessible(page, "armed");
  await page.evaluate(() => globalThis.navigator.serviceWorker.ready.then(() => {}));
  assert.equal(await bed.runTo("2027-03-14T12:00-04:00"), Date.parse("2027-03-14T06:45-04:00"));
  await until(() => page.evaluate(() => globalThis.notified === "Time to wake up"));
  await button(night, "Stop alarm").click();
  await page.getByText("Alarm set. It will ring on Wednesday").waitFor();
  await bed.go("settings");
  await button(page, "24 hours").click();
  await bed.go("sleep");
  await page.getByText("Wednesday at 06:45").waitFor();
  await bed.wearStrap();
  await page.getByText("between 06:15 and 06:45").waitFor();
});

test("every tone and the noise can be heard", async (t) => {
  const { page, ...bed } = await openBedside(t, BEDTIME);
  await button(page, "Play noise").click();
  await bed.heard();
  await button(page, "Stop noise").click();
  await bed.silent();
  for (const tone of ["Chimes", "Marimba", "Birds", "Beeps"]) {
    await choose(page, "Alarm tone", tone);
    await button(page, "Test sound").click();
    // Longer than the ear remembers the tone before.
    await sleep(1000);
    await bed.heard();
  }
});

/** Runs in the page, so that it cannot miss a progress bar however briefly that shows. */
function clickAndOutlastProgress(control) {
  const { document, MutationObserver } = globalThis;
  let hasShown = false;
  return new Promise((done) => {
    const look = () => (document.querySelector("progress") ? (hasShown = true) : hasShown && done());
    new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
    control.click();
  });
}

test("the demo night rings early, and its night can be corrected, joined by a nap and deleted", async (t) => {
  const { page } = await openApp(t, { route: "sleep" });
  await button(page, "Play a demo night").click();
  await page.getByRole("dialog").getByText("Demo: simulated").waitFor();
  for (const hour of [0, 1, 2, 3, 4, 5, 6]) await page.locator(".night-clock", { hasText: new RegExp(`^0?[${hour}-7]:`) }).waitFor();
  await button(page, "Stop alarm").click();
  await page.getByText(/Alarm\. It rang at 6:\d\d, .* because you seemed to be in light sleep/).waitFor();
  assert.equal(await page.getByText("Judged with the whole night").count(), 0);
  for (const chart of ["Stages", "Heart rate", "HRV", "Movement"]) await page.getByRole("img", { name: `${chart} through the night` }).waitFor();
  assert((await figure(page, "Efficiency")) > 85);
  await assertAccessible(page, "morning");

  const day = (await page.getByLabel("Until").inputValue()).slice(0, 10);
  const correct = async (mark, from, until) => {
    await button(page, mark).click();
    await page.getByLabel("From", { exact: true }).fill(`${day}T${from}`);
    await page.getByLabel("Until").fill(`${day}T${until}`);
    await button(page, "Save correction").click();
  };
  await correct("In bed", "05:00", "01:00");
  await page.getByText("The end must come after the start.").waitFor();
  await correct("In bed", "01:00", "05:00");
  await stat(page, "Asleep").getByText("4 h 00 min in bed").waitFor();
  await correct("Asleep", "05:30", "06:00");
  await page.getByText("That is outside this night.").waitFor();
  await correct("Awake", "01:00", "01:45");
  await until(async () => (await figure(page, "Time to sleep")) === 45);

  await page.getByRole("link", { name: "Open the recording" }).click();
  await (await tool(page, "Analyse again")).evaluate(clickAndOutlastProgress);
  await (await tool(page, "Add a night or nap")).click();
  await button(page, "Add").click();
  await page.getByText("That overlaps sleep that is already listed.").waitFor();
  await assertAccessible(page, "add-nap");
  await page.getByLabel("From", { exact: true }).fill(`${day}T05:30`);
  await page.getByLabel("Until").fill(`${day}T06:00`);
  await button(page, "Add").click();
  await page.getByRole("link", { name: /^30 min asleep/ }).waitFor();
  const corrected = page.getByRole("link", { name: /1:00 to 5:00/ });
  await corrected.click();
  await page.reload();
  assert.equal(await figure(page, "Time to sleep"), 45);

  await button(page, "Delete night").click();
  await page.getByRole("link", { name: /^30 min asleep/ }).waitFor();
  assert.equal(await corrected.count(), 0);
  await button(page, "Undo").click();
  await corrected.waitFor();
});

/** Heart rate and counts for each 30 s: restless for the first ten minutes, then asleep and turning now and then. */
function nightFile(start, hours, { hasMotion = true } = {}) {
  const rows = Array.from({ length: 120 * hours }, (_, epoch) => {
    const moves = epoch < 20 || epoch % 70 === 0;
    const cells = [new Date(Date.parse(start) + 30_000 * epoch).toISOString(), (moves ? 68 : 55) + (epoch % 3) / 2, moves ? 400 : 0];
    return cells.slice(0, hasMotion ? 3 : 2).join();
  });
  const text = [hasMotion ? "time,hr_bpm,counts" : "time,hr_bpm", ...rows].join("\n");
  return { name: `${start.slice(0, 10)}.csv`, mimeType: "text/csv", buffer: Buffer.from(text) };
}

test("the week shows how regular the nights were, each once, and counts a doubtful nap only once it is confirmed", async (t) => {
  const { page, go } = await openApp(t);
  const nights = ["2026-01-12T23:30Z", "2026-01-14T00:00Z", "2026-01-15T00:30Z"].map((start) => nightFile(start, 7));
  const sameNight = { ...nightFile("2026-01-14T00:30Z", 5), name: "second-sensor.csv" };
  await page.locator("input[type=file]").first().setInputFiles([...nights, sameNight, nightFile("2026-01-16T14:00Z", 1.5, { hasMotion: false })]);
  await until(async () => (await storedEntries(page)).filter((entry) => entry.state === "ready").length === 5);
  await go("sleep");
  await page.getByText("7:00 ± 30 min").waitFor();
  await page.getByText("mean of 3 days").waitFor();
  assert.match(await fact(page, "Time asleep").textContent(), /^6 h/);
  await assertAccessible(page, "week");
  await page.getByRole("link", { name: /^Possibly/ }).click();
  await stat(page, "Possibly asleep").waitFor();
  await assertAccessible(page, "doubtful-nap");
  await button(page, "I did sleep").click();
  await stat(page, "Asleep").waitFor();
  await go("sleep");
  await page.getByText("mean of 4 days").waitFor();
});
