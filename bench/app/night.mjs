// @ts-check
// What night mode costs while an H10 is recorded, analysed and stored.
import { PHONE, button, figure, openApp } from "../../tests/browser/support/app.mjs";
import { benchmark, devTools, report } from "./support.mjs";

const SECONDS = 120;
/** The browser is still optimising the code until then, which a night does not notice. */
const WARM_UP_S = 120;

await benchmark("Night mode with the demo's H10", async (scope) => {
  const { page, go, browser } = await openApp(scope, { viewport: PHONE });
  await button(page, "Try the demo").click();
  await figure(page, "Heart rate");
  await go("sleep");
  await button(page, "Set alarm").click();
  await button(page, "Night mode").click();
  await page.waitForTimeout(1000 * WARM_UP_S);

  const [{ metrics }, session] = [await devTools(page), await browser.newBrowserCDPSession()];
  const used = async () => {
    const { processInfo } = await session.send("SystemInfo.getProcessInfo");
    const { TaskDuration, ProcessTime } = await metrics();
    return [TaskDuration, ProcessTime, processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0)];
  };
  const before = await used();
  await page.waitForTimeout(1000 * SECONDS);
  const [thread, process, all] = (await used()).map((seconds, index) => `${((100 * (seconds - before[index])) / SECONDS).toFixed(2)}% of a core`);
  report("The page's main thread", thread);
  report("The page's process", process, "1%");
  report("All of Chromium, with its database and sound", all);
});
