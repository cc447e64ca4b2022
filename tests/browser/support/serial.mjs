// A fake Web Serial port with a Wocket on it. Chromium has no emulator for serial ports.

/** Runs in the page. `globalThis.wocket` has what was written, and `burst` ends continuous sending with a batch. */
function install() {
  const bytes = (text) => Uint8Array.from(text.match(/\w\w/g), (pair) => parseInt(pair, 16));
  // 612 at +1 g and 412 at −1 g on every axis, and a sample of (512, 512, 612).
  const replies = { 0xa0: "C0 57 40", 0xa6: "C4 4C 46 39 19 0C 72 32 19 60", 0xa8: "C5 28", 0xb7: "CB 06" };
  const sample = "82 00 20 04 64 ";
  const wocket = { written: [], openings: 0, isInRange: true };
  let [incoming, timer] = [];
  let byteCameMs = 0;
  const send = (text) => incoming.enqueue(bytes(text));
  const lose = () => {
    clearInterval(timer);
    port.readable = port.writable = null;
  };
  const port = {
    async open() {
      if (port.readable) throw new DOMException("The port is already open.", "InvalidStateError");
      if (!wocket.isInRange) throw new DOMException("Failed to open serial port.", "NetworkError");
      wocket.openings++;
      port.readable = new ReadableStream({ start: (controller) => (incoming = controller), cancel: () => clearInterval(timer) });
      const write = (chunk) => {
        // It has no flow control, so a byte that follows another too closely is lost.
        const isOverrun = performance.now() - byteCameMs < 15;
        byteCameMs = performance.now();
        if (isOverrun) return;
        wocket.written.push(chunk[0]);
        if (chunk[0] in replies) send(replies[chunk[0]]);
      };
      port.writable = new WritableStream({ write });
      send("C8 00");
      let [sent, startMs] = [0, performance.now()];
      timer = setInterval(() => {
        for (; sent < (performance.now() - startMs) / 25; sent++) send(sample);
      }, 50);
    },
    async close() {
      if (port.readable?.locked || port.writable?.locked) throw new TypeError("Cannot close a locked stream.");
      lose();
    },
  };
  wocket.leaveRange = () => {
    wocket.isInRange = false;
    lose();
    incoming.error(new DOMException("The device has been lost.", "NetworkError"));
  };
  wocket.burst = () => {
    clearInterval(timer);
    send(`C8 20 FF FF D0 00 00 CF 09 53 CD 02 34 42 62 38 CC 00 00 20 ${sample} D2`);
  };
  globalThis.wocket = wocket;
  Object.defineProperty(globalThis.navigator, "serial", { value: { requestPort: async () => port } });
}

/** Call it from `openApp`'s `before`. */
export const fakeWocket = ({ context }) => context.addInitScript(install);
