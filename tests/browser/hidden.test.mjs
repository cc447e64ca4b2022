// With the screen off: a hidden page in a Chromium that freezes silent ones after 5 s.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, sleep, storedRecordings } from "./support/app.mjs";
import { openHideable } from "./support/hidden.mjs";
import { controlClock, openBedside } from "./support/night.mjs";
import { SEVERAL_AT_ONCE, navigate } from "./support/wearing.mjs";

const BEDTIME_MS = Date.parse("2027-01-11T23:00Z");
const LATEST_MS = Date.parse("2027-01-12T07:00Z");

/** Runs in the page. A packet a second, at 60 bpm and then, once long hidden, at 150. Reports how many it took to sound. */
function beatUntilAlert() {
  let fastPackets;
  setInterval(() => {
    globalThis.sendPacket([0x06, fastPackets === undefined ? 60 : 150]);
    if (fastPackets !== undefined) fastPackets++;
  }, 1000);
  globalThis.longHidden().then(() => (fastPackets = 0));
  const { start } = OscillatorNode.prototype;
  OscillatorNode.prototype.start = function (when) {
    if (this.frequency.value === 988 && !document.title.startsWith("report")) globalThis.report(`alert ${fastPackets}`);
    start.call(this, when);
  };
}

async function recordHidden(t, { isSilent }) {
  const { page, ...tab } = await openHideable(t, "settings");
  await page.getByLabel("Keep running with the screen off").setChecked(!isSilent);
  await navigate(page, "live");
  await button(page, "Connect").click();
  await page.evaluate(beatUntilAlert);
  await figure(page, "Heart rate");
  await page.getByLabel("Alert on limits and lost signal").check();
  await tab.hide();
  return tab;
}

/** Goes to bed, hides the page, and once it is long hidden lets the night pass in it. */
async function sleepHidden(t, { isWorn }) {
  const { page, ...tab } = await openHideable(t, "live", [[controlClock, BEDTIME_MS]]);
  if (isWorn) {
    await button(page, "Connect").click();
    await page.waitForFunction(() => globalThis.hasStrap());
  }
  await navigate(page, "sleep");
  await button(page, "Set alarm").click();
  await button(page, "Night mode").click();
  await page.evaluate(([endMs, isWorn]) => {
    const night = async () => {
      const { seen } = globalThis;
      const card = () => navigator.mediaSession.metadata?.title;
      const settle = () => new Promise((resolve) => setTimeout(resolve, 500));
      await globalThis.longHidden();
      Object.assign(seen, { cards: [card()], wasPlaying: !seen.media.paused && seen.media.duration > 5 });
      seen.rangMs = await globalThis.runTo(endMs, isWorn);
      await settle();
      seen.cards.push(card());
      seen.mediaActions.pause();
      await settle();
      seen.cards.push(card());
      globalThis.report(document.visibilityState);
    };
    night();
  }, [LATEST_MS + 3_600_000, isWorn]);
  await tab.hide();
  assert.equal(await tab.reported(), "hidden");
  const shown = await tab.show();
  const seen = await shown.evaluate(() => ({ ...globalThis.seen, media: undefined, mediaActions: undefined }));
  assert.equal(seen.freezes, 0);
  assert(seen.wasPlaying);
  assert.match(seen.cards.join("; "), /^Alarm by 0?7:00.*; Time to wake up; Snoozing until \d/);
  await button(shown, "Stop alarm").click();
  await shown.waitForFunction(() => navigator.mediaSession.metadata === null && globalThis.seen.media.paused);
  return seen.rangMs;
}

describe("a hidden page", SEVERAL_AT_ONCE, () => {
  test("records with no gap and sounds a limit on time, without taking the user's music", async (t) => {
    const tab = await recordHidden(t, { isSilent: false });
    assert.match(await tab.reported(), /^alert [4-9]$/);
    const page = await tab.show();
    assert.deepEqual(await page.evaluate(() => [globalThis.seen.freezes, "media" in globalThis.seen]), [0, false]);
    await button(page, "Stop").click();
    await page.getByText("Recording saved.").waitFor();
    const [{ gaps, duration_s }] = await storedRecordings(page);
    assert.deepEqual(gaps, []);
    assert(duration_s > 19);
  });

  test("is frozen with the sound turned off, and the stop is noted", async (t) => {
    const tab = await recordHidden(t, { isSilent: true });
    assert.equal(await tab.reported(), "frozen 1");
    await sleep(6000);
    const page = await tab.show();
    await page.waitForFunction(() => JSON.parse(localStorage["tactus.local.pauses"]).past.length === 1);
  });

  test("rings early in light sleep, and the lock screen shows the alarm and snoozes it", async (t) => {
    const rangMs = await sleepHidden(t, { isWorn: true });
    assert(rangMs > LATEST_MS - 1_800_000 && rangMs < LATEST_MS, new Date(rangMs).toISOString());
  });

  test("rings at the latest time", async (t) => {
    assert.equal(await sleepHidden(t, { isWorn: false }), LATEST_MS);
  });
});

/** Runs in the page, which only seems hidden, so that the test can go on driving it. */
function setHidden(isHidden) {
  Object.defineProperty(document, "hidden", { value: isHidden, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
}

test("the screen is recommended on until the screen-off test passes, and the morning says if the page was stopped", async (t) => {
  const { page, night, ...bed } = await openBedside(t, "2027-01-11T22:30Z");
  await bed.wearStrap();
  await page.getByText("Not tested yet.").waitFor();
  const tryLocked = async (wait) => {
    await button(page, "Test this device").click();
    await page.getByText("Unplug the phone and lock it now").waitFor();
    await page.evaluate(setHidden, true);
    await wait();
    await page.evaluate(setHidden, false);
  };
  await tryLocked(async () => {
    await bed.runTo("2027-01-11T22:33Z", { isWorn: true });
    await bed.jumpTo("2027-01-11T22:33:25Z");
  });
  await page.getByText("Failed. Tactus was paused 3 min after the screen went off").waitFor();
  await assertAccessible(page, "screen-off-failed");
  await tryLocked(() => bed.runTo("2027-01-11T22:45Z", { isWorn: true }));
  await page.getByText("Passed. Tactus kept running and receiving").waitFor();
  await button(page, "Set alarm").click();
  await page.getByText("Screen: It may be off").waitFor();
  await assertAccessible(page, "screen-off-passed");

  await button(page, "Night mode").click();
  await night.getByText("You can lock the phone.").waitFor();
  await page.evaluate(setHidden, true);
  await bed.runTo("2027-01-12T02:00Z", { isWorn: true });
  await bed.jumpTo("2027-01-12T07:25Z");
  await page.evaluate(() => document.dispatchEvent(new Event("resume")));
  await page.evaluate(setHidden, false);
  await button(night, "Stop alarm").click();
  await page.getByText(/This page was stopped\. It was closed or paused for 5 h 25 min from (1:59|2:00)/).waitFor();
  await assertAccessible(page, "morning-stopped");
  await navigate(page, "settings");
  await page.getByText("No longer passed.").waitFor();
});
