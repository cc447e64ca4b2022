// @ts-check
// The first visit: how much is downloaded before the first screen works, and how soon it does.
import { readFile, readdir } from "node:fs/promises";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { PHONE, ROOT, button, figure, openApp } from "../../tests/browser/support/app.mjs";
import { benchmark, devTools, median, report } from "./support.mjs";

/** Chrome's own "Fast 4G". */
const NETWORK = { offline: false, latency: 165, downloadThroughput: (9e6 * 0.9) / 8, uploadThroughput: (1.5e6 * 0.9) / 8 };

/** @param {string[]} files */
async function kilobytes(files) {
  const sizes = await Promise.all(files.map(async (file) => gzipSync(await readFile(path.join(ROOT, "dist", file)), { level: 9 }).length));
  return `${Math.round(sizes.reduce((sum, size) => sum + size) / 1000)} kB`;
}

await benchmark("First load", async (scope) => {
  const app = await openApp(scope, { host: { gzip: true }, viewport: PHONE });

  // The later file is withheld, so the demo's number proves that the files counted are enough.
  const lean = await app.newUser();
  const needed = new Set(["index.html"]);
  await lean.page.route("**/split_later.wasm", () => {});
  lean.page.on("requestfinished", (request) => needed.add(request.url().slice(app.url.length).replace(/#.*/, "") || "index.html"));
  await lean.go("");
  await button(lean.page, "Try the demo").click();
  await figure(lean.page, "Heart rate");
  await lean.context.close();
  report("Before Connect and the demo work, gzipped", await kilobytes([...needed]), "600 kB");
  const all = await readdir(path.join(ROOT, "dist"), { recursive: true });
  report("Everything that is cached, gzipped", await kilobytes(all.filter((file) => path.extname(file))));

  const timesMs = [];
  for (let run = 0; run < 11; run++) {
    const { page, context } = await app.newUser();
    // Opening a window and closing the last are the browser's work, and would share the cores.
    await page.waitForTimeout(2000);
    const { session } = await devTools(page, 4);
    await session.send("Network.enable");
    await session.send("Network.emulateNetworkConditions", NETWORK);
    await page.addInitScript(() => {
      const observer = new MutationObserver(() => {
        if (!document.querySelector(".welcome button")) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => (document.body.dataset.usableMs = String(performance.now()))));
      });
      observer.observe(document, { childList: true, subtree: true });
    });
    await page.goto(app.url);
    timesMs.push(Number(await page.locator("body[data-usable-ms]").getAttribute("data-usable-ms")));
    await context.close();
  }
  report("Until Connect is drawn; 4G, CPU slowed 4 times", `${Math.round(median(timesMs))} ms`, "1500 ms");
});
