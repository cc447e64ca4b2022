// A real Apache on loopback, from the shipped configuration, and the steps that study tests and the benchmark share.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { ROOT, until } from "./app.mjs";

export const canMount = process.getuid?.() === 0 && spawnSync("unshare", ["-m", "true"]).status === 0;

/** @param {net.Server} server */
async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return /** @type {net.AddressInfo} */ (server.address()).port;
}

export class Apache {
  /** @type {import("node:child_process").ChildProcess | undefined} */
  #process;

  /** @param {string} folder @param {number} port @param {string} origin */
  constructor(folder, port, origin) {
    this.folder = folder;
    this.port = port;
    this.origin = origin;
    this.address = `http://127.0.0.1:${port}/study/`;
  }

  /** @param {{ after: (cleanUp: () => Promise<void>) => void }} t @param {string} appUrl */
  static async create(t, appUrl) {
    const probe = net.createServer();
    const port = await listen(probe);
    await once(probe.close(), "close");
    const apache = new Apache(await mkdtemp(path.join(os.tmpdir(), "tactus-study-")), port, new URL(appUrl).origin);
    t.after(async () => {
      await apache.kill();
      await rm(apache.folder, { recursive: true });
    });
    return apache;
  }

  /** With `full`, its files are on a small disk of its own, with no room left. */
  async start({ full = false } = {}) {
    const command = [path.join(ROOT, "server/local"), this.folder, String(this.port), this.origin];
    const fill = `cd "$1" && cp -a data copy && mount -t tmpfs -o size=4m tmpfs data && cp -a copy/. data &&
      { cat /dev/zero >data/filler 2>/dev/null; exec "$0" "$@"; }`;
    const [program, ...rest] = full ? ["unshare", "-m", "sh", "-c", fill, ...command] : command;
    this.#process = spawn(program, rest, { stdio: ["ignore", "ignore", "inherit"] });
    await until(() => fetch(this.address, { method: "OPTIONS" }).catch(() => false), "Apache to start");
  }

  /** As a power cut would. */
  async kill() {
    const running = this.#process;
    this.#process = undefined;
    if (!running?.pid || running.exitCode !== null) return;
    process.kill(-running.pid, "SIGKILL");
    await once(running, "exit");
  }

  async makeRoom() {
    await rm(`/proc/${this.#process?.pid}/root${this.folder}/data/filler`);
  }

  /** Lines of "login method path status bytes". */
  async requests() {
    return (await readFile(path.join(this.folder, "access.log"), "utf8")).split("\n").filter(Boolean);
  }

  /**
   * Moves `address` to a relay that can kill Apache in the middle of an upload.
   * @param {{ after: (cleanUp: () => void) => void }} t
   */
  async relay(t) {
    const trap = { isSet: false };
    const relay = net.createServer((client) => {
      const server = net.connect(this.port, "127.0.0.1");
      let allowed = Infinity;
      for (const side of [client, server]) side.on("error", () => {}).on("close", () => [client, server].forEach((s) => s.end()));
      server.pipe(client);
      client.on("data", (/** @type {Buffer} */ bytes) => {
        if (trap.isSet && /^PUT \S+\/raw\//.test(bytes.toString("latin1"))) {
          trap.isSet = false;
          allowed = bytes.indexOf("\r\n\r\n") + 1000;
          setTimeout(() => this.kill(), 1000);
        }
        server.write(bytes.subarray(0, Math.max(allowed, 0)));
        allowed -= bytes.length;
      });
    });
    this.address = `http://127.0.0.1:${await listen(relay)}/study/`;
    t.after(() => relay.close());
    return trap;
  }
}

/**
 * Prints the page in the dark theme, and reads the QR codes on its first sheet.
 * @param {import("playwright-core").Page} page
 * @param {string} stem
 */
export async function scannedFromPaper(page, stem) {
  await page.emulateMedia({ colorScheme: "dark" });
  await page.pdf({ path: `${stem}.pdf`, format: "Letter", margin: { top: "1cm", right: "1cm", bottom: "1cm", left: "1cm" } });
  await page.emulateMedia({ colorScheme: null });
  execFileSync("pdftoppm", ["-png", "-r", "200", "-singlefile", `${stem}.pdf`, stem]);
  return execFileSync("zbarimg", ["--quiet", "--raw", "--nodbus", `${stem}.png`], { encoding: "utf8" }).trim().split("\n");
}
