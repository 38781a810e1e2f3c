// Takes an untidy workbook of invented records through the workbench, from dropping it to the public site. The tests
// share one page and must run in order, since each builds on the one before.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { LANTAI, audit, becomes, launchChromium, texts } from "./support.js";
import { workbook } from "./workbook.js";

const HEADERS = "序号|档 号|文件题名|栏三|形成时间|密级|经手情况|类";
// The marks under 类 mean nothing to Lantai. Their keeper knows that 丑 is not for the public.
const ROWS = [
  "1|M012-01-001|关于减轻茶叶税率的布告|澜江关监督公署|民国3年11月3日||王某代收|子",
  "2|M012-01-002|疏浚澜江河道的训令|同上|1915.4.2|公开|李某转交|子",
  "",
  "3|M012-01-003|缉私线人名册|澜江关缉私队|1916年|机密||子",
  "4|M012-01-004|茶商请求缓征的呈文|澜江茶业公会|1917年13月|待定||寅",
  "5|M012-01-005|查抄私宅的清单|澜江关缉私队|1918年|||丑",
];
const list = (rows) => workbook({ 说明: ["本表由档案室整理"], 卷内目录: ["澜江关档案卷内文件目录", "", HEADERS, ...rows] });
const COMMENT = "# 本馆的设置，请勿删除";

let folder, workbench, browser, page, site;
const faults = [];
const settings = () => readFileSync(join(folder, "lantai.toml"), "utf8");
const lantai = (...command) => JSON.parse(execFileSync(LANTAI, [...command, "--json"], { cwd: folder, stdio: "pipe" }));
const published = async () => (await (await fetch(`${site}api/search?sort=id`)).json()).hits;

/**
 * Waits until the page has loaded and shows no progress bar. Both are checked at once inside the page, because a count
 * of progress bars alone would also be 0 in the middle of a reload.
 */
async function untilIdle() {
  await page.waitForFunction(() => document.readyState === "complete" && !document.querySelector("#working, #uploading:not([hidden])"));
  await page.waitForLoadState();
}

/** Presses something, and waits until the page that follows has stopped working. */
async function press(locator) {
  await Promise.all([page.waitForEvent("load"), locator.click()]);
  await untilIdle();
}

const go = (name) => press(page.locator(".stages a", { hasText: name }));
const button = (name, within = page) => within.getByRole("button", { name, exact: true });
const changes = async () => (await texts(page, "#changes .count")).map(Number);

/** Audits the page, and saves a screenshot under this name if SCREENSHOTS names a folder. */
async function look(name) {
  await page.waitForLoadState();
  await audit(page);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
}

async function drop(name, bytes) {
  const dataTransfer = await page.evaluateHandle(([name, bytes]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, [name, [...bytes]]);
  await Promise.all([page.waitForEvent("load"), page.dispatchEvent("#drop", "drop", { dataTransfer })]);
  await untilIdle();
}

before(async () => {
  folder = mkdtempSync(join(tmpdir(), "lantai 工作台 "));
  writeFileSync(join(folder, "lantai.toml"), `${COMMENT}\n[workbench]\nsite = "127.0.0.1:0"\n`);
  workbench = spawn(LANTAI, ["workbench", "--no-browser"], { cwd: folder, stdio: ["ignore", "pipe", "ignore"] });
  const [address] = await once(createInterface({ input: workbench.stdout }), "line");
  browser = await launchChromium();
  page = await browser.newPage({ locale: "zh-CN", timezoneId: "Asia/Shanghai" });
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  await page.goto(address);
});

after(async () => {
  await browser?.close();
  if (workbench?.kill()) await once(workbench, "exit");
  rmSync(folder, { recursive: true });
});

test("a dropped workbook is read and counted", async () => {
  await look("empty");
  await drop("卷内 目录.xlsx", list(ROWS));
  await becomes(() => texts(page, ".tally dd"), ["5", "0", "5", "3", "1", "0"]);
  await look("files");
});

test("a column is corrected, and another made private", async () => {
  await go("核对各列");
  await look("columns-as-read");
  for (const [header, label] of [["栏三", "责任者"], ["经手情况", "不公开此列"]]) {
    const row = page.locator("tbody tr", { has: page.getByRole("rowheader", { name: header }) });
    await row.locator("select").selectOption({ label });
    await press(button("保存", row));
    assert.match(await row.textContent(), /由您指定/);
  }
  await look("columns");
});

test("a template is given to a table, refused for a private column, and removed", async () => {
  const formulas = page.locator(".formulas").first();
  const give = async (template) => {
    await formulas.evaluate((details) => details.setAttribute("open", ""));
    await formulas.locator("select").selectOption({ label: "题名" });
    await formulas.locator("textarea").fill(template);
    await press(button("保存", formulas));
  };
  await give("{经手情况}");
  assert.match(await page.locator("main").textContent(), /模板只能使用公开的列/);
  await look("columns-with-refused-template");
  await press(button("删除", formulas));
  await give("{文件题名}（抄件）");
  assert.match((await texts(page, ".entries li"))[0], /（抄件）/);
  await look("columns-with-template");
  await press(button("删除", formulas));
  assert.doesNotMatch(await page.locator(".entries").textContent(), /抄件/);
});

test("the keeper is asked what the public may see, and ticks values with their titles in view", async () => {
  await go("公开范围");
  await page.getByText("部分可以…").click();
  const column = page.locator(".answer details", { has: page.locator("summary strong", { hasText: /^类$/ }) });
  await column.locator("summary").click();
  assert.match(await column.locator("li", { hasText: "丑" }).innerText(), /1\s+查抄私宅的清单/);
  await column.getByLabel("子").check();
  await column.getByLabel("寅").check();
  await look("clearance");
  await press(button("只公开勾选的", column));
  assert.match(await page.textContent(".file .facts"), /已放行 4/);
});

test("a doubtful marking is decided with its record in view", async () => {
  await go("不公开的记录");
  assert.match(await page.textContent("#doubts"), /密级 = 待定[^]*茶商请求缓征的呈文/);
  assert.match(await page.textContent("#closed"), /密级 = 机密[^]*缉私线人名册/);
  await look("withheld");
  await press(button("定为开放", page.locator("#doubts")));
  assert.equal(await page.locator("#doubts").count(), 0);
  assert.match(await page.textContent("#settled"), /密级[^]*卷内 目录/);
});

test("findings are listed by row, and the report is a workbook", async () => {
  await go("质量检查");
  assert.match(await page.locator("#findings tr", { hasText: "1917年13月" }).innerText(), /\t8\t/);
  await look("check");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#report")]);
  assert.equal(readFileSync(await download.path(), "latin1").slice(0, 2), "PK");
});

test("the site gets a name, a reading room and a logo", async () => {
  await go("网站信息");
  await page.fill("[name=name]", "澜江市档案馆");
  await page.fill("[name=holder]", "二楼查阅室");
  await press(button("保存"));
  const buffer = readFileSync("web/assets/icon.svg");
  await page.setInputFiles("input[type=file]", { name: "馆徽.svg", mimeType: "image/svg+xml", buffer });
  await page.waitForSelector("#logo");
  await look("site");
});

test("the preview is the real site, and nothing is public yet", async () => {
  await go("预览和发布");
  assert.deepEqual(await changes(), [0, 3, 0, 0, 0]);
  await press(page.locator("#preview"));
  await page.fill("[name=q]", "澜江");
  await Promise.all([page.waitForEvent("load"), page.press("[name=q]", "Enter")]);
  assert.equal((await texts(page, ".hits h2")).length, 3);
  await look("preview");
  await press(page.locator(".hits h2 a").first());
  assert.match(await page.textContent("main"), /二楼查阅室/);
  await press(page.locator(".staff a"));
  assert.throws(() => lantai("status"));
});

test("publishing gives the public site, and the nightly command the same catalogue", async () => {
  await press(page.locator("#publish"));
  site = await page.getAttribute("#site", "href");
  await look("live");
  const inShanghai = new Date(Date.parse(lantai("status").built) + 8 * 3600_000).toISOString().slice(11, 16);
  assert.ok((await page.textContent("time")).endsWith(inShanghai));
  const hits = await published();
  assert.deepEqual(hits.map((hit) => hit.creators[0]), ["澜江关监督公署", "澜江关监督公署", "澜江茶业公会"]);
  assert.doesNotMatch(await (await fetch(`${site}api/export?format=csv`)).text(), /线人|王某|查抄/);
  assert.match(await (await fetch(site)).text(), /澜江市档案馆/);
  assert.ok(settings().startsWith(COMMENT), settings());
  lantai("index", "--index", "nightly");
  assert.deepEqual(lantai("search", "--sort", "id", "--index", "nightly").hits, hits);
});

test("a new version shows each kind of change, and can be rolled back", async () => {
  await go("目录文件");
  const [first, second, , closed] = ROWS;
  await drop("卷内 目录.xlsx", list([first.replace("布告", "告示"), second.replace("公开", "秘密"), closed.replace("机密", "已解密")]));
  mkdirSync(join(folder, "续编"));
  writeFileSync(join(folder, "续编", "新.csv"), "档号,题名\nM012-02-001,重修码头的估价单");
  await Promise.all([page.waitForEvent("load"), page.setInputFiles("[webkitdirectory]", join(folder, "续编"))]);
  await untilIdle();
  assert.match(await page.textContent("#files"), /续编\/新\.csv/);
  await go("公开范围");
  await page.locator("#many summary").click();
  await page.locator("#many").getByLabel("新.csv").check();
  await look("clearance-of-many");
  await press(button("所选文件全部可以"));
  await go("预览和发布");
  assert.deepEqual(await changes(), [1, 1, 1, 1, 1]);
  await page.check("[name=accepts_reopening]");
  await look("publish");
  await press(page.locator("#publish"));
  const ids = async () => (await published()).map((hit) => hit.id.slice(5));
  await becomes(ids, ["01-001", "01-003", "02-001"]);
  await press(button("退回"));
  await becomes(ids, ["01-001", "01-004"]);
  await page.fill("[name=code]", "m012-01-004");
  await press(button("撤下"));
  await becomes(ids, ["01-001"]);
});

test("every page is in English too, and none has had a fault", async () => {
  await press(page.locator("#language"));
  for (const name of await texts(page, ".stages a")) {
    await go(new RegExp(`^${name}$`));
    assert.equal(await page.textContent("h1"), name);
    assert.doesNotMatch((await texts(page, ".stages, button, thead, dt")).join(""), /\p{Script=Han}/u);
  }
  await look("english");
  assert.deepEqual(faults, []);
});
