// Tests what helps a reader to research: searching by place, going from hit to hit, the reading list, the tree that
// expands in place, and the finding aid.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { PHONE, audit, becomes, catalogue, eventually, follow, heading, navigate } from "./support.js";
import { parameter, submit, texts, titles, total } from "./support.js";

const SIBLINGS = 13_000;
const items = Array.from({ length: SIBLINGS }, (_, n) => `i${n},Z1-1-${n + 1},第${n + 1}件,a,文件,1954,,`);
const test = catalogue(() => ({
  "records.csv": [
    "编号,档号,题名,上级记录,著录层级,日期,地点,坐标范围",
    "f,Z1,水利局档案,,全宗,1950-1990,,",
    "a,Z1-1,防汛卷,f,案卷,1954,洪湖,",
    "b,Z1-2 & 3,=防汛图说,f,案卷,1960,武汉,",
    'm,,西安幅,,,1980,,"108,34,109.5,35"',
    ...items,
  ].join("\n"),
  "lantai.toml": '[site]\nholder = "某档案馆"\nhours = "周一至周五"\nrequest_url = "https://example.org/ask?code={code}"',
}));

test("a place's name offers the maps that cover it", "/?q=咸阳", async (page) => {
  await follow(page, ".understood.place a");
  assert.deepEqual(await titles(page), ["西安幅"]);
  await audit(page);
});

test("the map counts records that have only a place, and goes to a name", "/?q=防汛&map=1", async (page) => {
  await page.waitForSelector(".map[data-points='2']");
  await eventually(async () => assert.ok(Number(await page.getAttribute(".map canvas", "data-towns")) > 3));
  await submit(page, "#near [name=near]", "拉萨");
  await page.waitForSelector(".map[data-points='0']");
  await navigate(page, () => page.click("[data-action=here]"));
  const [west, south, east, north] = parameter(page, "bbox").split(",").map(Number);
  assert.ok(west < 91.1 && east > 91.1 && south < 29.65 && north > 29.65);
  await submit(page, "#near [name=near]", "武汉");
  await page.waitForSelector(".map[data-cells]");
  await navigate(page, () => page.click("[data-action=here]"));
  assert.ok((await titles(page)).includes("=防汛图说"));
  await submit(page, "#near [name=near]", "子虚县");
  assert.equal(await page.textContent("#near [role=status]"), "没有这个地名");
});

test("the regions lead from a province to a county", "/?q=", async (page) => {
  for (const name of ["湖北省", "荆州市", "洪湖市"]) await follow(page, `#facet-region .counted:has-text("${name}")`);
  assert.deepEqual(new URL(page.url()).searchParams.getAll("region"), ["421083"]);
  assert.equal(await total(page), 1);
});

test("a record leads to the next hit and back to the list", "/?q=防汛", async (page) => {
  const [list, [, second]] = [page.url(), await titles(page)];
  await follow(page, ".hits h2 a");
  await becomes(() => page.inputValue("header [name=q]"), "防汛");
  await follow(page, "[data-step=next]");
  assert.equal(await heading(page), second);
  await audit(page);
  await follow(page, "[data-step=list]");
  assert.equal(page.url(), list);
});

test("a record is requested, listed, printed and exported", "/records/b", async (page) => {
  assert.equal(await page.getAttribute(".original a", "href"), "https://example.org/ask?code=Z1-2%20%26%203");
  await page.click("[data-keep]");
  await page.goto("/records/m");
  await page.click("[data-keep]");
  await follow(page, "#reading-list");
  assert.deepEqual(await texts(page, ".register a"), ["=防汛图说", "西安幅"]);
  await audit(page);
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("text=CSV")]);
  assert.match(readFileSync(await download.path(), "utf8"), /'=防汛图说/);
  await follow(page, "[data-drop=b]");
  assert.deepEqual(await texts(page, ".register a"), ["西安幅"]);
  await page.emulateMedia({ media: "print" });
  assert.ok(await page.isVisible(".slip"));
});

test("the tree opens in place, a page of siblings at a time", "/records/f", async (page) => {
  const shown = () => page.locator(".contents ol a:visible").count();
  await page.click(".switch");
  await becomes(shown, 50);
  assert.match(await page.textContent(".contents ol li"), /第1件\s+1954/);
  await page.click(".more button");
  await becomes(shown, 100);
  await audit(page);
  await page.click(".switch");
  await becomes(shown, 0);
});

test("a finding aid lists the whole fonds in order", "/finding-aid/f", async (page) => {
  const listed = await texts(page, ".register a");
  assert.equal(listed.length, SIBLINGS + 2);
  assert.deepEqual([listed[0], listed[10], listed.at(-1)], ["防汛卷", "第10件", "=防汛图说"]);
});

for (const address of ["/?q=防汛", "/?q=防汛&map=1"]) {
  const isOnFirstScreen = async (page) => {
    await page.waitForSelector("html.has-script");
    const { y, height } = await page.locator(".hits h2").first().boundingBox();
    assert.ok(y + height < PHONE.height);
  };
  test(`on a phone the first screen of ${address} holds a result`, address, isOnFirstScreen, { viewport: PHONE });
}
