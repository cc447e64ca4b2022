// Every wearable, from the Connect click to numbers on screen and in History.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { gunzipSync } from "node:zlib";
import { assertAccessible } from "./support/accessibility.mjs";
import { DATA, button, figure, needsData, openApp, sleep, storedRecordings, until } from "./support/app.mjs";
import { downloaded } from "./support/history.mjs";
import * as models from "./support/peripherals.mjs";
import { fakeWocket } from "./support/serial.mjs";
import { SEVERAL_AT_ONCE, deviceCard, fact, navigate, readsNear, readsText, recordEnoughForARate, shows, stopAndOpen } from "./support/wearing.mjs";

const { ecgAt, openWithRadio, ppgAt, standard } = models;
const signals = (recording) => recording.channels.map((channel) => channel.signal);

function labels(set, file) {
  const lines = readFileSync(path.join(DATA, set, "truth.jsonl"), "utf8").trim().split("\n");
  return lines.map((line) => JSON.parse(line)).find((truth) => truth.file === file);
}

/** Connects, and checks the rate on Live and then in History. `between` runs while it is still connected. */
async function wear(t, model, { kind, bpm, within = 1, between }) {
  const { page, radio } = await openWithRadio(t);
  const device = await radio.connect(model, kind);
  await readsNear(page, "Heart rate", bpm, within);
  await sleep(3000);
  const shown = await figure(page, "Heart rate");
  assert(Math.abs(shown - bpm) <= within, `Live reads ${shown} for ${bpm}`);
  await between?.(page, device);
  await recordEnoughForARate(page);
  const recording = await stopAndOpen(page);
  const kept = await figure(page, "Heart rate");
  assert(Math.abs(kept - bpm) <= within, `History reads ${kept} for ${bpm}`);
  return { page, device, recording };
}

describe("wearables", SEVERAL_AT_ONCE, () => {
  test("the wristband", (t) => wear(t, models.wristband(ppgAt(66)), { kind: "PPG wristband", bpm: 66 }));

  test("a real pulse wave through the wristband", needsData, (t) => {
    const rows = String(gunzipSync(readFileSync(path.join(DATA, "ppg-rest/icu01.csv.gz")))).split("\n");
    const ppg = (tS) => Number(rows[1 + Math.round(50 * tS)].split(",")[1]);
    const [, bpm] = labels("ppg-rest", "icu01.csv.gz").bpm.find(([tS]) => tS === 20);
    return wear(t, models.wristband(ppg), { kind: "PPG wristband", bpm, within: 3 });
  });

  test("a Polar H10, whose streams are stopped at the end", async (t) => {
    const { device, recording } = await wear(t, models.polarH10(ecgAt(78)), { bpm: 78 });
    assert.deepEqual(device.writes.slice(-2).map(([, bytes]) => bytes), ["0300", "0302"]);
    assert.deepEqual(signals(recording).sort(), ["acceleration", "battery", "ecg"]);
    assert.deepEqual(recording.gaps, []);
  });

  test("a real ECG through an H10", needsData, (t) => {
    // Format 212 at 360 Hz: the first of two 12-bit signals in three bytes, 200 units to the millivolt.
    const bytes = readFileSync(path.join(DATA, "ecg-arrhythmia/101.dat"));
    const ecgMv = (tS) => ((bytes.readUInt16LE(3 * Math.round(360 * tS)) & 0xfff) - 1024) / 200;
    const beatsS = labels("ecg-arrhythmia", "101.hea").beats_s.filter((tS) => tS < 15);
    return wear(t, models.polarH10(ecgMv), { bpm: (60 * (beatsS.length - 1)) / (beatsS.at(-1) - beatsS[0]), within: 4 });
  });

  test("a Polar Verity Sense", async (t) => {
    const between = async (page, device) => {
      await navigate(page, "devices");
      await page.getByLabel("Pulse intervals").waitFor();
      assert(!device.writes.some(([, bytes]) => bytes === "0203"), "pulse intervals would freeze its rate");
      await page.getByLabel("Pulse intervals").check();
      await shows(fact(page, "Pulse intervals"), "800 ms");
      await page.getByLabel("Pulse intervals").uncheck();
      await until(() => device.writes.at(-1)[1] === "0303");
    };
    const { recording } = await wear(t, models.polarVerity(ppgAt(75)), { bpm: 75, between });
    assert(Math.abs(recording.channels.find((channel) => channel.signal === "acceleration").scale - 0.244) < 1e-6);
  });

  test("a Polar OH1", (t) => wear(t, models.polarOh1(ppgAt(90)), { bpm: 90 }));

  test("any other Polar is not taken for an H10 on the chest", async (t) => {
    const { recording } = await wear(t, { ...models.polarOh1(ppgAt(90)), name: "Polar 360 TEST0004" }, { bpm: 90 });
    assert.deepEqual([recording.devices[0].model, recording.devices[0].site], ["Other Polar sensor", "unknown"]);
  });

  test("a WHAM, and its modes", async (t) => {
    const between = async (page, device) => {
      assert.equal(await page.getByText("Skin temperature").count(), 0);
      await navigate(page, "devices");
      await shows(fact(page, "Chip temperature"), "33 °C");
      await shows(fact(page, "Firmware version"), "7");
      await assertAccessible(page, "devices-wham");
      await page.getByLabel("Mode").selectOption("Pedometer");
      await shows(fact(page, "Distance"), /[1-9]\d* m/);
      assert.match(device.writes.at(-1)[1], /0706070c080d0938$/);
    };
    await wear(t, models.wham(ecgAt(72)), { kind: "WHAM", bpm: 72, between });
  });

  test("the glasses, with controls that their profile gives", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "devices/profiles/ECG and SpO2 glasses" });
    await page.getByLabel("ECG rate").fill("100");
    await page.getByLabel("Gain commands").fill("Low = 47 01; High = 47 02");
    await button(page, "Save").click();
    await navigate(page, "live");
    await page.getByRole("heading", { name: "Tactus" }).waitFor();
    const device = await radio.connect(models.glasses(ecgAt(84)), "ECG and SpO2 glasses");
    await readsNear(page, "Heart rate", 84, 1);
    await readsNear(page, "SpO2", 96, 0);
    await navigate(page, "devices");
    await page.getByLabel("Gain").selectOption("High");
    await until(() => device.writes.at(-1)?.[1] === "4702");
    await recordEnoughForARate(page);
    await stopAndOpen(page);
    await readsNear(page, "Heart rate", 84, 2);
  });

  test("five standard sensors at once, each with a name and a site", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "devices" });
    for (const model of [
      models.strap(),
      standard("Oximeter", "1822", "2a5f", "n", "00 61 00 3C 00"),
      standard("Thermometer", "1809", "2a1c", "i", "00 78 01 00 FF"),
      standard("Cuff", "1810", "2a35", "i", "00 8A 00 58 00 78 00"),
      standard("Pod", "1814", "2a53", "n", "04 00 03 A4"),
    ]) {
      await radio.connect(model);
      await shows(deviceCard(page, model.name), "Connected · battery 64%");
    }
    await deviceCard(page, "Pod").getByLabel("Worn on").selectOption("hip");
    await deviceCard(page, "Pod").getByLabel("Name").fill("Left pod");
    await shows(fact(page, "Beat intervals"), "1000 ms");
    await assertAccessible(page, "devices-five");

    const figures = [["Heart rate", "60"], ["SpO2", "97"], ["Body temperature", "37.6"], ["Blood pressure", "138/88"]];
    await navigate(page, "live");
    for (const [label, text] of [...figures, ["Cadence", "164"], ["Speed", "3.0"]]) await readsText(page, label, text);
    await recordEnoughForARate(page);
    const recording = await stopAndOpen(page);
    for (const [label, text] of figures) await readsText(page, label, text);
    assert.deepEqual(recording.devices.map((device) => device.name), ["Chest strap", "Oximeter", "Thermometer", "Cuff", "Left pod"]);
    assert(recording.devices[4].site === "hip" && signals(recording).includes("cadence"));
  });

  test("a Wocket on a serial port: reconnection, and a count that is stored before it is acknowledged", async (t) => {
    const { page } = await openApp(t, { route: "devices", before: fakeWocket });
    const card = deviceCard(page, "Wocket");
    const written = async () => Buffer.from(await page.evaluate(() => globalThis.wocket.written)).toString("hex");
    await button(page, "Connect Wocket").click();
    await shows(fact(card, "Acceleration"), /^(39|40)\.\d Hz/);
    await shows(fact(card, "Calibration"), "its own");
    await shows(card, "battery 89%");

    await page.evaluate(() => globalThis.wocket.leaveRange());
    await shows(card, "Link lost");
    await page.evaluate(() => (globalThis.wocket.isInRange = true));
    await until(async () => (await storedRecordings(page))[0]?.gaps.some((gap) => gap.reason === "link_lost"));
    await shows(card, "Connected");

    await card.getByLabel("Sends").selectOption("A burst each minute");
    await until(async () => (await written()).includes("ba20"));
    await page.evaluate(() => globalThis.wocket.burst());
    await until(async () => (await written()).includes("bb023440"));
    assert(signals((await storedRecordings(page))[0]).includes("wocket_counts"));
    await shows(fact(card, "Wocket counts"), "5678");
    await shows(card, "Waiting for");
    assert.equal((await stopAndOpen(page)).devices[0].model, "Wocket");
  });

  test("a maker's board: described with a preview, shared, connected and calibrated", async (t) => {
    const { page, radio, newUser } = await openWithRadio(t, { route: "devices/profiles" });
    const device = await radio.add(models.oximeterBoard(ppgAt(72)));
    await page.getByRole("link", { name: "New profile" }).click();
    await page.getByLabel("Samples a second").fill("fast");
    await button(page, "Save").click();
    await shows(page.getByRole("alert"), "Samples a second must be a number");
    await page.getByLabel("Samples a second").fill("25");
    await page.getByLabel("Measures").selectOption("red");
    await shows(fact(page, "Red light"), "25.0 Hz");

    await radio.choose(device, button(page, "Preview my device"));
    await page.getByText(/ [1-9]\d* garbled/).waitFor();
    await button(page, "Add channel").click();
    await page.getByLabel("Measures").nth(1).selectOption("infrared");
    await shows(fact(page, "Last row"), /^\d{5}, \d{5}$/);
    await assertAccessible(page, "devices-editor");
    const profile = await downloaded(page, "Export");
    await button(page, "Save").click();
    assert.deepEqual(await storedRecordings(page), []);

    await radio.choose(device, button(page.getByRole("listitem").filter({ hasText: "My board" }), "Connect"));
    await navigate(page, "live");
    await readsNear(page, "SpO2, uncalibrated: can miss a low value", 95, 2);
    await navigate(page, "devices");
    await page.getByLabel("SpO2 A").fill("104");
    await page.getByLabel("SpO2 B").fill("-20");
    await navigate(page, "live");
    await readsNear(page, "Heart rate", 72, 1);
    await readsNear(page, "SpO2", 92, 1);
    await recordEnoughForARate(page);
    await stopAndOpen(page);
    await readsNear(page, "Heart rate", 72, 1);

    const friend = await newUser();
    await friend.go("devices/profiles");
    await friend.page.locator("main input[type=file]").setInputFiles(profile);
    await shows(fact(friend.page, "Infrared light"), "25.0 Hz");
  });

  test("every twin joins the demo", async (t) => {
    const { page } = await openApp(t, { route: "devices", launch: { bluetooth: false } });
    const names = await page.getByLabel("Simulated wearable").locator("option").allTextContents();
    assert.equal(names.length, 21);
    for (const name of names) {
      await page.getByLabel("Simulated wearable").selectOption(name);
      await button(page, "Add to the demo").click();
    }
    for (const name of names) await shows(deviceCard(page, `${name} (demo)`).locator("dd"), /\d/);
    const recording = await stopAndOpen(page);
    assert.deepEqual([recording.origin, recording.devices.length], ["demo", 21]);
  });
});
