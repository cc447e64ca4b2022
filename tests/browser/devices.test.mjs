// The profile editor and the packet inspector, with twins. wearables.test.mjs has them with emulated hardware.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, openApp } from "./support/app.mjs";
import { downloaded, file, pick } from "./support/history.mjs";
import { fact, shows } from "./support/wearing.mjs";

test("the editor shows only the fields that matter, and any that is wrong", async (t) => {
  const { page } = await openApp(t, { route: "devices/profiles/Your own board" });
  const [transport, baudRate, service] = ["Connects by", "Baud rate", "Service UUID"].map((label) => page.getByLabel(label));
  await service.waitFor();
  assert(await baudRate.isHidden());
  await transport.selectOption("serial");
  await baudRate.fill("quick");
  assert(await service.isHidden());
  await transport.selectOption("bluetooth");
  await service.waitFor();
  await button(page, "Save").click();
  await shows(page.getByRole("alert"), "Baud rate");
  await assertAccessible(page, "devices-editor-wrong");
  await baudRate.fill("9600");
  await baudRate.waitFor({ state: "hidden" });
});

test("changes to a profile wait for whoever leaves the editor without saving", async (t) => {
  const route = "devices/profiles/Your own board";
  const { page, go } = await openApp(t, { route });
  const name = page.getByLabel("Profile name");
  await name.fill("Half done");
  await go("about");
  await page.getByRole("heading", { name: "About" }).waitFor();
  await go(route);
  assert.equal(await name.inputValue(), "Half done");
  await button(page, "Discard them").click();
  await name.waitFor({ state: "detached" });
  await go(route);
  assert.equal(await name.inputValue(), "My board");
});

test("a twin's packets are marked as simulated in the inspector, the file and its replay", async (t) => {
  const { page, go } = await openApp(t, { route: "devices" });
  await button(page, "Add to the demo").click();
  await page.getByLabel("Name").fill("Strap");
  await page.getByRole("link", { name: "Packets" }).click();
  await page.getByText("Demo: simulated").waitFor();
  await shows(fact(page, "Packets"), /^[1-9]\d/);
  const log = await downloaded(page, "Save log");
  assert.equal(log.name, "Demo Strap packets.txt");

  await go("devices");
  await button(page, "Disconnect").click();
  await page.getByText("Nothing is connected.").waitFor();
  // With its last packet an hour later, the replay lasts however slow the machine is.
  await pick(page, file(log.name, String(log.buffer).replace(/[\d.]+(?= .*\n$)/, "3600")));
  await page.getByRole("link", { name: "Packets" }).click();
  await page.getByRole("heading", { name: "Packets" }).waitFor();
  await page.getByText("Demo: simulated").waitFor();
  await go("live");
  await page.getByRole("heading", { name: "Live" }).waitFor();
  await page.getByText("Demo: simulated").waitFor();
});
