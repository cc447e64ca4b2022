// Oximeters, ECG recorders, Movesense and PineTime: each found by the one Connect, with no question asked.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { PHONE, button, sleep, stat } from "./support/app.mjs";
import { enter, rhythm } from "./support/checks.mjs";
import * as models from "./support/families.mjs";
import { openWithRadio } from "./support/peripherals.mjs";
import { SEVERAL_AT_ONCE, fact, navigate, readsNear, shows, stopAndOpen } from "./support/wearing.mjs";

const signals = (recording) => recording.channels.map((channel) => channel.signal).sort();
const commands = (device, bytes) => [...new Set(device.writes.map(([, written]) => written.slice(0, 2 * bytes)))];

/** Connects, and waits until Live shows the rate and Devices shows that `wave` is arriving. */
async function wear(t, model, bpm, wave) {
  const { page, radio } = await openWithRadio(t);
  const device = await radio.connect(model);
  await readsNear(page, "Heart rate", bpm, 1);
  await navigate(page, "devices");
  await shows(fact(page, wave), /\d Hz/);
  return { page, device };
}

describe("makers' own protocols", SEVERAL_AT_ONCE, () => {
  test("an O2Ring records SpO2, pulse and wave, and is asked for nothing else", async (t) => {
    const { page, device } = await wear(t, models.o2Ring(93, 66), 66, "Pulse wave");
    await shows(fact(page, "SpO2"), "93");
    await sleep(3000);
    assert.deepEqual(signals(await stopAndOpen(page)), ["battery", "heart_rate", "ppg", "spo2"]);
    await readsNear(page, "SpO2", 93, 0);
    assert.deepEqual(commands(device, 2), ["aa1b"]);
  });

  test("a PC-60FW's SpO2 reaches the check and NEWS2", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "check" });
    const device = await radio.connect(models.pc60fw());
    await rhythm(page).waitFor();
    await shows(stat(page, "SpO2"), /97.*PC-60F/s);
    await readsNear(page, "Heart rate", 64, 1);
    for (const [label, text] of [["Body temperature", "37"], ["Blood pressure", "120/80"], ["Breathing rate", "14"]]) await enter(page, label, text);
    await button(page, "Air").click();
    await page.getByLabel("Consciousness").selectOption("Alert");
    await shows(page.getByRole("status", { name: "NEWS2 score" }), /0 · Low/);
    assert.deepEqual(device.writes, []);
  });

  test("a BerryMed that advertises no service goes on the board", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "board" });
    await radio.choose(await radio.add(models.berryMed(95, 88)), button(page, "Add a person"));
    await readsNear(page, "SpO2", 95, 0);
    await readsNear(page, "Heart rate", 88, 1);
  });

  for (const name of ["ER1 0042", "ER2 0042"]) {
    test(`a Wellue ${name} gives an ECG`, async (t) => {
      const { page, device } = await wear(t, models.wellueEcg(name, 78), 78, "ECG");
      const recording = await stopAndOpen(page);
      assert.deepEqual([recording.devices[0].model, commands(device, 2)], [`Wellue ${name.slice(0, 3)}`, ["a503"]]);
    });
  }

  test("a Movesense gives ECG, acceleration and intervals", async (t) => {
    const { page, device } = await wear(t, models.movesense(75), 75, "ECG");
    await shows(fact(page, "Beat intervals"), "800 ms");
    await shows(fact(page, "Acceleration"), /^5[12]\.\d Hz/);
    assert.deepEqual(signals(await stopAndOpen(page)), ["acceleration", "beat_interval", "ecg", "heart_rate"]);
    assert.deepEqual(commands(device, 1), ["01", "02"]);
  });

  test("a PineTime keeps its link while its rate stays the same", async (t) => {
    const { page, device } = await wear(t, models.pineTime(71), 71, "Acceleration");
    await device.notify(models.PINETIME_STEPS, [0xe6, 0x10, 0, 0]);
    await shows(fact(page, "Steps"), /^5 /);
    await shows(fact(page, "Heart rate"), "72");
    await page.getByRole("link", { name: "Packets" }).click();
    assert.equal(await fact(page, "Disconnections").textContent(), "0");
  });

  test("Which wearables work? is under Connect, and lists every driver", async (t) => {
    const { page } = await openWithRadio(t, { viewport: PHONE });
    await assertAccessible(page, "devices-welcome");
    await page.getByRole("link", { name: "Which wearables work?" }).click();
    const row = (name) => page.getByRole("row").filter({ has: page.getByRole("rowheader", { name, exact: true }) });
    await row("Polar H10").waitFor();
    for (const [name, cells] of [
      ["Polar H10", "Yes Yes Yes No Yes"],
      ["Wellue O2Ring", "No Part Part Yes No"],
      ["Phone camera", "No Part No No No"],
    ]) {
      assert.equal((await row(name).getByRole("cell").allTextContents()).join(" "), cells);
    }
    for (const watch of ["Apple Watch", "Fitbit", "Garmin", "Oura"]) await page.getByText(watch, { exact: true }).waitFor();
    const listed = await page.getByRole("rowheader").allTextContents();
    await assertAccessible(page, "devices-which");
    await navigate(page, "devices");
    await page.getByLabel("Simulated wearable").waitFor();
    assert.deepEqual(listed.sort(), [...(await page.getByLabel("Simulated wearable").locator("option").allTextContents()), "Phone camera"].sort());
  });
});
