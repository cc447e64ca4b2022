// Steps that the tests of checks share, and the independent readers of what a check hands over.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { indexStructureDefinitionBundle, validateResource } from "@medplum/core";
import { readJson } from "@medplum/definitions";
import { openApp, until } from "./app.mjs";
import { downloaded } from "./history.mjs";

/** Opens the app on a clock that `passUntil` can hurry. */
export function openHurried(t, options) {
  // The fake clock's frame ids are too large for the 32 bits that the app keeps them in, so frames stay real.
  const before = async ({ context }) => {
    await context.addInitScript(() => {
      const { requestAnimationFrame, cancelAnimationFrame } = globalThis;
      globalThis.realFrames = { requestAnimationFrame, cancelAnimationFrame };
    });
    await context.clock.install();
    await context.addInitScript(() => Object.assign(globalThis, globalThis.realFrames));
  };
  return openApp(t, { ...options, before });
}

export const passUntil = (page, locator) =>
  until(async () => {
    for (let step = 0; step < 3; step++) await page.clock.fastForward(500);
    return locator.isVisible();
  }, String(locator));

export const rhythm = (page) => page.getByRole("group", { name: "Rhythm", exact: true });

/** Types a value and leaves the field. */
export async function enter(page, label, text) {
  await page.getByLabel(label).and(page.locator("input")).fill(text);
  await page.keyboard.press("Tab");
}

export const savedPdf = async (page, name = "Download PDF") => (await downloaded(page, name)).buffer;

export const pdfText = (pdf) => execFileSync("pdftotext", ["-", "-"], { input: pdf, encoding: "utf8" });

/** The pixels of the place where the name is printed, which are all white if it is missing. */
export const printedName = (pdf) => execFileSync("pdftoppm", "-gray -r 100 -x 60 -y 30 -W 500 -H 30 -".split(" "), { input: pdf }).subarray(-500 * 30);

// The validator cannot read the nested slices of the `bp` profile, so blood pressure is held to that profile's parent.
const PROFILES = { "8867-4": "heartrate", "9279-1": "resprate", "2708-6": "oxygensat", "8310-5": "bodytemp", "85354-9": "vitalsigns" };
let profiles;

/** Throws unless the bundle is valid R4 and each vital sign meets its profile. Gives the resources. */
export function validFhir(bundle) {
  if (!profiles) {
    for (const part of ["types", "resources"]) indexStructureDefinitionBundle(readJson(`fhir/r4/profiles-${part}.json`));
    profiles = readJson("fhir/r4/profiles-others.json").entry.map((entry) => entry.resource);
  }
  validateResource(bundle);
  const [patient, ...observations] = bundle.entry.map((entry) => entry.resource);
  for (const observation of observations) {
    assert.equal(observation.subject.reference, bundle.entry[0].fullUrl);
    if (observation.category[0].coding[0].code !== "vital-signs") continue;
    const profile = profiles.find(({ id }) => id === PROFILES[observation.code.coding[0].code]);
    assert(profile, observation.code.text);
    validateResource(observation, { profile });
  }
  return { patient, observations };
}

export const savedBundle = async (page) => JSON.parse((await downloaded(page, "Download FHIR")).buffer);
