// Two wearers and a coordinator, against a real Apache.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readdir, writeFile } from "node:fs/promises";
import path from "node:path";
import test from "node:test";
import { promisify } from "node:util";
import { assertAccessible } from "./support/accessibility.mjs";
import { ROOT, button, figure, stat, storedEntries, storedRecordings, tool, until } from "./support/app.mjs";
import { downloaded, pick } from "./support/history.mjs";
import { openWithRadio, strap } from "./support/peripherals.mjs";
import { Apache, canMount, scannedFromPaper } from "./support/study.mjs";
import { fact, navigate } from "./support/wearing.mjs";

const run = promisify(execFile);
const MARKUP = "<img src=x onerror=alert(1)> Please charge it";
const sees = (page, text) => page.getByText(text).first().waitFor();
const link = (page, name) => page.getByRole("link", { name, exact: true }).first();

async function save(page, label, file) {
  const { buffer } = await downloaded(page, label);
  await writeFile(file, buffer);
  return String(buffer);
}

/** Presses a button that syncs, and waits for the sync to end. */
async function send(page, label = "Send now") {
  await button(page, label).click();
  await page.locator(".task").waitFor({ state: "detached" });
}

/** Its rate rises by one with each packet, so a lost or doubled sample shows. */
const countingStrap = (name) => ({ ...strap(name), subscribed: (device) => device.stream("2a37", 1, (index) => Buffer.of(6, 60 + (index % 100))) });

async function stop(page, recordings) {
  await navigate(page, "live");
  await until(async () => (await storedEntries(page)).filter((entry) => entry.duration_s > 4).length === recordings);
  await button(page, "Stop").click();
  await until(async () => (await storedEntries(page)).every((entry) => entry.state === "ready"));
  await navigate(page, "study");
}

async function connect({ page, radio }, name) {
  await navigate(page, "live");
  await radio.connect(countingStrap(name));
}

const READ_SAMPLES = `import duckdb, json, sys
table = duckdb.read_parquet(sys.argv[1] + "/samples/*/*/*.parquet", hive_partitioning=True).filter("signal = 'heart_rate' AND value > 0")
print(json.dumps(table.aggregate("participant, max(t_us), list(value ORDER BY t_us)", "participant, recording").order("1").fetchall()))`;

test("a study runs from invitation to Parquet, and survives a failing server", async (t) => {
  // A zone where it is noon, so that the test stays within one day.
  const behindH = new Date().getUTCHours() - 12;
  const timezoneId = `Etc/GMT${behindH < 0 ? "" : "+"}${behindH}`;
  const [first, second] = [await openWithRadio(t, { timezoneId }), await openWithRadio(t, { timezoneId })];
  const coordinator = await first.newUser();
  await coordinator.go("study");
  const { page: desk } = coordinator;
  const apache = await Apache.create(t, coordinator.url);
  const trap = await apache.relay(t);
  const file = (name) => path.join(apache.folder, name);
  let invitations, logins, joinedMs;
  // Each step builds on the last, so the first failure ends the test.
  const step = async (name, body) => {
    await body();
    t.diagnostic(`ok: ${name}`);
  };

  await step("the coordinator must save the key before inviting anyone", async () => {
    await link(desk, "Create a study").click();
    await desk.getByLabel("Title").fill("Walking");
    await desk.getByLabel("Contact for participants").fill("The study office");
    await desk.getByLabel("WebDAV folder").fill(apache.address);
    await desk.getByLabel("Prompts a day").fill("0");
    await desk.getByLabel("Daily swap").fill("");
    await assertAccessible(desk, "study-new");
    await button(desk, "Create the study").click();
    await save(desk, "Save the key file", file("study.key"));
    await desk.goto(`${desk.url()}/invitations`);
    await sees(desk, "Save the study's key");
    await assertAccessible(desk, "study-key");
    await pick(desk, file("study.key"));

    await desk.getByLabel("Participants to add").fill("3");
    await button(desk, "Add").click();
    await desk.getByRole("img", { name: "QR code for P0001" }).waitFor();
    logins = await save(desk, "Save the logins", file("study.htpasswd"));
    const table = await save(desk, "Save all as a table", file("invitations.csv"));
    invitations = table.split("\n").slice(2, 4).map((line) => line.replaceAll('"', "").split(","));
    assert.equal(await desk.getByLabel("Link for P0001").inputValue(), invitations[0][2]);
    await apache.start();
    await button(desk, "Next").click();
    assert.equal(await desk.getByLabel("Link for P0002").inputValue(), invitations[1][2]);
    await button(desk, "Check the server").click();
    await sees(desk, "The server is ready.");
    await assertAccessible(desk, "study-invitations");
  });

  await step("the printed cards scan as the invitations", async () => {
    await link(desk, "Cards to print").click();
    await desk.getByRole("img", { name: "QR code for P0003" }).waitFor();
    await assertAccessible(desk, "study-cards");
    const scanned = await scannedFromPaper(desk, file("cards"));
    assert.equal(scanned.length, 3);
    for (const [, , invitation] of invitations) assert(scanned.includes(invitation), scanned.join("\n"));
    await link(desk, "Back").click();
  });

  await step("nothing is sent before a wearer agrees, and the secret leaves the address", async () => {
    for (const [index, { page }] of [first, second].entries()) {
      const [code, , invitation] = invitations[index];
      await page.goto(invitation);
      await button(page, "Agree and join").waitFor();
      assert.equal(new URL(page.url()).hash, "#/study/join");
      assert.equal(await fact(page, "Sent to").textContent(), apache.address);
      if (index === 0) await assertAccessible(page, "study-consent");
      assert(!(await apache.requests()).some((line) => line.includes(code)));
      await button(page, "Agree and join").click();
      await sees(page, "All sent and verified");
      await sees(page, "No sensor is connected.");
      joinedMs ??= Date.now();
    }
  });

  await step("both record, and one swaps sensors", async () => {
    await connect(first, "First strap");
    await connect(second, "Second strap");
    await navigate(first.page, "study/swap");
    for (const label of ["They are charging", "They are on", "Finish the swap"]) {
      if (label.startsWith("Finish")) await assertAccessible(first.page, "study-swap");
      await button(first.page, label).click();
    }
    await sees(first.page, "Sensors swapped");
    await stop(second.page, 1);
    await navigate(second.page, "live");
    await button(second.page, "Try the demo").click();
    await stop(second.page, 2);
  });

  await step("a message and new settings arrive, and the prompt's answer comes back", async () => {
    await link(desk, "Back").click();
    await link(desk, /^P0001$/).click();
    await desk.getByLabel("Message").fill(MARKUP);
    await button(desk, "Send the message").click();
    await sees(desk, "Waiting for their next sync");
    const clock = (minutes) => desk.evaluate((ms) => new Date(ms).toTimeString().slice(0, 5), joinedMs + minutes * 60_000);
    await desk.getByLabel("Awake from").fill(await clock(-60));
    await desk.getByLabel("Awake until").fill(await clock(120));
    await button(desk, "Scheduled").click();
    await desk.getByLabel("Prompt times").fill(await clock(1));
    await desk.getByLabel("Answers to prompts").fill("Gardening, Reading");
    await button(desk, "Send the settings").click();
    await until(async () => (await apache.requests()).filter((line) => line.includes("PUT /study/P0001/inbox")).length === 2);

    const { page } = first;
    await send(page);
    await sees(page, `From your study: ${MARKUP}`);
    await sees(page, "What are you doing right now?");
    await assertAccessible(page, "study-status");
    await button(page.locator(".banners"), "Gardening").click();
    await sees(page, "Doing: Gardening");
    await page.getByText("What are you doing right now?").waitFor({ state: "detached" });
    await send(page);
    assert.match(await stat(page, "Worn today").textContent(), /\d+ (s|min)/);
    assert.equal(await figure(page, "Battery"), 64);
    await assertAccessible(page, "study-worn");
    await stop(page, 1);
    const notes = (await storedRecordings(page)).flatMap((recording) => recording.notes.map((note) => note.text));
    assert.deepEqual(notes.sort(), ["Doing: Gardening", "Sensors swapped"]);
  });

  await step("the server stops in the middle of an upload", async () => {
    const { page } = first;
    trap.isSet = true;
    await send(page, "Send raw data now");
    await sees(page, "The server cannot be reached");
    const partial = await readdir(file("data/P0001/raw"));
    assert(partial.length === 1 && !partial[0].endsWith(".age"), `Apache had begun to write: ${partial}`);
    await page.reload();
    await sees(page, "The server cannot be reached");
    assert.match(await fact(page, "Raw data").first().textContent(), /waiting/);
    await assertAccessible(page, "study-unreachable");
    await button(page, "Free space").click();
    await button(page.getByRole("dialog"), "Free space").click();
    await sees(page, "Recordings freed: 0");

    // Nobody presses anything: the queue tries again by itself.
    await apache.start();
    await until(async () => (await fact(page, "Raw data").first().textContent()) === "All sent and verified");
  });

  await step("a wrong password is named", async () => {
    await writeFile(file("study.htpasswd"), logins.replace(/P0002:\{SHA\}..../, "P0002:{SHA}AAAA"));
    await send(second.page, "Send raw data now");
    await sees(second.page, "The server refused the password");
    assert.equal(await fact(second.page, "Summaries").textContent(), "1 day waiting");
  });

  if (!canMount) t.diagnostic("skipped: a full disk needs root, to mount a small one");
  else {
    await step("a full disk is named", async () => {
      await apache.kill();
      await writeFile(file("study.htpasswd"), logins);
      await apache.start({ full: true });
      await send(second.page);
      await sees(second.page, "The server's disk is full");
      assert.equal(await fact(second.page, "Summaries").textContent(), "1 day waiting");
      await apache.makeRoom();
    });
  }
  await writeFile(file("study.htpasswd"), logins);
  await send(second.page);
  assert.equal(await fact(second.page, "Raw data").first().textContent(), "All sent and verified");

  await step("one participant cannot read or change another", async () => {
    const [code, password] = invitations[0];
    const status = async (method, target, headers = {}) => {
      const Authorization = `Basic ${btoa(`${code}:${password}`)}`;
      return (await fetch(apache.address + target, { method, headers: { Authorization, ...headers } })).status;
    };
    const [own, other] = await Promise.all(["P0001", "P0002"].map(async (code) => `${code}/${(await readdir(file(`data/${code}`))).find((name) => name.startsWith("status"))}`));
    assert.equal(await status("GET", own), 200);
    const refused = [["GET", other], ["PUT", other], ["PROPFIND", "P0002/"], ["PROPFIND", "P0002"], ["PROPFIND", ""], ["PUT", "public-key"]];
    for (const [method, target] of refused) assert.equal(await status(method, target, { Depth: "1" }), 403, `${method} ${target}`);
    for (const method of ["COPY", "MOVE", "DELETE"]) assert.equal(await status(method, own, { Destination: apache.address + other }), 405);
    assert.equal((await fetch(apache.address + other)).status, 401);
  });

  await step("the grid leads to hours, swaps and labels", async () => {
    await link(desk, "Back").click();
    await desk.getByRole("row", { name: /P0002.*0\.0$/ }).waitFor();
    await desk.getByRole("row", { name: /P0003 Not joined/ }).waitFor();
    await desk.locator(".task").waitFor({ state: "detached" });
    await assertAccessible(desk, "study-grid");
    await desk.getByRole("row", { name: /P0001/ }).getByRole("link").last().click();
    for (const text of ["Sensors swapped", "Doing: Gardening", "Delivered", /^\d+ \(\d+–\d+\)$/]) await sees(desk, text);
    await assertAccessible(desk, "study-participant");
    await button(desk, "Previous day").click();
    await sees(desk, "Nothing has been sent for this day.");
  });

  await step("the grid keeps its filter, and Manage writes to everyone", async () => {
    await link(desk, "Back").click();
    await desk.getByLabel("Show").selectOption({ label: "Not joined (1)" });
    await link(desk, "Manage").click();
    await desk.getByLabel("Message").fill("Thank you all");
    await assertAccessible(desk, "study-manage");
    await desk.getByLabel("Message").press("Enter");
    await until(async () => (await desk.getByLabel("Message").inputValue()) === "");
    await send(second.page);
    await sees(second.page, "From your study: Thank you all");
    await link(desk, "Back").click();
    await sees(desk, "1–1 of 1");
    await desk.getByLabel("Show").selectOption({ label: "Everyone (3)" });
    await link(desk, "Manage").click();
  });

  await step("every stored sample reaches Parquet once, and none from the demo", async () => {
    await run(path.join(ROOT, "target/debug/tactus"), ["study", "pull", file("study.key"), file("out")]);
    const rows = JSON.parse((await run("python3", ["-c", READ_SAMPLES, file("out")])).stdout);
    assert.deepEqual(rows.map(([code]) => code), ["P0001", "P0002"]);
    for (const [index, [, lastUs, rates]] of rows.entries()) {
      const entries = await storedEntries([first, second][index].page);
      const { duration_s } = entries.find((entry) => entry.origin === "wearable" && entry.state === "ready");
      assert.deepEqual(rates, rates.map((_, packet) => 60 + (packet % 100)));
      assert(Math.abs(lastUs / 1e6 - duration_s) < 0.01, `${lastUs} µs of ${duration_s} s`);
    }
  });

  await step("a deleted recording is withdrawn from the server and from the tables", async () => {
    const { page } = second;
    const { id } = (await storedEntries(page)).find((entry) => entry.origin === "wearable");
    await navigate(page, `history/${id}`);
    await (await tool(page, "Delete")).click();
    await until(async () => (await storedEntries(page)).every((entry) => entry.id !== id));
    await navigate(page, "study");
    await send(page);
    await run(path.join(ROOT, "target/debug/tactus"), ["study", "pull", file("study.key"), file("out")]);
    const rows = JSON.parse((await run("python3", ["-c", READ_SAMPLES, file("out")])).stdout);
    const withHours = "import duckdb, sys\nprint(*{row[-1] for row in duckdb.read_parquet(sys.argv[1] + '/hours/*/*/*.parquet', hive_partitioning=True).select('participant').fetchall()})";
    assert.deepEqual([rows.map(([code]) => code), (await run("python3", ["-c", withHours, file("out")])).stdout.trim()], [["P0001"], "P0001"]);
  });

  await step("verified raw data can be freed, and a wearer can leave", async () => {
    const { page } = first;
    await button(page, "Free space").click();
    await button(page.getByRole("dialog"), "Free space").click();
    await sees(page, "Recordings freed: 1");
    assert((await storedEntries(page)).some((entry) => entry.samples_dropped));

    await button(page, "Leave the study").click();
    await button(page.getByRole("dialog"), "Leave").click();
    await sees(page, "the coordinator has been told");
    await link(desk, "Back").click();
    await desk.getByRole("row", { name: /P0001 Left/ }).waitFor();
  });
});
