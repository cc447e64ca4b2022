// Devices, readings and results reach only the person they are for. crates/ward tests the rules; these test the wiring.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, stat, storedEntries, tool, until } from "./support/app.mjs";
import { enter, openHurried, passUntil, rhythm } from "./support/checks.mjs";
import { file, importFiles } from "./support/history.mjs";
import { hex, openWithRadio, standard, strap } from "./support/peripherals.mjs";
import { SEVERAL_AT_ONCE, deviceCard, navigate, shows } from "./support/wearing.mjs";

const strapAt = (name, bpm) => standard(name, "180d", "2a37", "n", `06 ${bpm.toString(16)}`);
const tile = (page, name) => page.getByRole("region", { name, exact: true });

/** Keeps every connection waiting until the function that it gives is called. */
async function slowConnections(page) {
  await page.evaluate(() => {
    const server = globalThis.BluetoothRemoteGATTServer.prototype;
    const { connect } = server;
    const allowed = new Promise((resolve) => (globalThis.allowConnections = resolve));
    server.connect = async function () {
      await allowed;
      return connect.call(this);
    };
  });
  return () => page.evaluate(() => globalThis.allowConnections());
}

describe("who wears what", SEVERAL_AT_ONCE, () => {
  test("slow connections go to the people they were tapped for, whichever screen is open", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "board" });
    const allow = await slowConnections(page);
    await radio.choose(await radio.add(strapAt("First", 60)), button(page, "Add a person"));
    await radio.choose(await radio.add(strapAt("Second", 90)), button(page, "Add a person"));
    await navigate(page, "live");
    await page.getByRole("heading", { name: "Tactus" }).waitFor();
    await allow();
    await figure(page, "Heart rate");
    assert.equal(await page.getByText(/^Recording ·/).count(), 0);
    await page.getByText("Worn by a patient").waitFor();
    await assertAccessible(page, "live-patient");
    await navigate(page, "board");
    assert.equal(await figure(tile(page, "Patient on First"), "Heart rate"), 60);
    assert.equal(await figure(tile(page, "Patient on Second"), "Heart rate"), 90);
    assert.deepEqual(await storedEntries(page), []);
  });

  test("Devices connects for the person it names, also after Check on a tile", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "board" });
    await radio.choose(await radio.add(strapAt("Ward strap", 60)), button(page, "Add a person"));
    await page.getByText("Person", { exact: true }).click();
    await enter(page, "Name", "Zoë");
    await button(tile(page, "Zoë"), "Check").click();
    await navigate(page, "devices");
    await radio.connect(strapAt("Own strap", 90));
    await deviceCard(page, "Own strap").waitFor();
    await navigate(page, "board");
    assert.equal(await figure(tile(page, "Myself"), "Heart rate"), 90);

    await navigate(page, "devices");
    await page.getByLabel("Who will wear it").selectOption("Zoë");
    await radio.connect(standard("Thermometer", "1809", "2a1c", "i", "00 70 01 00 FF"));
    await shows(deviceCard(page, "Thermometer"), "Worn by Zoë");
    await shows(deviceCard(page, "Ward strap"), "Worn by Zoë");
    await shows(deviceCard(page, "Own strap"), "Worn by you");
    await assertAccessible(page, "devices-wearers");
  });

  test("a cuff's reading that arrives after Next patient waits to be confirmed", async (t) => {
    const { page, radio } = await openWithRadio(t, { route: "check" });
    await radio.connect(strap());
    const cuff = await radio.add({ name: "Cuff", services: { 1810: { "2a35": "i" } } });
    await radio.choose(cuff, button(page, "Add a device"));
    await button(page, "Next patient").click();
    await button(page, "Start").waitFor();
    await assertAccessible(page, "check-changing");
    await button(page, "Start").click();
    await page.getByRole("heading", { name: "Recording" }).waitFor();
    await cuff.notify("2a35", hex("00 BE 00 6E 00 88 00"));
    await rhythm(page).waitFor();
    assert.equal(await stat(page, "Blood pressure").count(), 0);
    await page.getByText(/Cuff read 190\/110 mmHg.*last on another patient/).waitFor();
    await assertAccessible(page, "check-doubtful-reading");
    await button(page, "Use for this patient").click();
    await shows(stat(page, "Blood pressure"), "190/110");
  });

  test("Check again follows a result that was moved to another person", async (t) => {
    const { page } = await openHurried(t, { route: "check" });
    await button(page, "Try the demo").click();
    await passUntil(page, rhythm(page));
    await enter(page, "Name", "Wrong person");
    await button(page, "Move to another person").click();
    await button(page.getByRole("dialog"), "A new person").click();
    await page.getByText("Moved to Unnamed.").waitFor();
    await navigate(page, "check");
    await page.getByRole("heading", { name: "This check is done" }).waitFor();
    await button(page, "Check again").click();
    await passUntil(page, rhythm(page));
    const [first, second] = await storedEntries(page);
    assert.equal(second.person, first.person);
  });

  test("a patient from Check is watched, and an alert is on time when timers run once a minute", async (t) => {
    const { page, radio } = await openWithRadio(t, {
      route: "check",
      // As Chrome treats a hidden, silent page. Packets still arrive.
      script: () => {
        const { setInterval } = globalThis;
        globalThis.setInterval = (run) => setInterval(run, 3_600_000);
      },
    });
    await radio.connect(strapAt("Strap", 140));
    await figure(page, "Heart rate");
    await navigate(page, "board");
    await shows(page.getByRole("alert"), "Patient on Strap: Heart rate over 130 bpm");
  });

  test("the lock hides a patient's recording on any route, and leaves the owner's night open", async (t) => {
    const app = await openApp(t);
    const { page } = app;
    const hours = (bpm) => `t_s,hr_bpm\n${Array.from({ length: 240 }, (_, index) => `${30 * index},${bpm + (index % 3)}`).join("\n")}`;
    await importFiles(app, file("mine.csv", hours(55)));
    await page.getByRole("heading", { name: "mine" }).waitFor();
    await importFiles(app, file("theirs.csv", hours(60)));
    await page.getByRole("heading", { name: "theirs" }).waitFor();
    await button(page, "Move to another person").click();
    await button(page.getByRole("dialog"), "A new person").click();
    const theirs = await until(async () => (await storedEntries(page)).find(({ person }) => person));
    const mine = (await storedEntries(page)).find(({ person }) => !person);
    await (await tool(page, "Replay")).click();
    await page.getByText("Replay, not live").waitFor();
    await navigate(page, "people");
    await page.getByText("Set a PIN").click();
    for (const label of ["New PIN", "PIN again"]) await page.getByLabel(label).fill("2468");
    await button(page, "Set the lock").click();
    await button(page, "Lock now").click();

    await navigate(page, `sleep/${mine.id}/0`);
    await page.getByRole("link", { name: "Open the recording" }).waitFor();
    await navigate(page, `sleep/${theirs.id}/0`);
    await page.getByRole("heading", { name: "Locked" }).waitFor();
    await navigate(page, "live");
    await button(page, "Try the demo").waitFor();
  });
});
