// First contact with real devices: pairing, failed attempts, a browser that forgets, a cuff's memory, and reports.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, storedRecordings, until } from "./support/app.mjs";
import { bm85 } from "./support/families.mjs";
import { downloaded } from "./support/history.mjs";
import { POLAR_CONTROL, ecgAt, openWithRadio, polarH10, strap } from "./support/peripherals.mjs";
import { SEVERAL_AT_ONCE, deviceCard, fact, navigate, readsNear, readsText, recordOver, shows, stopAndOpen } from "./support/wearing.mjs";

const minutesAgo = (minutes) => new Date(Date.now() - 60_000 * minutes);

async function lostAndForgotten(t, options) {
  const { page, radio } = await openWithRadio(t, options);
  const device = await radio.connect(strap());
  await readsNear(page, "Heart rate", 60, 0);
  await radio.forget(device);
  await device.dropLink();
  await device.comeBack();
  return { page, radio, device };
}

describe("first contact", SEVERAL_AT_ONCE, () => {
  test("a pairing prompt that takes 20 s is waited for, after two failed attempts to connect", async (t) => {
    const { page, radio } = await openWithRadio(t);
    const device = await radio.add({ ...strap(), pairingMs: 20_000 });
    device.failuresLeft = 2;
    await radio.choose(device);
    const hint = page.getByText("Accept the pairing request");
    await hint.waitFor();
    await assertAccessible(page, "contact-pairing");
    await readsNear(page, "Heart rate", 60, 0);
    await hint.waitFor({ state: "detached" });
    assert.equal(device.pairingPrompts, 1);
  });

  test("a device that the browser has forgotten is found again with one tap, in the same recording", async (t) => {
    const { page, radio, device } = await lostAndForgotten(t);
    await button(page, "Find it again").waitFor();
    await assertAccessible(page, "contact-forgotten");
    await radio.choose(await radio.add(strap("Chest strap of someone else")), button(page, "Find it again"));
    await page.getByText("That is another device.").waitFor();
    await device.appear();
    await radio.choose(device, button(page, "Find it again"));
    await shows(page.locator(".chip"), "Connected");
    await readsNear(page, "Heart rate", 60, 0);
    const { devices, gaps } = await stopAndOpen(page);
    assert(devices.length === 1 && gaps.some((gap) => gap.reason === "link_lost"));
  });

  test("a sleeper who comes back into range can find their device from night mode", async (t) => {
    const { page, radio, device } = await lostAndForgotten(t);
    await navigate(page, "sleep");
    await button(page, "Night mode").click();
    const findIt = button(page.getByRole("dialog", { name: "Night mode" }), "Find it again");
    await findIt.waitFor();
    await assertAccessible(page, "contact-night");
    const subscriptions = device.subscriptionsMade;
    await device.appear();
    await radio.choose(device, findIt);
    await until(() => device.subscriptionsMade > subscriptions);
    await findIt.waitFor({ state: "detached" });
  });

  test("a browser that can scan finds a forgotten device with no tap", async (t) => {
    const script = () => {
      if (!globalThis.BluetoothDevice) return;
      globalThis.BluetoothDevice.prototype.watchAdvertisements = async function ({ signal }) {
        globalThis.forgotten.delete(this.name);
        signal.addEventListener("abort", () => (globalThis.scanEnded = true));
      };
    };
    const { page } = await lostAndForgotten(t, { script });
    await until(() => page.evaluate(() => globalThis.scanEnded));
    await shows(page.locator(".chip"), "Connected");
  });

  test("a browser that remembers devices resumes with no chooser", async (t) => {
    const { page, radio } = await openWithRadio(t);
    await radio.connect(strap());
    await recordOver(page, 3);
    await radio.reload();
    // Chromium keeps no grant without a flag, so the test gets one and stands in for its memory.
    const grant = () => {
      const { bluetooth } = globalThis.navigator;
      const device = bluetooth.requestDevice({ filters: [{ services: ["heart_rate"] }], optionalServices: ["battery_service"] });
      bluetooth.getDevices = async () => [await device];
    };
    await radio.choose(await radio.add(strap()), { click: () => page.evaluate(grant) });
    await button(page, "Resume").click();
    await shows(page.locator(".chip"), "Connected");
    assert.equal((await storedRecordings(page)).length, 1);
  });

  test("of a cuff's memory only the reading just taken is filed", async (t) => {
    const { page, radio } = await openWithRadio(t);
    await radio.connect(bm85([[106, 71, 0, minutesAgo(0)], [178, 104, 1, minutesAgo(90)]]));
    await readsText(page, "Blood pressure", "106/71");
    await navigate(page, "devices");
    await shows(fact(page, "Heart rate"), "63");
  });

  test("a cuff's reading of doubtful age waits for a yes", async (t) => {
    const { page, radio } = await openWithRadio(t);
    await radio.connect(bm85([[178, 104, 1, minutesAgo(90)]]));
    await page.getByText(/It sent 178\/104 mmHg for user 2, dated/).waitFor();
    assert.equal(await page.getByText("178/104").count(), 1);
    await assertAccessible(page, "contact-cuff");
    await button(page, "Yes, use it").click();
    await readsText(page, "Blood pressure", "178/104");
  });

  test("a device that misbehaves says what came and what did not, and its report replays", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "devices" });
    const [h10, plain] = [polarH10(ecgAt(60)), strap()];
    const services = { ...h10.services, "180d": plain.services["180d"] };
    const refusing = (device, _, [opcode, type]) => device.notify(POLAR_CONTROL, [0xf0, opcode, type, 10, 0]);
    await radio.connect({ ...h10, services, written: refusing, subscribed: (device, uuid) => uuid === "2a37" && plain.subscribed(device) });
    const card = deviceCard(page, h10.name);
    await shows(card, /Received: Heart rate;.*Not received: ECG; Acceleration\..*packets are too small/s);
    await assertAccessible(page, "contact-account");
    const report = await downloaded(page, "Save report");
    const agent = await page.evaluate(() => globalThis.navigator.userAgent);
    for (const part of [`Browser: ${agent}`, "Not received: ECG", "packet 2a37 16 3C 00 04"]) assert(String(report.buffer).includes(part), part);
    await page.locator("main input[type=file]").setInputFiles(report);
    await shows(fact(deviceCard(page, "Replay of Polar H10"), "Heart rate"), "60");
  });

  test("a device that is not what its name says leaves a report of what it offered", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "devices" });
    await radio.connect({ name: "InfiniTime", services: { "180f": { "2a19": "r" } }, read: () => [64] });
    await shows(page.getByRole("alert"), "no measurement that Tactus can read");
    assert.match(String((await downloaded(page, "Save report of the failed connection")).buffer), /connected 180f\/2a19\/r/);
  });
});
