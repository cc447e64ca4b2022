// @ts-check
// The live ECG on a slow phone, beside uPlot drawing the same signal.
import path from "node:path";
import { PHONE, ROOT, figure } from "../../tests/browser/support/app.mjs";
import { ecgAt, openWithRadio, polarH10 } from "../../tests/browser/support/peripherals.mjs";
import { benchmark, devTools, report, watchLongTasks } from "./support.mjs";

const SECONDS = 20;
const RATE_HZ = 130;
const signal = ecgAt(72);

/**
 * Frames are those that the compositor drew, which it does only when the picture has changed.
 * @param {import("playwright-core").Browser} browser @param {import("playwright-core").Page} page
 */
async function measure(browser, page) {
  const { metrics } = await devTools(page, 4);
  await browser.startTracing(page, { categories: ["disabled-by-default-devtools.timeline.frame"] });
  const [longTasks, before] = [await watchLongTasks(page), await metrics()];
  await page.waitForTimeout(1000 * SECONDS);
  const [after, long] = [await metrics(), await longTasks()];
  /** @type {{ name: string, ts: number }[]} */
  const events = JSON.parse(String(await browser.stopTracing())).traceEvents;
  const [fromUs, toUs] = [before, after].map(({ Timestamp }) => 1e6 * Timestamp);
  const frames = events.filter(({ name, ts }) => name === "DrawFrame" && ts >= fromUs && ts < toUs).length;
  const seconds = after.Timestamp - before.Timestamp;
  return { perS: frames / seconds, busyMsPerS: (1000 * (after.TaskDuration - before.TaskDuration)) / seconds, longTasks: long };
}

await benchmark("Live ECG from an emulated Polar H10, CPU slowed 4 times", async (scope) => {
  const { browser, page, radio, context, newUser } = await openWithRadio(scope, { viewport: PHONE, deviceScaleFactor: 2 });
  // A packet is decoded and put in the screen's buffer by the app's listener, so it is there by the time that returns.
  const packetsMs = await page.evaluateHandle(() => {
    /** @type {number[]} */
    const found = [];
    const { addEventListener } = EventTarget.prototype;
    EventTarget.prototype.addEventListener = function (/** @type {Parameters<typeof addEventListener>} */ ...[type, listener, options]) {
      const timed = (/** @type {Event} */ event) => {
        /** @type {EventListener} */ (listener)(event);
        found.push(performance.now() - event.timeStamp);
      };
      addEventListener.call(this, type, type === "characteristicvaluechanged" ? timed : listener, options);
    };
    return found;
  });
  const strap = await /** @type {any} */ (radio).connect(polarH10(signal));
  await figure(page, "Heart rate");
  await page.waitForTimeout(5000);
  const box = await page.locator(".sweep").boundingBox();
  await packetsMs.evaluate((found) => found.splice(0));
  const ours = await measure(browser, page);
  const slowestPacketMs = Math.max(...(await packetsMs.jsonValue()));
  await strap.dropLink();
  await context.close();

  const rival = (await newUser()).page;
  await rival.addScriptTag({ path: path.join(ROOT, "node_modules/uplot/dist/uPlot.iife.min.js") });
  await rival.addStyleTag({ path: path.join(ROOT, "node_modules/uplot/dist/uPlot.min.css") });
  const values = Array.from({ length: RATE_HZ * 2 * SECONDS }, (_, index) => signal(index / RATE_HZ));
  await rival.evaluate(
    ({ values, rateHz, box }) => {
      const [timesS, shown, startMs] = [values.map((_, index) => index / rateHz), Math.round(3.6 * rateHz), performance.now()];
      const options = { ...box, legend: { show: false }, cursor: { show: false }, scales: { x: { time: false }, y: { range: [-2, 3] } }, series: [{}, { stroke: "black", width: 1.75 }] };
      const plot = new /** @type {any} */ (window).uPlot(options, [[], []], document.body);
      const draw = () => {
        const first = Math.floor(((performance.now() - startMs) / 1000) * rateHz);
        plot.setData([timesS, values].map((column) => column.slice(first, first + shown)));
        requestAnimationFrame(draw);
      };
      draw();
    },
    { values, rateHz: RATE_HZ, box },
  );
  await rival.waitForTimeout(5000);
  const theirs = await measure(browser, rival);

  report("Frames a second", ours.perS.toFixed(1), "60");
  report("Tasks over 50 ms", ours.longTasks.join(", ") || "none", "none");
  report("Main thread, the whole app", `${ours.busyMsPerS.toFixed(0)} ms a second`);
  report(`Main thread, uPlot alone at ${theirs.perS.toFixed(0)} frames a second`, `${theirs.busyMsPerS.toFixed(0)} ms a second`);
  report("Ratio", (ours.busyMsPerS / theirs.busyMsPerS).toFixed(2), "0.5");
  report("Slowest packet into the screen's buffer", `${slowestPacketMs.toFixed(1)} ms`, "16.7 ms");
});
