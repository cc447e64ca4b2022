// A clock that moves only when a test says so, a sleeper who wears a strap by it, and an ear on the speaker.
import { button, openApp, until } from "./app.mjs";
import { emulateBluetooth } from "./bluetooth.mjs";

/** Runs in the page, before the app. The time survives a reload. */
export function controlClock(startMs) {
  const { sessionStorage, performance, BluetoothRemoteGATTCharacteristic } = globalThis;
  let nowMs = Number(sessionStorage.nowMs ?? startMs);
  const loadedMs = nowMs;
  Date.now = () => nowMs;
  performance.now = () => nowMs - loadedMs;
  // This clock passes a connection's deadline before the emulator can answer, so retries are bound to overlap.
  globalThis.reportOverlap = () => {};
  const intervals = new Map();
  let [lastId, strap] = [0, undefined];
  globalThis.setInterval = (callback) => intervals.set(++lastId, callback) && lastId;
  globalThis.clearInterval = (id) => intervals.delete(id);

  const { startNotifications } = BluetoothRemoteGATTCharacteristic.prototype;
  BluetoothRemoteGATTCharacteristic.prototype.startNotifications = function () {
    return startNotifications.call(this).then(() => (strap = this));
  };
  globalThis.hasStrap = () => Boolean(strap);

  /** Lets three beats pass, and sends them. The heart is steady, but for a restless quarter of an hour at the end of every 90 min. */
  const sendBeats = () => {
    const minute = (nowMs - startMs) / 60_000;
    const bpm = minute % 90 > 75 ? 63 + 5 * Math.sin(minute * 2.6) : 55 + 0.7 * Math.sin(minute * 1.7);
    const packet = [0x16, Math.round(bpm)];
    for (let beat = 0; beat < 3; beat++) {
      const ticks = Math.round((60 / bpm + 0.03 * Math.sin(nowMs / 650)) * 1024);
      globalThis.jumpTo(nowMs + Math.round(ticks / 1.024));
      packet.push(ticks & 255, ticks >> 8);
    }
    Object.defineProperty(strap, "value", { value: new DataView(Uint8Array.from(packet).buffer), configurable: true });
    strap.dispatchEvent(new Event("characteristicvaluechanged"));
  };

  globalThis.jumpTo = (endMs) => (sessionStorage.nowMs = nowMs = endMs);
  /** Stops early once the alarm rings, and gives the time. */
  globalThis.runTo = async (endMs, isWorn) => {
    const isRinging = () => globalThis.document.querySelector(".night.ringing");
    while (nowMs < endMs && !isRinging()) {
      if (isWorn) sendBeats();
      else globalThis.jumpTo(Math.min(endMs, nowMs - (nowMs % 60_000) + 60_000));
      intervals.forEach((callback) => callback());
      await globalThis.scheduler.yield();
    }
    return nowMs;
  };
}

/** Runs in the page. Whatever is connected to the speaker also reaches an analyser. */
function listenToSpeaker() {
  const { AudioNode, AudioDestinationNode, navigator } = globalThis;
  const { connect } = AudioNode.prototype;
  let ear;
  AudioNode.prototype.connect = function (target) {
    if (target instanceof AudioDestinationNode) {
      ear ??= Object.assign(this.context.createAnalyser(), { fftSize: 32_768 });
      connect.call(this, ear);
    }
    return connect.call(this, target);
  };
  globalThis.loudness = () => {
    const samples = new Float32Array(32_768);
    ear?.getFloatTimeDomainData(samples);
    return samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  };
  globalThis.vibrations = 0;
  navigator.vibrate = () => ++globalThis.vibrations > 0;
}

/** Runs in the page. Chrome's rule of no sound before a tap, which it waives for a page under remote control. */
export function needTapForSound() {
  let isTapped = false;
  globalThis.addEventListener("click", () => (isTapped = true), { capture: true });
  globalThis.AudioContext = class extends globalThis.AudioContext {
    constructor(options) {
      super(options);
      this.suspend();
    }
    resume() {
      return isTapped ? super.resume() : Promise.resolve();
    }
  };
}

/** Opens Sleep at the given instant. `prepare` is one more script for the page. */
export async function openBedside(t, start, { prepare, ...options } = {}) {
  let radio;
  const before = async (app) => {
    radio = await emulateBluetooth(t, app);
    await app.context.addInitScript(controlClock, Date.parse(start));
    await app.context.addInitScript(listenToSpeaker);
    if (prepare) await app.context.addInitScript(prepare);
  };
  const app = await openApp(t, { route: "sleep", before, ...options });
  const { page } = app;
  const loudness = () => page.evaluate(() => globalThis.loudness());
  return {
    ...app,
    loudness,
    night: page.getByRole("dialog", { name: "Night mode" }),
    heard: () => until(async () => (await loudness()) > 0.02, "sound"),
    silent: () => until(async () => (await loudness()) === 0, "silence"),
    jumpTo: (time) => page.evaluate((ms) => globalThis.jumpTo(ms), Date.parse(time)),
    runTo: (time, { isWorn = false } = {}) => page.evaluate(([ms, isWorn]) => globalThis.runTo(ms, isWorn), [Date.parse(time), isWorn]),
    async wearStrap() {
      await app.go("live");
      const strap = await radio.connect({ name: "Chest strap", services: { "180d": { "2a37": "n" } } });
      await page.evaluate(() => new Promise(function wait(done) { return globalThis.hasStrap() ? done() : setTimeout(wait, 50, done); }));
      await app.go("sleep");
      return strap;
    },
    async goToBed() {
      await button(page, "Set alarm").click();
      await page.getByText("Sound: Allowed").waitFor();
      await page.getByText("Screen: It will stay on").waitFor();
      await button(page, "Night mode").click();
    },
  };
}
