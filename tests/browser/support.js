// What the browser tests share. It starts Lantai and Chromium for a file of tests, and has the helpers that drive a
// page and the checks that apply to every page. The environment variable LANTAI names the binary.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import axe from "axe-core";
import { chromium } from "playwright-core";

export const LANTAI = resolve(process.env.LANTAI ?? "target/release/lantai");
const TIMEOUT_MS = 15_000;
const DESKTOP = { width: 1280, height: 900 };
export const PHONE = { width: 390, height: 844 };

export function launchChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? paths.find(existsSync);
  assert.ok(executablePath, "Put chromium on PATH, or name it in CHROMIUM.");
  const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync"];
  return chromium.launch({ executablePath, args });
}

async function announcedOrigin(server) {
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  await once(server, "spawn");
  for await (const line of createInterface({ input: server.stdout })) {
    const origin = line.match(/http:\/\/127\.0\.0\.1:\d+/)?.[0];
    if (origin) return origin;
  }
  throw new Error(`Lantai stopped without serving. ${log}`);
}

/**
 * Serves a catalogue, and returns a function like `test` whose body is given a page opened at an address.
 * The catalogue is the demo, unless `makeFiles` returns texts by file name: `records.csv`, and any settings.
 * A test fails on any console error, and on any request to another host.
 */
export function catalogue(makeFiles) {
  let folder, server, origin, browser;

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), "lantai-browser-"));
    if (makeFiles) {
      for (const [name, text] of Object.entries(await makeFiles())) writeFileSync(join(folder, name), text);
      execFileSync(LANTAI, ["index", "records.csv"], { cwd: folder, stdio: "pipe" });
    }
    const command = [makeFiles ? "serve" : "demo", "--listen", "127.0.0.1:0"];
    server = spawn(LANTAI, command, { cwd: folder, stdio: ["ignore", "pipe", "pipe"] });
    origin = await announcedOrigin(server);
    server.stdout.resume();
    browser = await launchChromium();
  });

  after(async () => {
    await browser?.close();
    if (server?.kill()) await once(server, "exit");
    rmSync(folder, { recursive: true });
  });

  return (name, address, body, { isExpected = () => false, ...options } = {}) =>
    test(name, async (t) => {
      const context = await browser.newContext({ baseURL: origin, locale: "zh-CN", viewport: DESKTOP, ...options });
      t.after(() => context.close());
      context.setDefaultTimeout(TIMEOUT_MS);
      const page = await context.newPage();
      const faults = [];
      page.on("pageerror", (error) => faults.push(`uncaught: ${error.message}`));
      page.on("console", (message) => message.type() === "error" && faults.push(`console: ${message.text()}`));
      page.on("request", (sent) => new URL(sent.url()).origin !== origin && faults.push(`request: ${sent.url()}`));
      await page.goto(address);
      await body(page);
      const unexpected = faults.filter((fault) => !isExpected(fault));
      assert.deepEqual(unexpected, []);
    });
}

/** Repeats a check until it passes, and returns what it returns. */
export async function eventually(check) {
  const deadline = Date.now() + TIMEOUT_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(40);
    }
  }
}

/** Waits until `read` returns the expected value. */
export const becomes = (read, expected) => eventually(async () => assert.deepEqual(await read(), expected));

/** Does something that leads to another address, and waits for that page. */
export async function navigate(page, action) {
  const from = page.url();
  await action();
  await page.waitForURL((address) => address.href !== from);
}

export const follow = (page, selector) => navigate(page, () => page.locator(selector).first().click());

export async function submit(page, selector, text) {
  await page.fill(selector, text);
  await navigate(page, () => page.press(selector, "Enter"));
}

export async function drag(page, selector, [fromX, fromY], [toX, toY]) {
  await page.locator(selector).scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  await page.mouse.move(x + fromX * width, y + fromY * height);
  await page.mouse.down();
  await page.mouse.move(x + toX * width, y + toY * height, { steps: 4 });
  await page.mouse.up();
}

export const parameter = (page, name) => new URL(page.url()).searchParams.get(name);
export const texts = (page, selector) => page.locator(selector).allTextContents();
export const heading = (page) => page.textContent("h1");
export const titles = (page) => texts(page, ".hits h2");
export const numberIn = (text) => Number(text.replace(/\D/g, ""));
export const total = async (page) => numberIn(await page.textContent("#summary strong"));

/** The API's answer to a query, by default to the one in the page's address. */
export async function ask(page, query = new URL(page.url()).search.slice(1)) {
  const reply = await page.request.get(`/api/search?${query.replace(/(^|&)(map|follow)=\w*/g, "")}`);
  assert.ok(reply.ok(), await reply.text());
  return reply.json();
}

/** What the back button must restore: the address, the listed items and the values of the filters. */
const pageState = async (page) => ({
  address: page.url(),
  listed: await texts(page, "h1, .chips li, .hits h2, .contents a, .headings a"),
  filters: await page
    .locator("header .search input, .timeline input, .area input, .area select")
    .evaluateAll((fields) => fields.map((field) => (field.type === "checkbox" ? field.checked : field.value))),
});

/** Takes some steps, then checks that one press of the back button restores the page as it was. */
export async function thereAndBack(page, steps) {
  const before = await pageState(page);
  await steps();
  assert.notEqual(page.url(), before.address);
  await page.evaluate(() => void setTimeout(() => history.back()));
  await becomes(() => pageState(page), before);
  await page.waitForLoadState();
}

/** Checks the page for overflow and for serious faults of accessibility: wide and narrow, light and dark. */
export async function audit(page) {
  const faults = [];
  await page.evaluate(axe.source);
  for (const viewport of [PHONE, DESKTOP]) {
    await page.setViewportSize(viewport);
    const excess = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
    if (excess > 0) faults.push(`${viewport.width}px: overflows by ${excess}px`);
    for (const colorScheme of ["dark", "light"]) {
      await page.emulateMedia({ colorScheme });
      const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"], preload: false }));
      for (const { id, nodes } of violations.filter(({ impact }) => ["serious", "critical"].includes(impact))) {
        faults.push(`${viewport.width}px, ${colorScheme}: ${id} at ${nodes[0].target}: ${nodes[0].failureSummary}`);
      }
    }
  }
  assert.deepEqual(faults, []);
}
