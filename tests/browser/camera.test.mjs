// A fingertip on the camera, from a film in Chromium's fake camera to numbers, in a browser with no Bluetooth.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { gunzipSync } from "node:zlib";
import { assertAccessible } from "./support/accessibility.mjs";
import { DATA, PHONE, button, needsData, stat, storedRecordings, until } from "./support/app.mjs";
import { openWithCamera } from "./support/camera.mjs";
import { rhythm } from "./support/checks.mjs";
import { ppgAt } from "./support/peripherals.mjs";
import { fact, navigate, readsNear, readsText, recordEnoughForARate, shows, stopAndOpen } from "./support/wearing.mjs";

const coach = (page) => page.getByRole("region", { name: "Camera", exact: true });
const track = (page) => page.evaluate(() => [globalThis.track.readyState, globalThis.track.isLit]);
/** Under a torch: red is clipped, and the pulse is in the green. */
const finger = (bpm) => (tS) => [275, 70 - (ppgAt(bpm)(tS) - 128) / 40, 25];

describe("the camera", () => {
  test("a fingertip gives a pulse on Live and in History, and nothing else is kept", async (t) => {
    const { page } = await openWithCamera(t, 10, finger(72), { viewport: PHONE });
    await button(page, "Use the camera").click();
    await shows(coach(page), "Good. Stay like that.");
    await readsNear(page, "Heart rate", 72, 1);
    assert.equal(await stat(page, "SpO2").count(), 0);
    assert.deepEqual(await track(page), ["live", true]);
    await navigate(page, "devices");
    await shows(fact(page, "Colour read"), "green");
    await assertAccessible(page, "camera-card");
    await recordEnoughForARate(page);
    const recording = await stopAndOpen(page);
    await readsNear(page, "Heart rate", 72, 1);
    assert.deepEqual([recording.devices[0].model, recording.channels.map(({ signal }) => signal)], ["Phone camera", ["ppg"]]);
    assert.deepEqual([(await track(page))[0], await page.locator("video").count()], ["ended", 0]);
  });

  test("a real finger's film gives a check", needsData, async (t) => {
    const rows = String(gunzipSync(readFileSync(path.join(DATA, "ppg-camera/100003-left.csv.gz")))).split("\n");
    const truth = readFileSync(path.join(DATA, "ppg-camera/truth.jsonl"), "utf8").split("\n").find((line) => line.includes("100003-left"));
    const rates = JSON.parse(truth).bpm.filter(([tS]) => tS < 60).map(([, bpm]) => bpm);
    const { page } = await openWithCamera(t, 60, (tS) => [230, Number(rows[1 + Math.round(30 * tS)].split(",")[1]), 20], { route: "check" });
    await button(page, "Use the camera").click();
    await rhythm(page).waitFor();
    await readsNear(page, "Heart rate", rates.reduce((sum, bpm) => sum + bpm) / rates.length, 3);
    await shows(stat(page, "Heart rate"), "Phone camera");
  });

  test("a bare lens is coached and gives no number, and a camera that is taken away ends the recording", async (t) => {
    const { page } = await openWithCamera(t, 1, () => [120, 125, 130], { viewport: PHONE });
    await button(page, "Use the camera").click();
    await shows(coach(page), "Rest a fingertip on the lens");
    await readsText(page, "Heart rate", "No skin contact");
    await assertAccessible(page, "camera-coaching");
    await page.evaluate(() => globalThis.track.stop());
    await page.getByText("switched off by the system").waitFor();
    await button(page, "Use the camera").click();
    await button(coach(page), "Turn off").click();
    await until(async () => (await track(page))[0] === "ended");
  });

  test("a refused camera says what to do, and leaves no recording", async (t) => {
    const { page } = await openWithCamera(t, 1, finger(60), { allowed: false });
    await button(page, "Use the camera").click();
    await shows(page.getByRole("alert"), "The camera was not allowed");
    assert.deepEqual(await storedRecordings(page), []);
  });
});
