// Beat types, groups, the averaged beat and the long report; and what recordings from earlier versions gain.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, stored, storedEntries, until } from "./support/app.mjs";
import { pdfText, rhythm, savedPdf } from "./support/checks.mjs";
import { downloaded, dump, file, fixture, importFiles, withFixtureDatabase, write } from "./support/history.mjs";

const RATE_HZ = 130;
const PATTERN = "NNNNNNNNVNNNNNNNSNNNNNNNVVNNNN";
const USUAL = [[-0.15, 0.025, 0.14], [0, 0.011, 1.1], [0.03, 0.01, -0.3], [0.25, 0.045, 0.3]];
const SHAPES = { N: USUAL, S: USUAL.slice(1), V: [[0, 0.03, -1.6], [0.23, 0.055, 0.6]] };
const [V, S, Q] = ["V: ventricular in shape", "S: early and narrow", "Q: paced or unsure"];

/** PATTERN ten times as a WFDB record, with a press at 100 s. */
function record() {
  const letters = PATTERN.repeat(10);
  const wave = new Float64Array(262 * RATE_HZ).map((_, index) => 0.004 * Math.sin(index * index));
  let beatS = 0;
  for (const [at, letter] of [...letters].entries()) {
    beatS += letter !== "N" ? 0.56 : letters[at - 1] === "V" ? 1.24 : 0.89;
    for (let index = Math.floor((beatS - 0.3) * RATE_HZ); index < (beatS + 0.6) * RATE_HZ; index++) {
      for (const [delayS, widthS, height] of SHAPES[letter]) wave[index] += height * Math.exp(-0.5 * ((index / RATE_HZ - beatS - delayS) / widthS) ** 2);
    }
  }
  const header = `heart 1 ${RATE_HZ} ${wave.length} 22:58:00 01/03/2024\nheart.dat 16 1000/mV 16 0 0 0 0 ECG\n# Note at 100.000 s: I felt it\n`;
  return [file("heart.hea", header), file("heart.dat", Int16Array.from(wave, (mv) => 1000 * mv).buffer)];
}

const counts = (page, wanted) => until(async () => `${[await figure(page, V), await figure(page, S), await figure(page, Q)]}` === `${wanted}`, `V, S and Q are ${wanted}`);
const corrections = async (page) => JSON.parse((await stored(page, "documents")).find((row) => row.kind === "corrections")?.json ?? "{}");

test("beats are stepped through and retyped, alone or as a group, and exports follow", async (t) => {
  const app = await openApp(t);
  const { page } = app;
  await importFiles(app, ...record());
  await counts(page, [30, 10, 0]);
  await page.getByText("10 pairs").first().waitFor();

  await button(page, "Next ›").click();
  await page.getByText("V, ventricular in shape, at 0:07, 1 of 40").waitFor();
  await button(page, "Next ›").click();
  await page.getByText(/^S, early and narrow, at 0:14, 2 of 40/).waitFor();
  await button(page, "‹ Previous").click();
  await page.getByText(/1 of 40$/).waitFor();
  await assertAccessible(page, "beat-types");
  await button(page.getByRole("group", { name: "This beat is" }), "S").click();
  await counts(page, [29, 11, 0]);

  const group = page.getByRole("listitem", { name: "Group 2" });
  await group.getByText("1 S, 29 V").waitFor();
  await group.getByLabel("All are").selectOption("Q");
  await counts(page, [0, 10, 30]);
  await button(group, "Show").click();
  await page.getByText("Q, paced or unsure, at 0:07, 1 of 30").waitFor();
  await page.reload();
  await counts(page, [0, 10, 30]);
  await page.getByLabel("Format").selectOption({ label: (await page.getByLabel("Format").locator("option").allTextContents()).find((text) => text.startsWith("EDF")) });
  assert.equal(String((await downloaded(page, "Export")).buffer).match(/Beat type: Q/g).length, 30);
  await button(page, "Undo retyping").first().click();
  await counts(page, [29, 11, 0]);
});

test("a mark is moved by key and by drag, and the report and its PDF follow", async (t) => {
  const app = await openApp(t);
  const { page } = app;
  await importFiles(app, ...record());
  const [qt, mark] = [await figure(page, "QT"), page.getByRole("slider", { name: "T end" })];
  assert(qt > 340 && qt < 410, `QT is ${qt}`);
  await mark.press("PageUp");
  await until(async () => (await figure(page, "QT")) === qt + 20);
  const { x, y } = await mark.boundingBox();
  await page.mouse.move(x + 10, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + 30, y + 10, { steps: 3 });
  await page.mouse.up();
  const [moved, at] = [await figure(page, "QT"), Number(await mark.getAttribute("aria-valuenow"))];
  assert(moved > qt + 40, `QT is ${moved}`);
  await until(async () => (await corrections(page)).marks_ms?.[3] === at);

  await page.getByRole("link", { name: "Report" }).click();
  await page.getByText("Moved by the user").waitFor();
  for (const name of [/I felt it/, /A pair of V beats/, /A single S beat/]) await page.getByRole("img", { name }).first().waitFor();
  const hours = await page.getByRole("row").allInnerTexts();
  assert.deepEqual(hours.slice(1).map((row) => [row.slice(0, 5), row.at(-1)]), [["22:58", "1"], ["23:00", "0"]]);
  await assertAccessible(page, "long-report");
  const text = pdfText(await savedPdf(page));
  for (const part of ["30 (10.0%)", `${moved} ms`, "“I felt it”", "22:59:40", "A pair of V beats"]) assert(text.includes(part), part);

  await page.getByRole("link", { name: "Back", exact: true }).click();
  await button(page, "Reset marks").click();
  await until(async () => (await figure(page, "QT")) === qt);
});

async function versionOf(page, id) {
  const row = (await dump(page)).stores.findings.rows.find(([key]) => `${key}` === `${id},findings`);
  return JSON.parse(Buffer.from(row[1].base64, "base64")).version ?? 1;
}

test("version 1 findings gain beat types when they are opened", async (t) => {
  const { page, go } = await openApp(t, { before: withFixtureDatabase });
  const entries = await storedEntries(page);
  const [strap, check] = ["Strap", "Check"].map((name) => entries.find((entry) => entry.name === name).id);
  assert.deepEqual([await versionOf(page, strap), await versionOf(page, check)], [1, 1]);
  await go(`history/${strap}`);
  assert((await figure(page, "N: usual")) > 30);
  await go(`check/${check}`);
  await rhythm(page).getByText(/Early beats: 0 of \d+\. PR \d+ ms, QRS \d+ ms/).waitFor();
  assert.deepEqual([await versionOf(page, strap), await versionOf(page, check)], [2, 2]);

  const qt = await figure(page, "QT");
  await page.getByRole("slider", { name: "T end" }).press("PageUp");
  await rhythm(page).getByText(`QT ${qt + 20} ms`).waitFor();
  await assertAccessible(page, "check-intervals");
  assert(pdfText(await savedPdf(page)).replace(/\s+/g, " ").includes(`QT ${qt + 20} ms`));
});

/** For `openApp`'s `before`: a stored database, as it is once every recording's samples have been dropped. */
const withoutSamples = (name) => async ({ page, url }) => {
  const database = JSON.parse(await fixture(name));
  database.stores.pages.rows = [];
  for (const [, row] of database.stores.entries.rows) row.json = JSON.stringify({ ...JSON.parse(row.json), samples_dropped: true });
  await page.goto(`${url}icons/icon.svg`);
  await write(page, database);
};

test("version 1 findings whose samples were dropped keep what they have, and say what they lack", async (t) => {
  const { page, go } = await openApp(t, { before: withoutSamples("database-v1.json") });
  const entries = await storedEntries(page);
  const [strap, check] = ["Strap", "Check"].map((name) => entries.find((entry) => entry.name === name).id);
  await go(`history/${strap}`);
  await page.getByText(/was not searched for warnings, beat types/).waitFor();
  assert.deepEqual([await figure(page, "Heart rate"), await figure(page, "HRV (RMSSD)")], [68, 34]);
  await go(`check/${check}`);
  await rhythm(page).getByText("Regular").waitFor();
  assert.deepEqual([await versionOf(page, strap), await versionOf(page, check)], [1, 1]);
});

test("version 2 findings open with their types, groups, marks and corrections", async (t) => {
  const { page, go } = await openApp(t, { before: withoutSamples("findings-v2.json") });
  await go(`history/${(await storedEntries(page))[0].id}`);
  await counts(page, [29, 11, 0]);
  await page.getByRole("listitem", { name: "Group 2" }).getByText("1 S, 29 V").waitFor();
  await page.getByText("You have moved marks.").waitFor();
  assert.equal(await figure(page, "QT"), 420);
});
