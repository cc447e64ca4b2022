import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, stat, stored, storedEntries, until } from "./support/app.mjs";
import { downloaded, dump, ecgRecord, file, fixture, importFiles, pick, rateFile, withFixtureDatabase, write } from "./support/history.mjs";
import { fact, shows } from "./support/wearing.mjs";

/** Runs Python on some bytes, as `data`, and gives what it prints. */
const python = (code, input) => execFileSync("python", ["-c", `import io, sys, zipfile\ndata = sys.stdin.buffer.read()\n${code}`], { input });

async function restore({ page, go }, backup, outcome) {
  await go("storage");
  await button(page, "Choose a backup").waitFor();
  await pick(page, backup);
  await page.getByText(outcome).waitFor();
}

test("a backup restores whole, merges, and adds nothing the second time", async (t) => {
  const app = await openApp(t);
  await importFiles(app, ...ecgRecord("strip", 70));
  await app.go("settings");
  await button(app.page, "24 hours").click();
  await app.go("storage");
  const backup = await downloaded(app.page, "Download backup");
  const names = String(python("z = zipfile.ZipFile(io.BytesIO(data))\nassert z.testzip() is None\nprint(*z.namelist())", backup.buffer));
  assert.match(names, /README.md .* recordings\/0\/pages.bin manifest.json/);

  const other = await app.newUser();
  await restore(other, backup, "Added 1 recording.");
  assert.deepEqual(await dump(other.page), await dump(app.page));
  assert.equal(await other.page.evaluate(() => localStorage["tactus.twelve_hours"]), "false");

  await importFiles(other, rateFile("own", "2026-01-05T10:00Z", 1, 70));
  const merged = await dump(other.page);
  await restore(other, backup, "Added 0 recordings, already had 1.");
  assert.deepEqual(await dump(other.page), merged);
});

test("a wrong passphrase, a damaged archive and a newer one change nothing", async (t) => {
  const app = await openApp(t);
  await importFiles(app, ...ecgRecord("first", 70));
  await importFiles(app, ...ecgRecord("second", 80));
  await app.go("storage");
  const plain = await downloaded(app.page, "Download backup");
  await app.page.getByLabel("Passphrase (optional)").fill("correct horse");
  await app.page.getByLabel("Passphrase again").fill("correct horse");
  const sealed = await downloaded(app.page, "Download backup");
  const opened = python("import pyrage\nprint(*zipfile.ZipFile(io.BytesIO(pyrage.passphrase.decrypt(data, 'correct horse'))).namelist())", sealed.buffer);
  assert.match(String(opened), /recordings\/1\/pages.bin/);

  const other = await app.newUser();
  await other.go("storage");
  const flipped = Buffer.from(plain.buffer);
  flipped[plain.buffer.indexOf("recordings/1/pages.bin") + 2000] ^= 1;
  const manifest = "z = zipfile.ZipFile(out := io.BytesIO(), 'w')\nz.writestr('manifest.json', data)\nz.close()\nsys.stdout.buffer.write(out.getvalue())";
  const refused = [
    [flipped, "This file is damaged"],
    [python(manifest, '{"format":"tactus-backup","version":2}'), "made by a newer version"],
    [plain.buffer.subarray(0, -300), "This file is damaged"],
    [sealed.buffer, "This backup's passphrase"],
  ];
  for (const [bytes, message] of refused) await restore(other, file("backup.zip", bytes), message);
  await other.page.getByLabel("This backup's passphrase").fill("wrong horse");
  await button(other.page, "Restore").click();
  await other.page.getByText("That is not this backup's passphrase.").waitFor();
  await assertAccessible(other.page, "backup-wrong-passphrase");
  assert.deepEqual(Object.values((await dump(other.page)).stores).flatMap(({ rows }) => rows), []);

  await other.page.getByLabel("This backup's passphrase").fill("correct horse");
  await button(other.page, "Restore").click();
  await other.page.getByText("Added 2 recordings").waitFor();
  assert.deepEqual(await dump(other.page), await dump(app.page));
});

test("old samples can be dropped, and their figures stay", async (t) => {
  const app = await openApp(t);
  const { page, go } = app;
  const old = await importFiles(app, rateFile("old", "2020-01-05T10:00Z", 1, 58));
  await go("storage");
  await button(page, "Drop old samples").click();
  await button(page, "Drop samples").click();
  await page.getByText("Dropped the samples of 1 recording.").waitFor();
  assert.deepEqual((await dump(page)).stores.pages.rows, []);
  await go(`history/${old.id}`);
  assert.equal(await figure(page, "Heart rate"), 58);
  await go("history/day/2020-01-05");
  assert.equal(await figure(page, "Resting heart rate"), 58);
});

test("protection is asked for once there is something to lose, and a backup is prompted for until one is made", async (t) => {
  const refusing = () => {
    window.asked = { times: 0, answer: false };
    Object.assign(navigator.storage, { persist: async () => ++window.asked.times && window.asked.answer, estimate: async () => ({ usage: 5e8, quota: 2e9 }) });
  };
  const app = await openApp(t, { route: "history", before: ({ context }) => context.addInitScript(refusing) });
  const { page, go } = app;
  await page.getByText("No recordings yet").waitFor();
  assert.equal(await page.evaluate(() => window.asked.times), 0);
  await importFiles(app, rateFile("old", "2020-01-05T10:00Z", 1, 58));
  await until(() => page.evaluate(() => window.asked.times));

  const reminder = page.getByText("exist only in this browser");
  const startMs = Date.now();
  const remindsOnDay = async (day) => {
    await go("about");
    await page.getByRole("heading", { name: "About" }).waitFor();
    await page.clock.setFixedTime(startMs + day * 86_400_000);
    await go("history");
    await page.getByRole("list", { name: "Recordings" }).waitFor();
    return reminder.isVisible();
  };
  assert.deepEqual([await remindsOnDay(13), await remindsOnDay(15)], [false, true]);
  await assertAccessible(page, "backup-reminder");
  await button(page, "Later").click();
  assert.deepEqual([await remindsOnDay(21), await remindsOnDay(23)], [false, true]);

  await page.locator(".notice").getByRole("link", { name: "Back up" }).click();
  await shows(fact(page, "Space left"), /^1\.5 GB$/);
  await shows(fact(page, "Protection"), /^Not granted$/);
  await page.evaluate(() => (window.asked.answer = true));
  await button(page, "Ask again").click();
  await shows(fact(page, "Protection"), /^Granted$/);
  await downloaded(page, "Download backup");
  await until(() => page.evaluate(() => localStorage["tactus.local.at_risk_since"] === "null"));
  assert.equal(await remindsOnDay(60), false);
});

/** Both fixtures hold the same recordings. */
async function assertFixtureOpens({ page, go }) {
  const entries = await until(async () => (await storedEntries(page)).length === 3 && storedEntries(page));
  const named = (name) => entries.find((entry) => entry.name === name);
  await go(`history/${named("Strap").id}`);
  await page.getByText("Zoë's note").waitFor();
  assert.deepEqual([await figure(page, "Heart rate"), await figure(page, "HRV (RMSSD)")], [68, 34]);
  const rows = String((await downloaded(page, "Export")).buffer).split("\n");
  const microvolts = rows.map((row) => Math.round(1000 * parseFloat(row.split(",")[2]))).filter(Number.isFinite);
  assert.deepEqual([microvolts.length, microvolts.reduce((sum, value) => sum + value)], [5402, 96_469]);
  assert.equal(JSON.parse((await stored(page, "documents")).find(({ kind }) => kind === "edits").json).removed_beats_s.length, 1);
  await go(`history/${named("Night").id}`);
  await shows(stat(page, "Asleep"), /3 h 45 min/);
  await go(`check/${named("Check").id}`);
  await page.getByText("Łukasz").first().waitFor();
  assert.equal(await page.getByRole("textbox", { name: "SpO2" }).inputValue(), "95");
}

test("a version 1 database opens", async (t) => assertFixtureOpens(await openApp(t, { before: withFixtureDatabase })));

test("the first release's alarm and study go on, beside its checks, people and edits", async (t) => {
  // The first release stored these at 22:00 on 1 December 2026. The study's key was made for this test alone.
  const { documents, localStorage: settings } = JSON.parse(await fixture("alarm-and-study-v1.json"));
  const before = async (app) => {
    await app.context.clock.setFixedTime(new Date("2026-12-01T22:10Z"));
    await withFixtureDatabase(app);
    await write(app.page, { version: 1, stores: { documents: { rows: documents } } });
    await app.page.evaluate((settings) => void Object.assign(localStorage, settings), settings);
  };
  const app = await openApp(t, { route: "sleep", before, launch: { args: ["--host-resolver-rules=MAP *.invalid ~NOTFOUND", "--no-proxy-server"] } });
  const { page, go } = app;
  await page.getByText(/Alarm set\. It will ring on Wednesday at 0?7:00/).waitFor();
  await go("study");
  for (const text of ["You take part as P0001", "Sensors swapped", "3 invited"]) await page.getByText(text).first().waitFor();
  await button(page, "Send now").click();
  await page.locator(".task").waitFor({ state: "detached" });
  await page.getByText("The server cannot be reached").first().waitFor();
  await assertFixtureOpens(app);
});

test("a version 1 backup restores", async (t) => {
  const app = await openApp(t);
  await restore(app, file("backup.zip", await fixture("backup-v1.zip")), "Added 3 recordings");
  await assertFixtureOpens(app);
});
