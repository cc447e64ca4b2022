// Steps that the tests of wearables share.
import { button, figure, stat, storedRecordings, until } from "./app.mjs";

/** For `describe`: these tests spend their time waiting for signals that arrive in real time. */
export const SEVERAL_AT_ONCE = { concurrency: Number(process.env.TACTUS_CONCURRENCY ?? 2) };

/** Follows a link inside the app; `go` would do, but for a page that a test has opened itself. */
export const navigate = (page, route) => page.evaluate((route) => (globalThis.location.hash = `#/${route}`), route);

export const deviceCard = (page, name) => page.getByRole("region", { name, exact: true });

/** The value beside a label in a `ui::facts`. */
export const fact = (scope, label) => scope.locator(`dt:text-is("${label}") + dd`);

export const shows = (locator, pattern) => locator.filter({ hasText: pattern }).first().waitFor();

export const readsNear = (page, label, expected, within) =>
  until(async () => Math.abs((await figure(page, label)) - expected) <= within, `${label} near ${expected}`);

export const readsText = (page, label, text) => shows(stat(page, label), text);

/** Opens the only recording from History, and gives it as it is stored. */
export async function openFromHistory(page) {
  await navigate(page, "history");
  await page.locator('main li a[href^="#/history/"]').first().click();
  await page.getByRole("heading", { name: "About this recording" }).waitFor();
  const [recording, ...others] = await storedRecordings(page);
  if (others.length) throw new Error("There is more than one recording.");
  return recording;
}

/** Waits until more than so much of the only recording is stored. */
export const recordOver = (page, seconds) =>
  until(async () => (await storedRecordings(page))[0]?.duration_s > seconds, `${seconds} s to be stored`);

/** A recording of a few seconds has too few beats for a rate of its own, even when Live has shown one. */
export const recordEnoughForARate = (page) => recordOver(page, 10);

export async function stopAndOpen(page) {
  await navigate(page, "live");
  await button(page, "Stop").click();
  await page.getByText("Recording saved.").waitFor();
  return openFromHistory(page);
}
