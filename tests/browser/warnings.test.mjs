// "Check the person now" on every screen and in what is handed over; irregular rhythms.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { PHONE, button, openApp, stat } from "./support/app.mjs";
import { pdfText, rhythm, savedBundle, savedPdf, validFhir } from "./support/checks.mjs";
import { file, importFiles } from "./support/history.mjs";
import { ecgAt, openWithRadio, polarH10 } from "./support/peripherals.mjs";
import { SEVERAL_AT_ONCE, navigate, readsNear, readsText, shows } from "./support/wearing.mjs";

const WARNING = "Check the person now";
const WARNING_PITCH_HZ = 1319;

const onSkin = (tS) => 0.04 * Math.sin(1.5 * tS) + 0.01 * Math.sin(91 * tS) * Math.sin(7.7 * tS);
const sinus = (tS) => ecgAt(72)(tS) + onSkin(tS);
const fibrillation = (tS) => (0.45 + 0.15 * Math.sin(1.3 * tS)) * Math.sin(30 * tS + 1.6 * Math.sin(2.1 * tS) + 1.1 * Math.sin(4.7 * tS));

/** Runs in the page. */
function notePitches() {
  const { start } = globalThis.OscillatorNode.prototype;
  globalThis.pitches = [];
  globalThis.OscillatorNode.prototype.start = function (when) {
    globalThis.pitches.push(this.frequency.value);
    start.call(this, when);
  };
}

/** A chest strap whose ECG can be changed by setting `heart.ecg`. */
async function wearing(t, route, connect) {
  const app = await openWithRadio(t, { route, script: notePitches, viewport: PHONE });
  const heart = { ecg: sinus };
  await app.radio.choose(await app.radio.add(polarH10((tS) => heart.ecg(tS))), button(app.page, connect));
  await readsNear(app.page, "Heart rate", 72, 2);
  return { ...app, heart };
}

const banner = (scope, text) => scope.getByRole("alert").filter({ hasText: text });
const hasSounded = (page) => page.evaluate((pitch) => globalThis.pitches.includes(pitch), WARNING_PITCH_HZ);
const sounds = (page) => page.waitForFunction((pitch) => globalThis.pitches.includes(pitch), WARNING_PITCH_HZ);

describe("warnings", SEVERAL_AT_ONCE, () => {
  test("a warning tops Live and night mode, sounds once limits are on, and stays after it ends", async (t) => {
    const { page, heart } = await wearing(t, "live", "Connect");
    heart.ecg = fibrillation;
    await shows(banner(page, WARNING), "fast, wide waves");
    await readsText(page, "HRV (RMSSD)", "No clear beats");
    assert.equal(await page.getByText(/^Signal:/).count(), 0);
    await assertAccessible(page, "warning-live");
    assert.equal(await hasSounded(page), false);
    await page.getByLabel("Alert on limits and lost signal").check();
    await sounds(page);

    await navigate(page, "sleep");
    await button(page, "Night mode").click();
    const night = page.getByRole("dialog", { name: "Night mode" });
    await banner(night, WARNING).waitFor();
    await assertAccessible(page, "warning-night");
    await button(banner(night, WARNING), "Silence").click();
    await button(night, "Leave night mode").click();

    heart.ecg = sinus;
    await shows(banner(page, "Fast, wide waves at"), "no longer");
    await assertAccessible(page, "warning-ended");
    await button(banner(page, "Fast, wide waves at"), "Dismiss").click();
    await banner(page, "Fast, wide waves").waitFor({ state: "hidden" });
  });

  test("a check that runs into fibrillation is kept, and its warning heads the result, the PDF and FHIR", async (t) => {
    const { page, heart } = await wearing(t, "check", "Connect");
    await page.getByRole("heading", { name: "Recording" }).waitFor();
    heart.ecg = fibrillation;
    await banner(page, WARNING).waitFor();
    await page.getByText("The strip is kept").waitFor();
    await sounds(page);
    await assertAccessible(page, "warning-check");

    await shows(rhythm(page), `${WARNING}: fast, wide waves`);
    assert.doesNotMatch(await stat(page, "Heart rate").textContent(), /\b7\d\b/);
    await assertAccessible(page, "warning-result");
    assert.match(pdfText(await savedPdf(page)), /Check the person now: fast, wide waves/);
    const bundle = await savedBundle(page);
    const [first] = validFhir(bundle).observations;
    assert.equal(first.interpretation[0].text, WARNING);
    assert(Math.abs(Date.parse(first.issued) - Date.now()) < 60_000, first.issued);
  });

  test("the board warns of no beats, and shows no rate for them", async (t) => {
    const { page, heart } = await wearing(t, "board", "Add a person");
    await page.waitForTimeout(4000);
    heart.ecg = onSkin;
    await shows(banner(page, WARNING), "no beat for 4 s");
    await shows(page.getByRole("region", { name: /^Patient on/ }), `${WARNING}. No beats.`);
    await readsText(page, "Heart rate", "No clear beats");
    await sounds(page);
    await assertAccessible(page, "warning-board");
  });

  test("a recording opens with its warnings, and with its irregular stretches and their share", async (t) => {
    const app = await openApp(t);
    let [seed, beatS, nextS] = [1, 0, 0];
    const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
    const rows = Array.from({ length: 600 * 130 }, (_, index) => {
      const tS = index / 130;
      if (tS >= nextS) [beatS, nextS] = [nextS, nextS + (tS >= 100 && tS < 280 ? 0.55 + 0.5 * random() : 0.83 + 0.02 * random())];
      const mv = tS >= 500 && tS < 520 ? fibrillation(tS) : ecgAt(20)(tS - beatS) + onSkin(tS);
      return `${tS.toFixed(4)},${mv.toFixed(3)}`;
    });
    await importFiles(app, file("mixed.csv", ["t_s,ecg_mv", ...rows].join("\n")));
    const warnings = app.page.getByRole("region", { name: "Warnings" });
    await button(warnings, /^8:[12]\d · Fast, wide waves/).click();
    await shows(app.page.getByRole("region", { name: "Irregular rhythm" }), /Irregular for (2[7-9]|3[0-3])% of the time/);
    await app.page.getByText("HRV is withheld, because the rhythm is irregular").waitFor();
    await assertAccessible(app.page, "warning-recording");
  });
});
