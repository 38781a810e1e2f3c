// Tests moving through the tree of an invented fonds, one of whose files has 13,000 items.
import assert from "node:assert/strict";
import { audit, catalogue, follow, heading, submit, texts, thereAndBack, titles, total } from "./support.js";

const LETTERS = 13_000;
const numbers = (first, count) => Array.from({ length: count }, (_, at) => first + at);

// The codes have no leading zeros and the rows are reversed. So sorting them as text, or keeping the order of the file,
// would both give the wrong order.
const test = catalogue(() => ({
  "records.csv": [
    "档号,著录层级,题名,日期",
    "A1,全宗,河务局档案,1950",
    "A1-1,案卷,往来信函,1950",
    "A1-2,案卷,堤工报告,1951",
    ...["春汛", "夏汛", "秋汛"].map((flood, at) => `A1-2-${at + 1},文件,${flood}抢险报告,1951`),
    "A1-3,案卷,抢险经费,1952",
    ...numbers(1, LETTERS).map((number) => `A1-1-${number},文件,第${number}号信,1950`).reverse(),
  ].join("\n"),
}));

async function assertLetters(page, first) {
  assert.deepEqual(await texts(page, ".contents a"), numbers(first, 50).map((number) => `第${number}号信`));
}

test("the tree leads down, sideways and up", "/records/A1", async (page) => {
  assert.deepEqual(await texts(page, ".contents a"), ["往来信函", "堤工报告", "抢险经费"]);
  await thereAndBack(page, () => follow(page, ".contents a"));
  await follow(page, ".contents a:text-is('堤工报告')");
  await follow(page, ".contents a");
  assert.deepEqual(await texts(page, "article .crumbs a"), ["河务局档案", "堤工报告"]);
  await thereAndBack(page, async () => {
    await follow(page, ".tree a:has-text('秋汛')");
    assert.match(await page.textContent(".tree [aria-current]"), /秋汛/);
  });
  await follow(page, "article .crumbs a");
  assert.equal(await heading(page), "河务局档案");
});

test("previous and next stop at the ends of a file", "/records/A1-2-2", async (page) => {
  for (const [way, title] of Object.entries({ prev: "春汛抢险报告", next: "秋汛抢险报告" })) {
    await thereAndBack(page, async () => {
      await follow(page, `.steps [rel=${way}]`);
      assert.equal(await heading(page), title);
      assert.equal(await page.locator(`.steps [rel=${way}]`).count(), 0);
    });
  }
});

test("a search within a file leaves out the rest of the fonds", "/records/A1-2", async (page) => {
  await thereAndBack(page, () => submit(page, "#within-words", "抢险"));
  await submit(page, "#within-words", "抢险");
  assert.equal(await total(page), 3);
  await follow(page, ".chips a:has-text('堤工报告')");
  assert.ok((await titles(page)).includes("抢险经费"));
});

test("13,000 children are paged in the order of their codes", "/records/A1-1", async (page) => {
  await assertLetters(page, 1);
  await thereAndBack(page, async () => {
    await follow(page, "#contents a:text-is('下一页')");
    await assertLetters(page, 51);
  });
  await follow(page, "#contents a:text-is('末页')");
  await assertLetters(page, LETTERS - 49);
  await follow(page, "#contents a:text-is('上一页')");
  await assertLetters(page, LETTERS - 99);
  assert.match(await page.textContent("#contents h2"), /12,901–12,950 \/ 13,000/);
  await audit(page);
  await follow(page, "#contents a:text-is('首页')");
  await assertLetters(page, 1);
});

test("from deep in a long file, the tree leads on to later records", "/records/A1-1-9999", async (page) => {
  assert.match(await page.textContent(".steps [rel=next]"), /第10000号信/);
  await thereAndBack(page, async () => {
    await follow(page, ".tree a:has-text('之后还有')");
    await assertLetters(page, 10_005);
  });
});
