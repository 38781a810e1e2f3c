// Tests searching the demo catalogue as a reader does: suggestions, facets, sorting, the timeline, browsing and the
// language, and also with only the keyboard and without scripts.
import assert from "node:assert/strict";
import { PHONE, ask, audit, becomes, catalogue, drag, follow, heading, navigate, numberIn } from "./support.js";
import { parameter, submit, texts, thereAndBack, titles, total } from "./support.js";

const test = catalogue();
const BOX = "input[data-suggest]";

/** Follows a link that shows a count, and checks that the next page has that many results. */
async function followCounted(page, selector) {
  const promised = numberIn(await page.locator(selector).first().locator(".note").textContent());
  await follow(page, selector);
  assert.equal(await total(page), promised);
}

test("a search marks its words, in either script", "/", async (page) => {
  await thereAndBack(page, async () => {
    await submit(page, BOX, "赈务");
    assert.ok((await titles(page)).includes("河工與賑務"));
    assert.ok((await texts(page, ".hits h2 mark")).includes("賑務"));
    assert.equal(await page.inputValue(BOX), "赈务");
  });
});

test("an empty result offers a way on", "/?q=水利&from=1400&to=1401", async (page) => {
  assert.equal(await total(page), 0);
  await follow(page, ".nothing a");
  assert.ok((await titles(page)).includes("水利与防汛"));
});

test("suggestions are chosen and dismissed by keyboard", "/", async (page) => {
  await page.locator(BOX).fill("shui");
  await page.getByRole("option", { name: "水利", exact: true }).waitFor();
  const options = await texts(page, "#suggestions li");
  await page.keyboard.press("ArrowUp");
  assert.equal(await page.inputValue(BOX), options.at(-1));
  await page.keyboard.press("Escape");
  assert.equal(await page.inputValue(BOX), "shui");
  assert.equal(await page.getAttribute(BOX, "aria-expanded"), "false");

  await page.keyboard.press("ArrowDown");
  await becomes(() => texts(page, "#suggestions li"), options);
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  assert.equal(await page.textContent(`#${await page.getAttribute(BOX, "aria-activedescendant")}`), options[1]);
  await thereAndBack(page, async () => {
    await navigate(page, () => page.keyboard.press("Enter"));
    assert.equal(parameter(page, "q"), options[1]);
    assert.ok((await total(page)) > 0);
  });
});

test("open suggestions are accessible, and can be clicked", "/advanced", async (page) => {
  await page.fill(BOX, "水");
  const option = page.locator("#suggestions li").first();
  const text = await option.textContent();
  await page.keyboard.press("ArrowDown");
  await audit(page);
  await navigate(page, () => option.click());
  assert.equal(parameter(page, "q"), text);
});

test("facets narrow a search and chips widen it again", "/?q=水利", async (page) => {
  const all = await total(page);
  await thereAndBack(page, () => followCounted(page, "#facet-period a"));
  await followCounted(page, "#facet-kind a:has-text('档案')");
  const archives = await total(page);
  assert.ok(archives < all);
  await followCounted(page, "#facet-level a:has-text('案卷')");
  await thereAndBack(page, async () => {
    await follow(page, ".chips a:has-text('案卷')");
    assert.equal(await total(page), archives);
  });
  await follow(page, ".chips .clear a");
  assert.equal(await total(page), all);
  await page.click("#facet-subject summary");
  await followCounted(page, "#facet-subject details a");
});

test("on a phone the facets unfold", "/?q=水利", async (page) => {
  assert.equal(await page.isVisible("#facet-kind"), false);
  await page.click("label[for=shows-filters]");
  await followCounted(page, "#facet-kind a");
}, { viewport: PHONE });

test("the class tree leads down and up", "/", async (page) => {
  await followCounted(page, "#facet-clc a:has-text('天文学、地球科学')");
  const all = await total(page);
  await thereAndBack(page, () => followCounted(page, "#facet-class a.counted"));
  await followCounted(page, "#facet-class a.counted");
  assert.match(parameter(page, "class"), /^clc:P./);
  await follow(page, "#facet-class .trail a:has-text('天文学、地球科学')");
  assert.equal(await total(page), all);
});

test("results are sorted and paged", "/?kind=book", async (page) => {
  const years = async () => (await texts(page, ".hits .facts")).flatMap((facts) => facts.match(/\d{4}(?=年)/) ?? []);
  await thereAndBack(page, async () => {
    await follow(page, ".toolbar a:text-is('最早')");
    assert.deepEqual(await years(), (await years()).sort());
  });
  await follow(page, ".toolbar a:text-is('最新')");
  const [count, seen] = [(await titles(page)).length, await years()];
  await thereAndBack(page, async () => {
    await follow(page, ".paging [rel=next]");
    assert.equal(await page.textContent(".paging [aria-current]"), "2");
    assert.equal(count + (await titles(page)).length, await total(page));
    seen.push(...(await years()));
  });
  assert.ok(seen.length > count);
  assert.deepEqual(seen, seen.toSorted().reverse());
});

test("dragging across the timeline chooses years", "/?q=水利", async (page) => {
  const all = await total(page);
  const { first, end } = await page.locator(".timeline svg").evaluate((chart) => ({ ...chart.dataset }));
  const at = (year) => [(year + 0.5 - first) / (end - first), 0.5];
  await thereAndBack(page, async () => {
    await navigate(page, () => drag(page, ".timeline svg", at(1949), at(1912)));
    assert.deepEqual(["q", "from", "to"].map((name) => parameter(page, name)), ["水利", "1912", "1949"]);
    assert.ok((await titles(page)).includes("春耕与水利文件"));
    assert.ok((await total(page)) < all);
  });
});

test("years can be typed", "/?q=水利", async (page) => {
  await thereAndBack(page, async () => {
    await page.fill(".timeline [name=from]", "2009");
    await submit(page, ".timeline [name=to]", "2014");
    assert.deepEqual((await titles(page)).sort(), ["堤垸与宗族", "堤防隐患探测技术导则"]);
    assert.match(await page.textContent(".chips"), /2009.*2014/);
  });
});

test("the advanced form builds a fielded query", "/advanced", async (page) => {
  await page.fill("#box-title", "水利");
  await page.fill("#box-none", "防汛");
  await page.selectOption("#box-kind", "archive");
  await thereAndBack(page, async () => {
    await follow(page, ".advanced button");
    assert.match(await page.inputValue(BOX), /-防汛 (title|题名):水利/);
    assert.deepEqual(await titles(page), ["春耕与水利文件"]);
  });
  assert.equal(await page.inputValue("#box-title"), "水利");
});

test("subjects and creators run from A to Z by pinyin", "/", async (page) => {
  await follow(page, "header a:text-is('主题')");
  await thereAndBack(page, async () => {
    await follow(page, ".letters a:text-is('S')");
    const listed = await texts(page, ".headings a > :first-child");
    const known = ["山东", "上海", "石油", "水利"];
    assert.deepEqual(listed.filter((text) => known.includes(text)), known);
  });
  await follow(page, "header a:text-is('责任者')");
  await follow(page, ".letters a:text-is('L')");
  await thereAndBack(page, () => followCounted(page, ".headings a:has-text('澜江')"));
});

test("one click turns to English, which then stays", "/?q=水利", async (page) => {
  const found = await titles(page);
  await follow(page, "#language");
  assert.equal(await heading(page), `${(await ask(page)).total} records`);
  assert.deepEqual(await titles(page), found);
  await follow(page, "#facet-kind a");
  await submit(page, BOX, "茶");
  await follow(page, ".hits h2 a");
  assert.equal(await page.getAttribute("html", "lang"), "en");
});

test("an English browser gets English, and can choose Chinese", "/", async (page) => {
  assert.equal(await heading(page), "Lantai demo");
  await follow(page, "#language");
  await submit(page, BOX, "水利");
  assert.match(await heading(page), /条记录/);
}, { locale: "en-GB" });

test("search, facets and records work without JavaScript", "/", async (page) => {
  assert.equal(await page.isVisible(".map"), false);
  await submit(page, BOX, "水利");
  await followCounted(page, "#facet-kind a:has-text('档案')");
  await submit(page, ".timeline [name=to]", "1949");
  assert.ok(!(await titles(page)).includes("水利与防汛"));
  await follow(page, ".hits h2 a:has-text('春耕与水利文件')");
  await follow(page, ".contents a:has-text('修复陂圳')");
  assert.equal(await heading(page), "修复陂圳开垦荒田的总结");
}, { javaScriptEnabled: false });

test("a whole journey by keyboard alone, with the focus always shown", "/", async (page) => {
  async function tabTo(selector) {
    const target = page.locator(selector).first();
    for (let presses = 0; !(await target.evaluate((element) => element.matches(":focus"))); presses++) {
      assert.ok(presses < 80, `Tab does not reach ${selector}`);
      await page.keyboard.press("Tab");
    }
    assert.notEqual(await target.evaluate((element) => getComputedStyle(element).outlineStyle), "none", selector);
  }
  async function enter(selector, text = "") {
    await tabTo(selector);
    await page.keyboard.type(text);
    await navigate(page, () => page.keyboard.press("Enter"));
  }
  await enter(BOX, "水利");
  await enter("#facet-kind a:has-text('档案')");
  await enter("#filters .skip");
  await enter(".timeline [name=to]", "1949");
  await enter("#filters .skip");
  await enter(".hits h2 a:has-text('春耕与水利文件')");
  await enter("header .skip");
  await enter(".contents a");
  await enter(".steps [rel=next]");
  assert.equal(await heading(page), "修复陂圳开垦荒田的总结");
});
