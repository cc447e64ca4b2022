// Health exports, which become days in History's trends, and makers' own files.
import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { DATA, button, figure, needsData, openApp, stat, stored, storedEntries, until } from "./support/app.mjs";
import { APPLE_FOOT, APPLE_HEAD, appleDay } from "./support/health.mjs";
import { downloaded, file, importFiles, onDisk, pick, rateFile } from "./support/history.mjs";

const appleExport = (days, options) => file("export.xml", APPLE_HEAD + Array.from({ length: days }, (_, day) => appleDay(day, options)).join("") + APPLE_FOOT);

async function open({ page, go }, source, outcome) {
  await go("history");
  await button(page, "Open a file").waitFor();
  await pick(page, source);
  await page.getByText(outcome).waitFor();
}

test("a health export becomes days, adds only what is new, and can be backed up and removed", async (t) => {
  const app = await openApp(t);
  const { page, go } = app;
  await open(app, appleExport(100), "Added 100 days to History's trends.");
  await assertAccessible(page, "export-opened");
  await page.getByRole("link", { name: /Apple Health/ }).click();
  await page.getByText("Includes days from Apple Health").waitFor();
  assert.deepEqual([await figure(page, "Steps"), await figure(page, "Resting heart rate")], [8000, 57]);
  assert.match(await stat(page, "Sleep").textContent(), /7 h 00 min.*Mean of 100 days/);
  await assertAccessible(page, "export-year");

  await open(app, appleExport(100), "nothing was added");
  await open(app, appleExport(103), "Added 3 days to History's trends, already had 100.");
  await importFiles(app, rateFile("own", "2020-01-05T10:00Z", 1, 62));
  await go("history/day/2020-01-05");
  assert.deepEqual([await figure(page, "Resting heart rate"), await figure(page, "Steps")], [62, 8000], "a recording's own figure stands");

  await go("storage");
  const [backup, other] = [await downloaded(page, "Download backup"), await app.newUser()];
  await other.go("storage");
  await button(other.page, "Choose a backup").waitFor();
  await pick(other.page, backup);
  await other.page.getByText("Added 1 recording").waitFor();
  await other.go("history/day/2020-02-01");
  assert.equal(await figure(other.page, "Steps"), 8000);
  await assertAccessible(other.page, "export-day");
  await other.go("activity?day=2020-02-01");
  await stat(other.page, "Steps").getByText("From Apple Health").waitFor();
  assert.deepEqual([await figure(other.page, "Steps"), await other.page.getByText("Nothing was recorded").count()], [8000, 0]);
  await other.go("history/day/2020-02-01");
  await button(other.page, "Remove the Apple Health days").click();
  await button(other.page, "Remove").click();
  await other.page.getByText("Nothing was recorded on this day.").waitFor();
});

test("a long health export shows progress, and cancelling it leaves nothing", async (t) => {
  const { page } = await openApp(t, { route: "history" });
  await button(page, "Open a file").waitFor();
  await pick(page, ...(await onDisk(t, [file("export.xml", APPLE_HEAD + appleDay(0).repeat(8000) + APPLE_FOOT)])));
  await page.waitForFunction(() => globalThis.document.querySelector(".task progress")?.position > 0);
  await button(page, "Cancel").click();
  await page.locator(".task").waitFor({ state: "detached" });
  assert.deepEqual(await stored(page, "documents"), []);
});

test("makers' own files open in the app", needsData, async (t) => {
  const { page } = await openApp(t, { route: "history" });
  const real = ["fenix5_run.fit", "ax3.cwa", "geneactiv.bin", "actigraph.gt3x", "mixedsignals.hea", ...[..."epr"].map((part) => `mixedsignals_${part}.dat`)];
  const built = ["kardia.atc", "ecg.xlsx", "workout.tcx", "e4_session.zip", "samsung_hr.csv"];
  await button(page, "Open a file").waitFor();
  await pick(page, ...real.map((name) => path.join(DATA, "user-files/makers", name)), ...built.map((name) => path.join(DATA, "awkward-files", name)));
  await page.getByRole("heading", { name: "Opened 10 recordings" }).waitFor();
  const run = await until(async () => (await storedEntries(page)).find(({ name }) => name === "fenix5_run"));
  assert.deepEqual([run.start, run.signals.includes("beat_interval")], [Date.parse("2017-06-11T14:34:09Z"), true]);
});
