import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { button, figure, openApp, stat, storedEntries, storedRecordings, tool, until } from "./support/app.mjs";

/** How many of a canvas's pixels have been drawn on. */
const inked = (canvas) =>
  canvas.evaluate((element) => {
    const { data } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
    return data.filter((value, index) => index % 4 === 3 && value > 0).length;
  });
const picture = (canvas) => canvas.evaluate((element) => element.toDataURL());

/** The one break in the line is under the wiper, so neither what is drawn ahead nor what is erased ahead shows. */
function assertWiperLeadsPen(page) {
  const isSeamless = () => {
    const canvas = document.querySelector(".sweep .pen");
    const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const bars = [...document.querySelectorAll(".wiper > *")].map((bar) => bar.getBoundingClientRect());
    const { left } = canvas.getBoundingClientRect();
    const rows = Array.from({ length: height }, (_, y) => y);
    const blank = Array.from({ length: width }, (_, x) => x).filter((x) => rows.every((y) => !data[4 * (y * width + x) + 3]));
    return blank.length > 0 && blank.every((x) => bars.some((bar) => bar.left - 1 <= left + x && left + x <= bar.right + 1));
  };
  return until(() => page.evaluate(isSeamless), "an unbroken trace on both sides of the wiper");
}

test("the demo is watched, noted, stopped, and found in History", async (t) => {
  const { page } = await openApp(t, { launch: { bluetooth: false } });
  await assertAccessible(page, "welcome");
  await button(page, "Try the demo").click();
  const bpm = await figure(page, "Heart rate");
  assert(bpm > 50 && bpm < 100, `${bpm} bpm`);
  await page.getByText("Demo: simulated").waitFor();
  await stat(page, "Heart rate").getByText(/^ECG, /).waitFor();

  const trace = page.locator(".sweep .pen");
  await until(async () => (await inked(trace)) > 1000);
  await assertWiperLeadsPen(page);
  const note = "<b>=1+1</b> Zoë 王芳";
  await page.getByLabel("Note", { exact: true }).fill(note);
  await button(page, "Add note").click();
  await page.getByText(note).waitFor();
  await until(async () => (await storedEntries(page))[0]?.duration_s > 16);
  await assertAccessible(page, "live");

  await button(page, "Freeze").click();
  await page.getByRole("slider").waitFor();
  const frozen = await picture(trace);
  const before = (await storedEntries(page))[0].duration_s;
  await until(async () => (await storedEntries(page))[0].duration_s > before, "recording to go on while frozen");
  assert.equal(await picture(trace), frozen);
  await page.getByRole("slider").fill("9");
  await until(async () => (await picture(trace)) !== frozen, "the trace to scroll back");
  await button(page, "Resume").click();

  await button(page, "Stop").click();
  await button(page, "Connect").waitFor();
  await page.getByRole("link", { name: "History" }).click();
  await page.getByLabel("Search names and notes").fill("nothing like it");
  await page.getByText("No name or note has those words.").waitFor();
  await page.getByLabel("Search names and notes").fill("ZOË");
  await assertAccessible(page, "history");
  await page.getByRole("list", { name: "Recordings" }).getByRole("link").click();
  assert(Math.abs((await figure(page, "Heart rate")) - bpm) < 15);
  await button(page, "Remove").click();
  await page.getByText(note).waitFor({ state: "detached" });
  await button(page, "Undo").click();
  await page.getByText(note).waitFor();
  await button(page, "Close up").click();
  await page.getByText("Showing 6 s").waitFor();
  await assertAccessible(page, "recording");

  await page.reload();
  await (await tool(page, "Rename")).click();
  await page.getByLabel("Name", { exact: true }).fill("Łukasz <i>");
  await button(page, "Save").click();
  await page.getByRole("heading", { name: "Łukasz <i>" }).waitFor();

  await (await tool(page, "Replay")).click();
  await page.getByText(/Replay of Łukasz|Replay, not live/).first().waitFor();
  assert(Math.abs((await figure(page, "Heart rate")) - bpm) < 15);
  await page.goBack();
  assert.equal((await storedEntries(page)).length, 1, "a replay is not stored again");

  await (await tool(page, "Delete")).click();
  await page.getByText("No recordings yet.").waitFor();
  await button(page, "Undo").click();
  await page.getByRole("link", { name: /Łukasz <i>/ }).click();
  await (await tool(page, "Delete")).click();
  await until(async () => (await storedEntries(page)).length === 0, "the recording to be erased");
});

test("I felt it marks the moment, on Live and in night mode", async (t) => {
  const { page, go } = await openApp(t);
  await button(page, "Try the demo").click();
  await figure(page, "Heart rate");
  await button(page, "I felt it").click();
  await page.getByText(/^Marked at/).waitFor();
  await assertAccessible(page, "live-felt-it");
  await go("sleep");
  await button(page, "Night mode").click();
  await button(page.getByRole("dialog"), "I felt it").click();
  await assertAccessible(page, "night-felt-it");
  const notes = await until(async () => (await storedRecordings(page)).find(({ notes }) => notes.length === 2)?.notes);
  assert.deepEqual(notes.map(({ text }) => text), ["I felt it", "I felt it"]);
  assert(notes[0].t_s > 0 && notes[1].t_s > notes[0].t_s);
});
