// @ts-check
// Opening an Apple Health export of 1 GB, and one of a tenth of that. Memory is read from Linux's /proc.
import { appendFile, mkdtemp, readFile, rm, stat, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { button, openApp } from "../../tests/browser/support/app.mjs";
import { APPLE_FOOT, APPLE_HEAD, appleDay } from "../../tests/browser/support/health.mjs";
import { pick } from "../../tests/browser/support/history.mjs";
import { benchmark, report } from "./support.mjs";

const DAYS_IN_A_GIGABYTE = 2000;

/**
 * Gives a function that reads one figure of the largest page process, which includes its worker, in MB.
 * @param {import("playwright-core").Browser} browser
 */
async function memoryOf(browser) {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const pages = processInfo.filter(({ type }) => type === "renderer");
  return async (/** @type {string} */ name) => {
    const statuses = await Promise.all(pages.map(({ id }) => readFile(`/proc/${id}/status`, "utf8").catch(() => "")));
    return Math.round(Math.max(...statuses.map((status) => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)?.[1] ?? 0))) / 1024);
  };
}

for (const days of [DAYS_IN_A_GIGABYTE / 10, DAYS_IN_A_GIGABYTE]) {
  await benchmark(`An Apple Health export of ${days} days`, async (scope) => {
    const folder = await mkdtemp(path.join(os.tmpdir(), "tactus-"));
    scope.after(() => rm(folder, { recursive: true }));
    const file = path.join(folder, "export.xml");
    await writeFile(file, APPLE_HEAD);
    for (let day = 0; day < days; day++) await appendFile(file, appleDay(day, { heartRates: 1400 }));
    await appendFile(file, APPLE_FOOT);

    const { page, browser } = await openApp(scope, { route: "history" });
    await button(page, "Open a file").waitFor();
    const readMb = await memoryOf(browser);
    const [ownMb, startMs] = [[await readMb("RssAnon")], performance.now()];
    const watch = setInterval(async () => ownMb.push(await readMb("RssAnon")), 50);
    scope.after(() => clearInterval(watch));
    await pick(page, file);
    await page.getByText(`Added ${days} days`).waitFor({ timeout: 1_200_000 });
    report(`Opening ${Math.round((await stat(file)).size / 1e6)} MB`, `${((performance.now() - startMs) / 1000).toFixed(1)} s`);
    report("Peak memory of the page and its worker", `${Math.max(...ownMb)} MB, from ${ownMb[0]} MB`, "300 MB");
    report("The same with Chromium's own shared code", `${await readMb("VmHWM")} MB`);
  });
}
