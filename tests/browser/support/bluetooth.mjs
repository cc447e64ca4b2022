// Emulated peripherals behind Chromium's own Web Bluetooth stack.
//
// The DevTools protocol cannot send a notification. A read fires the same trusted event, so `notify` makes the page
// read the characteristic and answers with the packet. Of several packets at once only the last goes that way, or a busy
// machine could not keep up with a fast device. The emulator also lets operations overlap and ignores properties; both
// are checked here instead.
import assert from "node:assert/strict";
import { button, sleep, until } from "./app.mjs";

const REFUSED = 3;
const POWERED_ON = { state: "powered-on", leSupported: true };
const fullUuid = (uuid) => (uuid.length === 4 ? `0000${uuid}-0000-1000-8000-00805f9b34fb` : uuid);

/** Runs in the page, before the app. */
function instrument() {
  // A new tab begins blank, with no Bluetooth.
  if (!globalThis.BluetoothRemoteGATTCharacteristic) return;
  const characteristic = globalThis.BluetoothRemoteGATTCharacteristic.prototype;
  const { readValue } = characteristic;
  const [subscribed, busy] = [new Map(), new Map()];
  const watch = (prototype, methods, deviceOf) => {
    for (const method of methods) {
      const original = prototype[method];
      prototype[method] = function (...values) {
        const device = deviceOf(this);
        if (busy.has(device)) globalThis.reportOverlap(`${method} during ${busy.get(device)}`);
        if (method === "startNotifications") subscribed.set(`${device.name} ${this.uuid}`, this);
        busy.set(device, method);
        return original.apply(this, values).finally(() => busy.delete(device));
      };
    }
  };
  watch(characteristic, ["readValue", "writeValueWithResponse", "writeValueWithoutResponse", "startNotifications"], (it) => it.service.device);
  watch(globalThis.BluetoothRemoteGATTService.prototype, ["getCharacteristics"], (it) => it.device);
  watch(globalThis.BluetoothRemoteGATTServer.prototype, ["connect", "getPrimaryServices"], (it) => it.device);
  // Chromium forgets an unpaired device that it has not seen for three minutes, until a chooser has shown it again.
  globalThis.forgotten = new Set();
  const [server, bluetooth] = [globalThis.BluetoothRemoteGATTServer.prototype, globalThis.Bluetooth.prototype];
  const [{ connect }, { requestDevice }] = [server, bluetooth];
  server.connect = function () {
    const gone = new DOMException("Bluetooth Device is no longer in range.", "NetworkError");
    return globalThis.forgotten.has(this.device.name) ? Promise.reject(gone) : connect.call(this);
  };
  bluetooth.requestDevice = async function (options) {
    const device = await requestDevice.call(this, options);
    globalThis.forgotten.delete(device.name);
    return device;
  };
  globalThis.pullPackets = async (key, backlog) => {
    const target = subscribed.get(key);
    for (const bytes of backlog) {
      Object.defineProperty(target, "value", { value: new DataView(Uint8Array.from(bytes).buffer), configurable: true });
      target.dispatchEvent(new Event("characteristicvaluechanged"));
      delete target.value;
    }
    await readValue.call(target);
  };
}

/**
 * A model is `{ name, services, read?, written?, subscribed? }`. `services` maps each service to its characteristics,
 * and each of those to some of the letters r, w, n and i. The callbacks get the peripheral and a characteristic.
 * `advertises` lists the services that a chooser sees, if not all; `pairingMs` holds up subscriptions until one has waited so long.
 */
class Peripheral {
  /** Each is the characteristic, and the bytes as hex. */
  writes = [];
  refusesConnections = false;
  /** How many more attempts to connect will fail for no reason. */
  failuresLeft = 0;
  pairingPrompts = 0;
  subscriptionsMade = 0;
  connectedMs = 0;
  /** Goes up at each disconnection, which ends the peripheral's streams. */
  connection = 0;
  #isPaired = false;
  #subscriptions = new Set();
  #packets = new Map();
  #sending = Promise.resolve();

  constructor(radio, address, model) {
    Object.assign(this, { radio, address, model });
  }

  async addServices() {
    for (const [service, characteristics] of Object.entries(this.model.services)) {
      const { serviceId } = await this.radio.send("addService", { address: this.address, serviceUuid: fullUuid(service) });
      for (const [uuid, access] of Object.entries(characteristics)) {
        const [read, write, notify, indicate] = [..."rwni"].map((letter) => access.includes(letter));
        const added = { serviceId, characteristicUuid: fullUuid(uuid), properties: { read, write, notify, indicate } };
        const { characteristicId } = await this.radio.send("addCharacteristic", added);
        await this.radio.send("addDescriptor", { characteristicId, descriptorUuid: fullUuid("2902") });
        this.radio.characteristics.set(characteristicId, { peripheral: this, uuid, access });
      }
    }
  }

  async operate({ characteristicId, type, data }, uuid, access) {
    const answer = (more) => this.radio.send("simulateCharacteristicOperationResponse", { characteristicId, type, code: 0, ...more });
    if (type === "read") {
      const bytes = this.#packets.get(uuid)?.shift() ?? (access.includes("r") && this.model.read(this, uuid));
      return answer(bytes ? { data: Buffer.from(bytes).toString("base64") } : { code: REFUSED });
    }
    if (type === "write" && !access.includes("w")) return answer({ code: REFUSED });
    if (type === "subscribe-to-notifications" && this.model.pairingMs && !this.#isPaired) {
      const prompt = ++this.pairingPrompts;
      await sleep(this.model.pairingMs);
      if (prompt !== this.pairingPrompts) return;
      this.#isPaired = true;
    }
    await answer();
    if (type === "write") {
      const bytes = Buffer.from(data, "base64");
      this.writes.push([uuid, bytes.toString("hex")]);
      this.model.written?.(this, uuid, bytes);
    } else if (type === "subscribe-to-notifications") {
      this.#subscriptions.add(uuid);
      this.subscriptionsMade++;
      this.model.subscribed?.(this, uuid);
    }
  }

  notify(uuid, ...packets) {
    const send = async () => {
      if (!this.#subscriptions.has(uuid)) return;
      this.#packets.set(uuid, packets.slice(-1));
      const backlog = packets.slice(0, -1).map((bytes) => [...bytes]);
      const key = `${this.model.name} ${fullUuid(uuid)}`;
      // A packet sent as the link or the page goes is lost, as it would be on air.
      await this.radio.page.evaluate(([key, backlog]) => globalThis.pullPackets(key, backlog), [key, backlog]).catch(() => {});
      this.#packets.delete(uuid);
    };
    return (this.#sending = this.#sending.then(send));
  }

  /** Sends `packet(index)` when each period has passed, until the link drops or it gives null. */
  async stream(uuid, periodS, packet) {
    const [connection, startMs] = [this.connection, performance.now()];
    for (let sent = 0; connection === this.connection && !this.radio.page.isClosed(); await sleep(50)) {
      const due = Math.floor((performance.now() - startMs) / 1000 / periodS);
      const packets = Array.from({ length: due - sent }, () => packet(sent++));
      if (packets.includes(null)) return;
      if (packets.length) await this.notify(uuid, ...packets);
    }
  }

  async fallSilent() {
    this.connection++;
    this.#subscriptions.clear();
    await this.#sending;
  }

  /** Goes out of range, and stays there until `comeBack`. */
  async dropLink() {
    await this.fallSilent();
    this.refusesConnections = true;
    await this.radio.send("simulateGATTDisconnection", { address: this.address });
  }

  /** Has the chooser list it. The emulator stops doing so once it has been disconnected. */
  appear() {
    const knownServiceUuids = (this.model.advertises ?? Object.keys(this.model.services)).map(fullUuid);
    return this.radio.send("simulatePreconnectedPeripheral", { address: this.address, name: this.model.name, manufacturerData: [], knownServiceUuids });
  }

  async comeBack() {
    await this.addServices();
    this.refusesConnections = false;
  }
}

class Radio {
  characteristics = new Map();
  peripherals = [];

  constructor(page, session) {
    this.page = page;
    this.send = (method, parameters) => session.send(`BluetoothEmulation.${method}`, parameters);
    // The browser may close with an answer on its way.
    session.on("BluetoothEmulation.gattOperationReceived", ({ address, type }) => {
      const peripheral = this.peripherals.find((it) => it.address === address);
      const refuses = type === "connection" && (peripheral.refusesConnections || peripheral.failuresLeft-- > 0);
      peripheral.connectedMs = performance.now();
      this.send("simulateGATTOperationResponse", { address, type, code: refuses ? REFUSED : 0 }).catch(() => {});
    });
    session.on("BluetoothEmulation.characteristicOperationReceived", (operation) => {
      const { peripheral, uuid, access } = this.characteristics.get(operation.characteristicId);
      peripheral.operate(operation, uuid, access).catch(() => {});
    });
  }

  /** Reloads the page, and starts the emulator afresh with no peripherals: it does not outlive a page. */
  async reload() {
    await Promise.all(this.peripherals.splice(0).map((peripheral) => peripheral.fallSilent()));
    await this.page.reload();
    await this.send("disable");
    await this.send("enable", POWERED_ON);
  }

  async add(model) {
    const peripheral = new Peripheral(this, `09:09:09:09:09:0${this.peripherals.length}`, model);
    this.peripherals.push(peripheral);
    await peripheral.appear();
    await peripheral.addServices();
    return peripheral;
  }

  /** The browser fails every attempt to connect to it, until it has been chosen again. */
  forget(peripheral) {
    return this.page.evaluate((name) => globalThis.forgotten.add(name), peripheral.model.name);
  }

  /** Clicks a button that opens the chooser, and picks the peripheral there. With none, cancels the chooser. */
  async choose(peripheral, opener = button(this.page, "Connect")) {
    const session = await this.page.context().newCDPSession(this.page);
    await session.send("DeviceAccess.enable");
    let prompt;
    session.on("DeviceAccess.deviceRequestPrompted", (newest) => (prompt = newest));
    await opener.click();
    await until(() => prompt && (!peripheral || prompt.devices.some((device) => device.id === peripheral.address)), "the chooser");
    const { id } = prompt;
    await (peripheral ? session.send("DeviceAccess.selectPrompt", { id, deviceId: peripheral.address }) : session.send("DeviceAccess.cancelPrompt", { id }));
    await session.detach();
  }

  /** Adds a peripheral and connects it, saying what `kind` it is if the app will ask. */
  async connect(model, kind) {
    const peripheral = await this.add(model);
    await this.choose(peripheral);
    if (kind) await button(this.page.getByRole("dialog"), kind).click();
    return peripheral;
  }
}

/** Call it from `openApp`'s `before`. The test fails if two of the app's operations on one device ever overlap. */
export async function emulateBluetooth(t, { browser, context, page }) {
  const overlaps = [];
  t.after(() => assert.deepEqual(overlaps, []));
  await context.exposeFunction("reportOverlap", (overlap) => overlaps.push(overlap));
  await context.addInitScript(instrument);
  const radio = new Radio(page, await browser.newBrowserCDPSession());
  await radio.send("enable", POWERED_ON);
  return radio;
}
