// Models for the Bluetooth emulator. They share no code with the drivers or their twins.
import { openApp } from "./app.mjs";
import { emulateBluetooth } from "./bluetooth.mjs";

export const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

/** Opens the app with `radio` beside the usual things. `script` runs in the page before the app does. */
export async function openWithRadio(t, { script, ...options } = {}) {
  let radio;
  const before = async (app) => {
    radio = await emulateBluetooth(t, app);
    if (script) await app.context.addInitScript(script);
  };
  const app = await openApp(t, { ...options, before });
  return { ...app, radio };
}

export function littleEndian(values, width) {
  const bytes = Buffer.alloc(values.length * width);
  values.forEach((value, index) => bytes.writeIntLE(Math.round(value), index * width, width));
  return bytes;
}

const bump = (tS, atS, widthS) => Math.exp(-0.5 * ((tS - atS) / widthS) ** 2);
export const samples = (first, count, rateHz, signal) => Array.from({ length: count }, (_, index) => signal((first + index) / rateHz));

/** Millivolts as a function of seconds. */
export const ecgAt = (bpm) => (tS) => {
  const intoS = tS % (60 / bpm);
  return 0.1 * bump(intoS, 0.08, 0.02) + 1.1 * bump(intoS, 0.22, 0.012) - 0.25 * bump(intoS, 0.255, 0.012) + 0.25 * bump(intoS, 0.45, 0.04);
};

/** An 8-bit reading as a function of seconds. */
export const ppgAt = (bpm) => (tS) => 128 + 60 * Math.sin((Math.PI * bpm * tS) / 30) + 15 * Math.sin((Math.PI * bpm * tS) / 15);

const BATTERY = { "180f": { "2a19": "r" } };

/** A standard sensor that sends the same packet each second. */
export const standard = (name, service, characteristic, access, packet) => ({
  name,
  services: { [service]: { [characteristic]: access }, ...BATTERY },
  read: () => [64],
  subscribed: (device) => device.stream(characteristic, 1, () => hex(packet)),
});

export const strap = (name = "Chest strap") => standard(name, "180d", "2a37", "n", "16 3C 00 04");

const pmd = (number) => `fb005c${number}-02e7-f387-1cad-8acd2d8df0c8`;
export const [POLAR_CONTROL, POLAR_DATA] = [pmd(81), pmd(82)];

/** `streams` maps each measurement type to `{ settings, started?, rateHz, count, payload(firstSample) }`. */
function polar(name, streams) {
  const startMs = performance.now();
  const mask = Object.keys(streams).reduce((mask, type) => mask | (1 << type), 0);
  return {
    name,
    services: { [pmd(80)]: { [POLAR_CONTROL]: "rwi", [POLAR_DATA]: "n" }, ...BATTERY },
    read: (_, uuid) => (uuid === POLAR_CONTROL ? [0x0f, mask] : [64]),
    async written(device, _, [opcode, type]) {
      const { settings, started = "", rateHz, count, payload } = streams[type];
      await device.notify(POLAR_CONTROL, Buffer.from([0xf0, opcode, type, 0, 0, ...hex([settings, started, ""][opcode - 1])]));
      if (opcode !== 2) return;
      const uptimeS = (performance.now() - startMs) / 1000;
      await device.stream(POLAR_DATA, count / rateHz, (frame) => {
        const header = Buffer.alloc(9, type);
        header.writeBigUInt64LE(599_616_000_000_000_000n + BigInt(Math.round((uptimeS + ((frame + 1) * count) / rateHz) * 1e9)), 1);
        return Buffer.concat([header, payload(frame * count)]);
      });
    },
  };
}

const plain = (format, values, width) => Buffer.concat([Buffer.of(format), littleEndian(values, width)]);
const motion = (accelerationMg = () => [0, 0, 1000]) => ({ rateHz: 50, count: 36, payload: (first) => plain(1, samples(first, 36, 50, accelerationMg).flat(), 2) });

export const polarH10 = (ecgMv, accelerationMg) =>
  polar("Polar H10 TEST0001", {
    0: { settings: "00 01 82 00 01 01 0E 00", rateHz: 130, count: 73, payload: (first) => plain(0, samples(first, 73, 130, (tS) => 1000 * ecgMv(tS)), 3) },
    2: { settings: "00 04 19 00 32 00 64 00 C8 00 01 01 10 00 02 03 02 00 04 00 08 00", ...motion(accelerationMg) },
  });

/** It says 130 Hz and sends 135. */
export const polarOh1 = (ppg) =>
  polar("Polar OH1 TEST0002", {
    1: { settings: "00 01 82 00 01 01 16 00", rateHz: 135, count: 18, payload: (first) => plain(0, samples(first, 18, 135, ppg).flatMap((value) => [value, value, value, 0]), 3) },
    2: { settings: "00 01 32 00 01 01 10 00 02 01 08 00", ...motion() },
  });

/** Its frames are delta frames, here with differences of 8 bits, or of none. */
export function polarVerity(ppg) {
  const optical = (first) => {
    const values = samples(first, 40, 55, ppg).map(Math.round);
    const differences = values.slice(1).flatMap((value, index) => [...Array(3).fill(value - values[index]), 0]);
    return Buffer.concat([plain(0x80, [...Array(3).fill(values[0]), 0], 3), Buffer.of(8, 39), littleEndian(differences, 1)]);
  };
  return polar("Polar Sense TEST0003", {
    1: { settings: "00 01 37 00 01 01 16 00 04 01 04", rateHz: 55, count: 40, payload: optical },
    2: { settings: "00 01 34 00 01 01 10 00 02 01 08 00 04 01 03", started: "05 01 40 DA 7F 39", rateHz: 52, count: 52, payload: () => hex("80 00 00 00 00 02 10 00 33") },
    3: { rateHz: 1, count: 5, payload: () => hex(`00 ${"4B 20 03 0A 00 06".repeat(6)}`) },
  });
}

const HM10 = { ffe0: { ffe1: "rwn" } };

export function wristband(ppg) {
  let block = [];
  return {
    name: "Band",
    services: { ...HM10, ...BATTERY },
    read: (_, uuid) => (uuid === "ffe1" ? block.splice(0, 20) : [64]),
    written(device, _, bytes) {
      if (String(bytes) !== "R") return;
      device.stream("ffe1", 10, (index) => {
        block = samples(500 * index, 500, 50, ppg).map(Math.round);
        return Buffer.from("FULL");
      });
    },
  };
}

const uart = (number) => `6e40000${number}-b5a3-f393-e0a9-e50e24dcca9e`;

export function wham(ecgMv) {
  const enabled = new Set();
  const values = (tS) => ({ 1: [2], 2: [7], 3: [64], 4: [33], 6: littleEndian([2 * tS], 2), 12: littleEndian([150 * tS], 4), 13: littleEndian([600 - 300 * ecgMv(tS)], 2) });
  let rate;
  return {
    name: "WHAM",
    services: { [uart(1)]: { [uart(2)]: "w", [uart(3)]: "n" } },
    subscribed: (device) => device.stream(uart(3), 1, () => (rate ? null : hex("03 40"))),
    written(device, _, bytes) {
      for (let at = 0; at < bytes.length; at += 2) {
        const [command, argument] = bytes.subarray(at);
        if (command === 7) enabled.add(argument);
        if (command === 8) enabled.delete(argument);
        if (command !== 9 || argument === rate) continue;
        rate = argument;
        const periodS = rate === 1 ? 0.018 : 1;
        const packet = (index) => Buffer.from([...enabled].flatMap((id) => [id, ...values(index * periodS)[id]]));
        device.stream(uart(3), periodS, (index) => (rate === argument ? packet(index) : null));
      }
    },
  };
}

/** Sends `next(index)`'s bytes, which must average `bytesPerS`, as one stream in packets of 20. */
function byteStream(name, bytesPerS, next) {
  let [unsent, index] = [[], 0];
  const packet = () => {
    while (unsent.length < 20) unsent.push(...next(index++));
    return unsent.splice(0, 20);
  };
  const subscribed = (device) => {
    [unsent, index] = [[], 0];
    device.connection++;
    device.stream("ffe1", 20 / bytesPerS, packet);
  };
  return { name, services: HM10, subscribed };
}

/** 100 samples a second, and an SpO2 reading after each block. */
export const glasses = (ecgMv) =>
  byteStream("Glasses", 290, (block) => [...Buffer.from("#01"), ...littleEndian(samples(10 * block, 10, 100, (tS) => 2000 + 500 * ecgMv(tS)), 2).swap16(), ...Buffer.from("\nO096\n")]);

/** 25 lines a second, each with a red and an infrared reading whose ratio is 0.6. */
export const oximeterBoard = (ppg) =>
  byteStream("My ESP32", 25 * 12, (line) => Buffer.from(`${[0.6, 1].map((depth) => Math.round(50_000 - 8 * depth * (ppg(line / 25) - 128)))}\n`));
