// The quick check, from a cold start to what is handed over; people; the lock; limits and the board.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { PHONE, button, figure, openApp, stat, stored, storedEntries, until } from "./support/app.mjs";
import { enter, openHurried, passUntil, pdfText, printedName, rhythm, savedBundle, savedPdf, validFhir } from "./support/checks.mjs";
import { file, importFiles } from "./support/history.mjs";
import { ecgAt, hex, openWithRadio, polarH10, standard } from "./support/peripherals.mjs";
import { SEVERAL_AT_ONCE, navigate, shows } from "./support/wearing.mjs";

const NAMES = ["Zoë O'Brien", "Łukasz", "王芳", "<b>=1+1"];
const link = (scope, name) => scope.getByRole("link", { name });
const news2 = (page) => page.getByRole("status", { name: "NEWS2 score" });
const people = async (page) => (await stored(page, "documents")).filter(({ kind }) => kind === "person");

async function demoCheck(t, options) {
  const app = await openHurried(t, { route: "check", ...options });
  await button(app.page, "Try the demo").click();
  await passUntil(app.page, rhythm(app.page));
  return app;
}

async function checkNextPatient(page) {
  await button(page, "Next patient").click();
  await button(page, "Start").click();
  await passUntil(page, rhythm(page));
}

describe("the quick check", SEVERAL_AT_ONCE, () => {
  test("two taps give a result, a third gives the PDF, and the next patient gets nothing of the last", async (t) => {
    const { page, radio } = await openWithRadio(t, { viewport: PHONE });
    await page.evaluate(() => {
      globalThis.taps = 0;
      globalThis.addEventListener("pointerdown", () => globalThis.taps++, true);
    });
    const readsNear = async (bpm) => {
      const shown = await figure(page, "Heart rate");
      assert(Math.abs(shown - bpm) <= 1, `${shown} for ${bpm}`);
      return shown;
    };
    let ecg = ecgAt(72);
    const strap = await radio.add(polarH10((tS) => ecg(tS)));
    await link(page, "Check").click();
    await radio.choose(strap);
    await page.getByRole("heading", { name: "Recording" }).waitFor();
    await assertAccessible(page, "check-countdown");
    await rhythm(page).waitFor();
    assert.equal(await page.evaluate(() => globalThis.taps), 2);
    const firstBpm = await readsNear(72);
    const first = pdfText(await savedPdf(page));
    assert(first.includes(`${firstBpm} bpm`));
    assert.match(first, /0:00 to 0:30\. 25 mm\/s, 10 mm\/mV.*Sampled at 1[23]\d/);
    assert.doesNotMatch(first, /DEMO/);

    await enter(page, "Name", "First patient");
    await enter(page, "SpO2", "91");
    await page.getByText("Speed, gain and filter", { exact: true }).click();
    await page.getByLabel("Flip").check();
    await button(page, "Next patient").click();
    await page.getByRole("heading", { name: "Fit the sensor to the next patient" }).waitFor();
    ecg = () => 0;
    await page.getByText("Moisten the electrodes").waitFor();
    await assertAccessible(page, "check-coaching");
    ecg = ecgAt(114);
    await shows(rhythm(page), /, fast/);
    await readsNear(114);
    const second = pdfText(await savedPdf(page));
    assert.doesNotMatch(second, /First patient|91 %|7\d bpm|flipped/);
    assert.equal(strap.connection, 0, "the strap stayed connected");

    const entries = await storedEntries(page);
    assert.deepEqual(entries.map(({ purpose, duration_s }) => [purpose, Math.round(duration_s)]), [["check", 30], ["check", 30]]);
    assert.equal(new Set(entries.map(({ person }) => person ?? assert.fail("A check is the owner's"))).size, 2);
  });

  test("a strap connected on the first screen needs three taps, and a cuff's reading joins the result", async (t) => {
    const { page, radio } = await openWithRadio(t);
    await radio.connect(standard("Strap", "180d", "2a37", "n", "16 3C 00 04"));
    await figure(page, "Heart rate");
    await link(page, "Check").click();
    await page.getByRole("heading", { name: "Who is wearing it?" }).waitFor();
    await assertAccessible(page, "check-whose");
    await button(page, "Check a patient").click();
    const cuff = await radio.add({ name: "Cuff", services: { 1810: { "2a35": "i" } } });
    await radio.choose(cuff, button(page, "Add a device"));
    await shows(rhythm(page), /no ECG to confirm/);
    await page.getByText("Beat times only").waitFor();
    await cuff.notify("2a35", hex("00 78 00 50 00 5D 00"));
    await shows(stat(page, "Blood pressure"), /120\/80.*Cuff/s);
    await cuff.notify("2a35", hex("00 96 00 5A 00 6E 00"));
    await page.getByText("Cuff read 150/90 mmHg").waitFor();
    assert.equal(await figure(page, "Blood pressure"), 120);
    await assertAccessible(page, "check-intervals");
    assert.deepEqual((await storedEntries(page)).map(({ purpose }) => purpose), ["check"]);
  });

  test("the owner's checks are of one FHIR patient", async (t) => {
    const { page, radio } = await openWithRadio(t);
    await radio.connect(standard("Strap", "180d", "2a37", "n", "16 3C 00 04"));
    await figure(page, "Heart rate");
    await link(page, "Check").click();
    const patients = [];
    for (const start of ["Check myself", "Check again"]) {
      await button(page, start).click();
      await page.getByRole("heading", { name: "Recording" }).waitFor();
      await shows(page.getByRole("status"), "A morning reading needs a minute");
      patients.push((await savedBundle(page)).entry[0].fullUrl);
    }
    assert.equal(patients[0], patients[1]);
  });

  test("a check that storage refuses is kept, also once the live samples have moved on", async (t) => {
    const { page, context, url } = await openHurried(t, { route: "check" });
    const session = await context.newCDPSession(page);
    const limit = (quotaSize) => session.send("Storage.overrideQuotaForOrigin", { origin: new URL(url).origin, quotaSize });
    await limit(1);
    await button(page, "Try the demo").click();
    await passUntil(page, page.getByRole("heading", { name: "The check could not be saved" }));
    await assertAccessible(page, "check-unsaved");
    for (let step = 0; step < 200; step++) await page.clock.fastForward(2000);
    await link(page, "Free space").click();
    await limit(undefined);
    await navigate(page, "check");
    await button(page, "Try again").click();
    await shows(rhythm(page), /Regular/);
    assert.deepEqual((await storedEntries(page)).map(({ purpose }) => purpose), ["check"]);
  });

  test("a minute of pulse wave gives a result that says what it cannot vouch for", async (t) => {
    const { page } = await openHurried(t, { route: "devices" });
    await page.getByLabel("Simulated wearable").selectOption("Polar OH1");
    await button(page, "Add to the demo").click();
    await navigate(page, "check");
    await button(page, "60 s").click();
    await button(page, "Check myself").press("Enter");
    await page.locator("h1:focus").waitFor();
    await assertAccessible(page, "check-pulse-countdown");
    await passUntil(page, rhythm(page));
    await shows(rhythm(page), /unvalidated/);
    assert(Math.abs((await figure(page, "Heart rate")) - 68) <= 4);
    await page.getByText("height not calibrated").waitFor();
    await assertAccessible(page, "check-pulse");
    const pdf = pdfText(await savedPdf(page));
    for (const part of [/DEMO/, /unvalidated/, /0:00 to 1:00/]) assert.match(pdf, part);
    assert.doesNotMatch(pdf, /mV/);
  });

  test("typed vitals give NEWS2, and names come through every screen and export", async (t) => {
    const { page } = await demoCheck(t, { permissions: ["clipboard-read", "clipboard-write"] });
    await enter(page, "Body temperature", "98.6");
    await page.getByText("must be a number from 15 to 46 °C").waitFor();
    await enter(page, "Body temperature", "38,4");
    await enter(page, "SpO2 (%)", "94");
    await enter(page, "Blood pressure", "104/66");
    await button(page, "Oxygen").click();
    await page.getByLabel("Consciousness").selectOption("Alert");
    await shows(news2(page), /At least 5 · Medium.*needs: .*breathing rate/);
    await enter(page, "Breathing rate", "22");
    await shows(news2(page), /7 · High/);
    await button(page, "Scale 2").click();
    await enter(page, "SpO2 (%)", "90");
    await shows(news2(page), /6 · Medium/);
    await enter(page, "Birth date", "1961-04-12");

    const [result, printed] = [page.url(), new Set()];
    for (const name of NAMES) {
      await enter(page, "Name", name);
      await enter(page, "Identifier", `${name} 7`);
      const pdf = await savedPdf(page);
      for (const part of [`${name}\n`, `ID ${name} 7, born 1961-04-12`, "DEMO", "NEWS2: 6", "104/66 mmHg"]) assert(pdfText(pdf).includes(part), part);
      assert(printedName(pdf).some((grey) => grey < 100));
      printed.add(printedName(pdf).toString("hex"));
      assert.equal(validFhir(await savedBundle(page)).patient.name[0].text, name);
      await button(page, "Copy summary").click();
      await until(async () => (await page.evaluate(() => globalThis.navigator.clipboard.readText())).includes(`Person: ${name}; ID ${name} 7`));
      await navigate(page, "people");
      await link(page, name).click();
      await until(async () => (await page.getByLabel("Name").inputValue()) === name);
      await page.goto(result);
      await page.getByText(name, { exact: true }).waitFor();
    }
    assert.equal(printed.size, NAMES.length);
    await assertAccessible(page, "check-result");

    const bundle = await savedBundle(page);
    const values = validFhir(bundle).observations.map((it) => [it.code.text, it.valueQuantity?.value ?? it.valueInteger ?? it.component?.map(({ code, valueQuantity }) => [code.coding[0].code, valueQuantity.value])]);
    const expected = { "Breathing rate": 22, SpO2: 90, "Body temperature": 38.4, "Blood pressure": [["8480-6", 104], ["8462-4", 66]], "NEWS2 total score": 6 };
    assert.deepEqual(Object.fromEntries(values.filter(([name]) => name in expected)), expected);
    delete bundle.entry[1].resource.effectiveDateTime;
    assert.throws(() => validFhir(bundle), /effective/);
  });

  test("calipers follow the mouse, a finger and the keyboard, and the PDF goes to the share sheet", async (t) => {
    const { page, context } = await demoCheck(t, { hasTouch: true });
    assert.equal(await page.getByRole("slider", { name: /caliper/ }).count(), 0);
    await button(page, "Calipers").click();
    const readsMs = (ms, within = 12) => until(async () => Math.abs(parseFloat(await page.getByLabel("Between the calipers").textContent()) - ms) <= within, `${ms} ms`);
    const ruler = page.locator(".ruler");
    await ruler.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await ruler.boundingBox();
    const at = (tS) => ({ x: x + ((tS % 10) / 10) * width, y: y + ((Math.floor(tS / 10) + 0.5) * height) / 3 });
    await page.mouse.move(at(14).x, at(14).y);
    await page.mouse.down();
    await page.mouse.move(at(14.8).x, at(14.8).y, { steps: 4 });
    await page.mouse.up();
    await readsMs(800);
    const dragged = parseFloat(await page.getByLabel("Between the calipers").textContent());
    await page.getByRole("slider", { name: "Second caliper" }).press("Shift+ArrowLeft");
    await page.keyboard.press("ArrowLeft");
    await readsMs(dragged - 44, 1);
    const touch = await context.newCDPSession(page);
    for (const [type, touchPoints] of [["touchStart", [at(14.76)]], ["touchMove", [at(14.9)]], ["touchMove", [at(21)]], ["touchEnd", []]]) {
      await touch.send("Input.dispatchTouchEvent", { type, touchPoints });
    }
    await readsMs(7000);
    await page.touchscreen.tap(at(13.5).x, at(13.5).y);
    await readsMs(7500);
    await assertAccessible(page, "check-calipers");
    await page.getByText("Speed, gain and filter", { exact: true }).click();
    await button(page, "50").click();
    await button(page, "20").click();
    await page.getByText("50 mm/s, 20 mm/mV").waitFor();
    await readsMs(7500);

    // Headless Chromium has no share sheet, so this stands in for it.
    await page.addInitScript(() => {
      globalThis.navigator.share = async ({ files: [file] }) => void (globalThis.shared = `${file.type} ${await file.slice(0, 4).text()}`);
    });
    await page.reload();
    await button(page, "Share PDF").click();
    await page.waitForFunction(() => globalThis.shared === "application/pdf %PDF");
  });

  test("people are searched, compared, moved, locked away and erased", async (t) => {
    const { page } = await demoCheck(t);
    await enter(page, "Name", "Łukasz Żak");
    await checkNextPatient(page);
    await enter(page, "Name", "lukasz");
    await button(page, /^This is Łukasz Żak/).click();
    await page.getByText("Moved to Łukasz Żak.").waitFor();
    assert.equal((await people(page)).length, 1);
    await checkNextPatient(page);
    await enter(page, "Name", "Zoë");
    const current = page.url();

    await navigate(page, "history");
    await page.getByText("No recordings yet").waitFor();
    await navigate(page, "people");
    await page.getByLabel("Search people").fill("zak");
    await until(async () => (await page.getByRole("list", { name: "People" }).getByRole("link").count()) === 1);
    await assertAccessible(page, "people");
    await link(page, "Łukasz Żak").click();
    await until(async () => (await page.getByRole("row", { name: /^Heart rate/ }).getByRole("cell").count()) === 2);
    await assertAccessible(page, "person");
    const earlier = await page.getByRole("table").getByRole("link").first().getAttribute("href");

    await navigate(page, "people");
    await page.getByText("Set a PIN").click();
    await assertAccessible(page, "people-pin");
    await page.getByLabel("New PIN").fill("2468");
    await page.getByLabel("PIN again").fill("2468");
    await button(page, "Set the lock").click();
    await button(page, "Lock now").click();
    for (const route of [earlier.slice(2), earlier.slice(2).replace("check", "history"), "storage", "people"]) {
      await page.goto(current);
      await rhythm(page).waitFor();
      assert.equal(await button(page, "Move to another person").count(), 0);
      await navigate(page, route);
      await page.getByRole("heading", { name: "Locked" }).waitFor();
    }
    const tryPin = async (pin) => {
      await page.getByLabel("PIN", { exact: true }).fill(pin);
      await button(page, "Unlock").click();
    };
    await tryPin("1357");
    await page.getByText("That is not the PIN.").waitFor();
    await assertAccessible(page, "locked");
    await tryPin("2468");

    await link(page, "Łukasz Żak").click();
    await button(page, "Erase this person").click();
    await assertAccessible(page, "person-erase");
    await button(page.getByRole("dialog"), "Erase").click();
    await page.getByText("have been erased").waitFor();
    const [left, ...others] = await storedEntries(page);
    assert.deepEqual(others, []);
    assert.deepEqual((await stored(page, "documents")).map(({ id }) => id).sort(), [left.id, left.person].sort());

    await page.goto(current);
    await button(page, "Move to another person").click();
    await assertAccessible(page, "check-move");
    await button(page.getByRole("dialog"), "Myself").click();
    await page.getByText("This check is in your own history.").waitFor();
    await navigate(page, "people");
    await page.clock.fastForward("05:10");
    await page.getByRole("heading", { name: "Locked" }).waitFor();
  });

  test("the board watches two people, with one sound for a limit and another for a lost signal", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "board" });
    await page.evaluate(() => {
      const { start } = globalThis.OscillatorNode.prototype;
      globalThis.pitches = [];
      globalThis.OscillatorNode.prototype.start = function (when) {
        globalThis.pitches.push(this.frequency.value);
        start.call(this, when);
      };
    });
    const heard = (pitch) => page.waitForFunction((pitch) => globalThis.pitches.includes(pitch), pitch);
    const strap = await radio.add(standard("Strap", "180d", "2a37", "n", "06 8C"));
    await radio.choose(strap, button(page, "Add a person"));
    await button(page, "Add a demo").click();
    await page.getByRole("region", { name: /demo/ }).getByText("Person", { exact: true }).click();
    await page.getByRole("region", { name: /demo/ }).getByLabel("Name").fill("王芳");
    const [fast, calm] = ["Patient on Strap", "王芳"].map((name) => page.getByRole("region", { name }));
    assert.equal(await figure(fast, "Heart rate"), 140);
    assert((await figure(calm, "Heart rate")) < 100);
    await shows(page.getByRole("alert"), "Patient on Strap: Heart rate over 130 bpm");
    await heard(988);
    await assertAccessible(page, "board");

    await fast.getByText("Limits", { exact: true }).click();
    await fast.getByLabel("Highest rate").fill("15O");
    await button(fast, "Apply").click();
    await fast.getByText("must be from 20 to 250 bpm").waitFor();
    await fast.getByText("Devices", { exact: true }).click();
    await assertAccessible(page, "board-limits");
    await fast.getByLabel("Highest rate").fill("150");
    await page.keyboard.press("Enter");
    await page.getByRole("alert").waitFor({ state: "hidden" });

    await calm.getByText("Devices", { exact: true }).click();
    await button(calm, "Move to another person").click();
    await button(page.getByRole("dialog"), "A new person").click();
    await shows(page.getByRole("region", { name: /^Patient on Polar/ }), "Alerts: under 40 bpm");

    await navigate(page, "sleep");
    await button(page, "Night mode").click();
    await strap.dropLink();
    const night = page.getByRole("dialog", { name: "Night mode" });
    await shows(night.getByRole("alert"), "Patient on Strap: Heart signal lost");
    await heard(330);
    await assertAccessible(page, "night-alert");
    await button(night, "Silence").click();
    assert.deepEqual(await storedEntries(page), []);
  });

  test("a long ECG lists its pause as a link to the strip, which can be printed", async (t) => {
    const app = await openApp(t);
    const { page } = app;
    const wave = (tS) => (tS >= 100 && tS < 103 ? 0.01 * Math.sin(9 * tS) : ecgAt(60)(tS));
    const rows = Array.from({ length: 180 * 125 }, (_, index) => `${index / 125},${wave(index / 125).toFixed(3)}`);
    await importFiles(app, file("holter.csv", `t_s,ecg_mv\n${rows.join("\n")}`));
    await button(page, /^1:39 · Pause of 4\.0 s/).click();
    await page.getByText(/^Showing \d s from 1:38/).waitFor();
    assert.equal(await page.getByRole("img", { name: /^ECG|strip/i }).count(), 1, "one viewer");
    await button(page, "Calipers").click();
    await shows(page.getByLabel("Between the calipers"), /^(399|400)\d ms/);
    await page.getByText("Display, save and print").click();
    await assertAccessible(page, "rhythm-panel");
    assert.match(pdfText(await savedPdf(page, "Download this strip")), /1:38 to 2:08\. 25 mm\/s/);
  });
});
