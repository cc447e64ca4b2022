// A page that is really hidden, in a Chromium that freezes such pages as Android's does.
//
// An attached Playwright keeps every page visible, and Bluetooth emulation ends when it detaches. So the strap here is
// a stand-in for the browser's own objects, and a hidden page reports through its title.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { chromium } from "playwright-core";
import { launchOptions, until, watchForErrors } from "./app.mjs";
import { serve } from "./server.mjs";

const FREEZE_AFTER_5_S = "--enable-features=stop-in-background:DelayForBackgroundTabFreezingMills/5000,StopInBackground:DelayForBackgroundTabFreezingMills/5000";

/** Runs in the page, before the app. `sendPacket` is the strap's notification. */
function standInStrap() {
  const uuid = (short) => `0000${short}-0000-1000-8000-00805f9b34fb`;
  globalThis.BluetoothRemoteGATTCharacteristic = class extends EventTarget {
    uuid = uuid("2a37");
    properties = { notify: true };
    async startNotifications() {
      return this;
    }
  };
  const rate = new globalThis.BluetoothRemoteGATTCharacteristic();
  const service = { uuid: uuid("180d"), getCharacteristics: async () => [rate] };
  const gatt = { connected: true, connect: async () => gatt, disconnect() {}, getPrimaryServices: async () => [service] };
  const device = Object.assign(new EventTarget(), { id: "strap", name: "Chest strap", gatt });
  Object.defineProperty(navigator, "bluetooth", { value: { requestDevice: async () => device } });
  globalThis.sendPacket = (bytes) => {
    Object.defineProperty(rate, "value", { value: new DataView(Uint8Array.from(bytes).buffer), configurable: true });
    rate.dispatchEvent(new Event("characteristicvaluechanged"));
  };
}

/** Runs in the page, before the app. */
function witness() {
  const seen = (globalThis.seen = { freezes: 0, mediaActions: {} });
  globalThis.report = (news) => (document.title = `report ${news}`);
  document.addEventListener("freeze", () => globalThis.report(`frozen ${++seen.freezes}`));
  /** Resolves once the page has been hidden for well over the time after which a silent one is frozen. */
  globalThis.longHidden = () =>
    new Promise((resolve) => document.addEventListener("visibilitychange", () => setTimeout(resolve, 15_000), { once: true }));
  const { setActionHandler } = navigator.mediaSession;
  navigator.mediaSession.setActionHandler = (action, handler) => {
    seen.mediaActions[action] = handler;
    setActionHandler.call(navigator.mediaSession, action, handler);
  };
  const { play } = HTMLMediaElement.prototype;
  HTMLMediaElement.prototype.play = function () {
    seen.media = this;
    return play.call(this);
  };
}

/** Gives `{ page, hide, reported, show }`. `page` is good until `hide`, and `show` gives it afresh. `scripts` are pairs of a function and its argument. */
export async function openHideable(t, route, scripts = []) {
  const [server, profile] = [await serve(), await mkdtemp(path.join(os.tmpdir(), "tactus-"))];
  const { executablePath, args } = launchOptions({ bluetooth: false });
  const own = ["--headless", "--remote-debugging-port=0", `--user-data-dir=${profile}`, "--lang=en-GB", FREEZE_AFTER_5_S];
  const asRoot = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
  const env = { ...process.env, TZ: "Europe/London" };
  const child = spawn(executablePath, [...args, ...own, ...asRoot, "about:blank"], { stdio: "ignore", env, detached: true });
  const errors = [];
  t.after(async () => {
    process.kill(-child.pid, "SIGKILL");
    await once(child, "exit");
    server.close();
    await rm(profile, { recursive: true, maxRetries: 10 });
    assert.deepEqual(errors, []);
  });
  const port = await until(async () => parseInt(await readFile(path.join(profile, "DevToolsActivePort"), "utf8").catch(() => "")));
  const ask = (what) => fetch(`http://127.0.0.1:${port}/json/${what}`, { method: "PUT" });
  const tab = async () => (await (await ask("list")).json()).find(({ url }) => url.startsWith(server.url));
  let browser;
  const attach = async () => {
    browser = await chromium.connectOverCDP(`http://127.0.0.1:${port}`);
    const [context] = browser.contexts();
    watchForErrors(context, errors);
    return context.pages().find((page) => page.url().startsWith(server.url)) ?? context.pages()[0];
  };
  const page = await attach();
  for (const [script, argument] of [[standInStrap], [witness], ...scripts]) await page.addInitScript(script, argument);
  await page.goto(`${server.url}#/${route}`);
  return {
    page,
    async hide() {
      await browser.close();
      await ask("new?about:blank");
    },
    /** Waits for the page's first report, which may follow a whole simulated night, and gives it. */
    reported: () => until(async () => (await tab()).title.match(/^report (.*)/)?.[1], "a report from the hidden page", 300_000),
    async show() {
      await ask(`activate/${(await tab()).id}`);
      return attach();
    },
  };
}
