// What happens when connecting fails, a link drops, packets are bad or the page dies.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, sleep, storedRecordings, until } from "./support/app.mjs";
import { downloaded } from "./support/history.mjs";
import { POLAR_DATA, ecgAt, hex, openWithRadio, polarH10, strap } from "./support/peripherals.mjs";
import { SEVERAL_AT_ONCE, fact, navigate, openFromHistory, readsNear, readsText, recordOver, shows, stopAndOpen } from "./support/wearing.mjs";

const ecgGaps = ({ channels, gaps }) => gaps.filter((gap) => channels[gap.channel].signal === "ecg");

describe("the link", SEVERAL_AT_ONCE, () => {
  test("a killed page loses at most 5 s, and the recording is there offline", async (t) => {
    const { page, radio, browser, context, url, server } = await openWithRadio(t, { serviceWorkers: "allow" });
    await until(() => page.evaluate(async () => (await globalThis.navigator.serviceWorker.getRegistration())?.active?.state === "activated"));
    const device = await radio.connect(polarH10(ecgAt(78)));
    await readsNear(page, "Heart rate", 78, 1);
    await sleep(4000);
    const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
    await context.setOffline(true);
    const [crashed, killedMs] = [page.waitForEvent("crash"), Date.now()];
    device.fallSilent();
    for (const { id } of processInfo.filter(({ type }) => type === "renderer")) process.kill(id, "SIGKILL");
    await crashed;

    server.close();
    const reopened = await context.newPage();
    await reopened.goto(url);
    await button(reopened, "Resume").waitFor();
    const recording = await openFromHistory(reopened);
    const lostS = (killedMs - recording.start) / 1000 - recording.duration_s;
    t.diagnostic(`${lostS.toFixed(1)} s lost`);
    assert(lostS <= 5, `${lostS} s lost`);
    assert.equal(await figure(reopened, "Heart rate"), 78);
  });

  test("after a reload, one tap and the chooser resume the same recording", async (t) => {
    const { page, radio } = await openWithRadio(t);
    await radio.connect(polarH10(ecgAt(78)));
    await readsNear(page, "Heart rate", 78, 1);
    // Only stored ECG can be followed by a gap.
    await recordOver(page, 5);
    await radio.reload();
    const device = await radio.add(polarH10(ecgAt(78)));
    await button(page, "Resume").waitFor();
    await assertAccessible(page, "devices-resume");
    await radio.choose(device, button(page, "Resume"));
    // After a quick reload the earlier ECG is still fresh enough to give a rate, so that proves no new data.
    await until(async () => ecgGaps((await storedRecordings(page))[0]).length, "the ECG to come back");
    await readsNear(page, "Heart rate", 78, 1);
    const recording = await stopAndOpen(page);
    assert.deepEqual([recording.devices.length, recording.channels.length], [1, 3]);
    assert.deepEqual(ecgGaps(recording).map((gap) => gap.reason), ["interrupted"]);
  });

  test("a lost link comes back by itself, and leaves a timed gap", async (t) => {
    const { page, radio } = await openWithRadio(t);
    const device = await radio.connect(polarH10(ecgAt(78)));
    const starts = () => device.writes.filter(([, bytes]) => bytes.startsWith("02")).length;
    await readsNear(page, "Heart rate", 78, 1);
    await until(() => starts() === 2, "both streams to start");
    await device.dropLink();
    await readsText(page, "Heart rate", "Link lost");
    assert.deepEqual(await page.getByRole("region", { name: "Other figures" }).locator(".stat-value").allTextContents(), []);
    await sleep(5000);
    await device.comeBack();
    await until(() => starts() === 4, "both streams to start again");
    await readsNear(page, "Heart rate", 78, 1);
    const [gap, ...others] = ecgGaps(await stopAndOpen(page));
    assert(gap.reason === "link_lost" && gap.span.end_s - gap.span.start_s > 2 && !others.length);
  });

  test("a stall and a low battery are announced", async (t) => {
    const { page, radio } = await openWithRadio(t);
    const device = await radio.connect({ ...strap(), read: () => [9] });
    await page.getByText("low battery (9%)").waitFor();
    await readsNear(page, "Heart rate", 60, 0);
    await device.fallSilent();
    await page.getByText("Chest strap: No data arriving").waitFor();
  });

  test("bad packets are counted and skipped, and the log replays", async (t) => {
    const { page, radio } = await openWithRadio(t);
    const device = await radio.connect(polarH10(ecgAt(78)));
    await readsNear(page, "Heart rate", 78, 1);
    await device.notify(POLAR_DATA, hex("00 EA 1C"), hex("00 EA 1C AC CC 99 43 52 08 00 68 00"), hex("FF".repeat(40)));
    await navigate(page, "devices");
    await page.getByRole("link", { name: "Packets" }).click();
    await shows(fact(page, "Garbled and skipped"), /^3$/);
    await assertAccessible(page, "devices-packets");
    await sleep(3000);
    const log = await downloaded(page, "Save log");
    assert.deepEqual((await stopAndOpen(page)).gaps, []);

    await navigate(page, "devices");
    await button(page, "Replay a packet log").waitFor();
    await page.locator("main input[type=file]").setInputFiles(log);
    await page.getByRole("link", { name: "Packets" }).click();
    await shows(fact(page, "Garbled and skipped"), /^3$/);
    assert.equal((await storedRecordings(page)).length, 1);
  });

  test("a cancelled chooser and a failed connection say what happened, and leave no recording", async (t) => {
    const { page, radio } = await openWithRadio(t);
    const device = await radio.add(strap());
    await radio.choose(null);
    await page.getByText("No device was chosen.").waitFor();
    device.refusesConnections = true;
    await radio.choose(device);
    await shows(page.getByRole("alert"), "Could not connect to Chest strap");
    assert.deepEqual(await storedRecordings(page), []);
    await radio.send("setSimulatedCentralState", { state: "absent" });
    await button(page, "Connect").click();
    await shows(page.getByRole("alert"), "Switch Bluetooth on");
  });

  test("a board's kind is asked once", async (t) => {
    const { radio } = await openWithRadio(t, { route: "devices" });
    const board = { name: "HMSoft", services: { ffe0: { ffe1: "rwn" } } };
    for (const kind of ["PPG wristband", undefined]) {
      const device = await radio.connect(board, kind);
      assert.deepEqual(await until(() => device.writes[0]), ["ffe1", "52"]);
      await radio.reload();
    }
  });

  test("a browser without Web Bluetooth is told what to do, and keeps the demo", async (t) => {
    const { page, newUser } = await openApp(t, { launch: { bluetooth: false }, userAgent: "Mozilla/5.0 (X11; Linux x86_64) Chrome/156.0" });
    await page.getByText("chrome://flags/#enable-experimental-web-platform-features").waitFor();
    for (const [userAgent, advice] of [
      ["Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) Safari/604.1", "Install the Bluefy browser"],
      ["Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0", "Open this page in Chrome or Edge"],
    ]) {
      const user = await newUser({ userAgent });
      await user.go("");
      await user.page.getByText(advice).waitFor();
    }
    const insecure = await newUser();
    await insecure.context.addInitScript(() => Object.defineProperty(globalThis, "isSecureContext", { value: false }));
    await insecure.go("");
    await insecure.page.getByText("only on secure pages").waitFor();
    await button(page, "Try the demo").click();
    await readsNear(page, "Heart rate", 68, 4);
  });
});
