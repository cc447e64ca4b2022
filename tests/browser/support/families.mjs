// Models of makers' own protocols, for the Bluetooth emulator. They share no code with the drivers or their twins.
import { ecgAt, hex, littleEndian, ppgAt, samples } from "./peripherals.mjs";

/** The remainder of long division by x^8 + `polynomial`, with each byte's bits in the given order. */
function remainder(bytes, polynomial, order) {
  const bits = [...bytes, 0].flatMap((byte) => order.map((at) => (byte >> at) & 1));
  const rest = bits.reduce((rest, bit) => ((rest << 1) | bit) ^ (rest & 0x80 ? 0x100 | polynomial : 0), 0);
  return order.reduce((crc, at, index) => crc | (((rest >> (7 - index)) & 1) << at), 0);
}
const LOW_FIRST = [0, 1, 2, 3, 4, 5, 6, 7];
const sealed = (bytes, polynomial, order) => [...bytes, remainder(bytes, polynomial, order)];
const inPackets = (bytes) => Array.from({ length: Math.ceil(bytes.length / 20) }, (_, index) => bytes.slice(20 * index, 20 * index + 20));

const [WELLUE, WELLUE_WRITE, WELLUE_NOTIFY] = ["14839ac4-7d7e-415c-9a42-167340cf2339", "8b00ace7-eb0b-49b0-bbe9-9aee0a26e1a3", "0734594a-a8e7-4b1a-a6b1-cd5243059a57"];

/** Answers a request that begins with `asked` with `header` and `payload(times)`, for the samples since the last. */
function polled(name, asked, header, payload) {
  let [startMs, sent] = [undefined, 0];
  return {
    name,
    advertises: [],
    services: { [WELLUE]: { [WELLUE_WRITE]: "w", [WELLUE_NOTIFY]: "n" } },
    written(device, _, bytes) {
      if (!bytes.toString("hex").startsWith(asked)) return;
      const due = Math.floor((performance.now() - (startMs ??= performance.now() - 1000)) / 8);
      const body = payload(samples(sent, due - sent, 125, (tS) => tS));
      sent = due;
      device.notify(WELLUE_NOTIFY, ...inPackets(sealed([...hex(header), ...littleEndian([body.length], 2), ...body], 0x07, LOW_FIRST.toReversed())));
    },
  };
}

export const o2Ring = (spo2, bpm) =>
  polled("O2Ring 4512", "aa1be400000100005e", "55 00 FF 00 00", (timesS) => [
    ...[spo2, bpm, 0, 64, 0, 9, 1, 0, 0, 0],
    ...littleEndian([timesS.length], 2),
    ...timesS.map((tS, index) => (index === 40 ? 156 : Math.round(150 - ppgAt(bpm)(tS) / 2))),
  ]);

export const wellueEcg = (name, bpm) =>
  polled(name, "a503fc00", "A5 03 FC 01 00", (timesS) => [
    ...[bpm, 0, 0, 64, 0, 0, 0, 0, 2, ...Array(11).fill(0)],
    ...littleEndian([timesS.length, ...timesS.map((tS) => ecgAt(bpm)(tS) / 0.002467)], 2),
  ]);

const uart = (number) => `6e40000${number}-b5a3-f393-e0a9-e50e24dcca9e`;

/** Its values and battery are captured packets: 97 % and 64 bpm. */
export function pc60fw() {
  const tenth = (index) => [
    ...(index % 10 ? [] : hex("AA 55 0F 08 01 61 40 00 51 00 C0 5B AA 55 F0 03 03 03 F6")),
    ...sealed([0xaa, 0x55, 0x0f, 7, 2, ...samples(5 * index, 5, 50, (tS) => Math.round(ppgAt(64)(tS) / 2))], 0x31, LOW_FIRST),
  ];
  return {
    name: "PC-60F_SN010175",
    services: { [uart(1)]: { [uart(2)]: "w", [uart(3)]: "n" } },
    subscribed: (device) => device.stream(uart(3), 0.1, tenth),
  };
}

const BERRY_NOTIFY = "49535343-1e4d-4bd9-ba61-23c647249616";

export const berryMed = (spo2, bpm) => ({
  name: "BerryMed",
  advertises: [],
  services: { "49535343-fe7d-4ae5-8fa9-9fafd205e455": { [BERRY_NOTIFY]: "n" } },
  subscribed: (device) => device.stream(BERRY_NOTIFY, 0.04, (index) => samples(4 * index, 4, 100, (tS) => [0x85, Math.round(ppgAt(bpm)(tS) / 2.5), 7, bpm, spo2]).flat()),
});

const floats = (values) => Buffer.from(Float32Array.from(values).buffer);

/** Its firmware has no microvolt path. */
export function movesense(bpm) {
  const [service, write, notify] = ["2252", "0001", "0002"].map((part) => `3480${part}-7185-4d5d-b431-630e7050e8f0`);
  const stamped = (count, rateHz, body) => [count / rateHz, (index) => [...littleEndian([5000 + (1000 * index * count) / rateHz], 4), ...body(index * count)]];
  const paths = {
    "/Meas/ECG/200\0": stamped(16, 200, (first) => littleEndian(samples(first, 16, 200, (tS) => ecgAt(bpm)(tS) / 0.00038147), 4)),
    "/Meas/Acc/52\0": stamped(8, 52, () => floats(Array(8).fill([0, 0, 9.81]).flat())),
    "/Meas/HR\0": [60 / bpm, () => [...floats([bpm]), ...littleEndian([60_000 / bpm], 2)]],
  };
  return {
    name: "Movesense 213030000123",
    advertises: ["180d"],
    services: { [service]: { [write]: "w", [notify]: "n" } },
    async written(device, _, [opcode, reference, ...path]) {
      const [periodS, body] = paths[Buffer.from(path)] ?? [];
      await device.notify(notify, [1, reference, ...littleEndian([opcode === 1 && !body ? 404 : 200], 2)]);
      if (body) await device.stream(notify, periodS, (index) => [2, reference, ...body(index)]);
    },
  };
}

export const [PINETIME_STEPS, PINETIME_MOTION] = [1, 2].map((number) => `0003000${number}-78fc-48fe-8e23-433b3a1942d0`);

/** Its rate moves by one now and then, and is sent only when it does. */
export function pineTime(bpm) {
  let rate = bpm;
  return {
    name: "InfiniTime",
    advertises: ["180d"],
    services: { "180d": { "2a37": "rn" }, "00030000-78fc-48fe-8e23-433b3a1942d0": { [PINETIME_STEPS]: "rn", [PINETIME_MOTION]: "rn" } },
    read: (_, uuid) => (uuid === "2a37" ? [0, rate] : littleEndian([4321], 4)),
    async subscribed(device, uuid) {
      if (uuid === PINETIME_MOTION) await device.stream(uuid, 0.1, (index) => littleEndian([index % 2, 0, 1024], 2));
      if (uuid !== "2a37") return;
      await device.notify(uuid, [0, rate]);
      await device.stream(uuid, 20, (index) => [0, (rate = bpm + 1 - (index % 2))]);
    },
  };
}

/** A Beurer BM85, silent if it is subscribed to at once. Each reading is `[systolic, diastolic, user byte, date]`. */
export const bm85 = (readings) => ({
  name: "Beurer BM85",
  services: { 1810: { "2a35": "i" } },
  subscribed(device, uuid) {
    const inLondon = (date) => new Date(date.toLocaleString("en-US", { timeZone: "Europe/London" }));
    const packet = ([high, low, user, date]) => {
      const at = inLondon(date);
      return [0x56, ...littleEndian([high, low, 0, at.getFullYear()], 2), at.getMonth() + 1, at.getDate(), at.getHours(), at.getMinutes(), 0, 0, 63, user, 0, 0];
    };
    if (performance.now() - device.connectedMs > 100) device.notify(uuid, ...readings.map(packet));
  },
});
