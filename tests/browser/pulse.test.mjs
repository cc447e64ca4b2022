// The pulse wave's figures on the page.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible } from "./support/accessibility.mjs";
import { figure, openApp } from "./support/app.mjs";
import { file, importFiles } from "./support/history.mjs";

test("uncalibrated SpO2 says that it can miss a low value, as a figure and as a chart", async (t) => {
  const app = await openApp(t);
  const row = (_, index) => {
    const pulse = Math.sin((2 * Math.PI * 1.2 * index) / 50);
    return [index / 50, Math.round(40_000 * (1 - 0.006 * pulse)), Math.round(90_000 * (1 - 0.01 * pulse))];
  };
  await importFiles(app, file("oximeter.csv", ["t_s,red,ir", ...Array.from({ length: 3000 }, row)].join("\n")));
  assert.equal(await figure(app.page, "SpO2, uncalibrated: can miss a low value"), 95);
  assert.equal(await figure(app.page, "Heart rate"), 72);
  await app.page.getByRole("img", { name: /can miss a low value over the recording/ }).waitFor();
  await assertAccessible(app.page, "uncalibrated-spo2");
});
