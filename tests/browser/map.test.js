// Tests the map on the demo catalogue: drawing and following a box, the heat grid, and the boxes of hits. What is
// drawn is checked by reading the pixels of the canvas.
import assert from "node:assert/strict";
import { ask, becomes, catalogue, drag, eventually, follow, navigate, parameter } from "./support.js";
import { submit, thereAndBack, titles, total } from "./support.js";

const test = catalogue();
const PACIFIC = "中太平洋海山分布图";
const searchedBox = (page) => parameter(page, "bbox").split(",").map(Number);
const mapIsReady = (page) => page.waitForSelector(".map[data-cells]");

/**
 * How far left and right the map is painted in a named colour of the stylesheet, at any opacity, as shares of its
 * width. Null if that colour is nowhere.
 */
function painted(page, name) {
  return page.locator(".map canvas").evaluate((canvas, name) => {
    const { width, height } = canvas;
    const pen = new OffscreenCanvas(width, height).getContext("2d");
    pen.fillStyle = getComputedStyle(canvas).getPropertyValue(`--${name}`);
    const colour = pen.fillStyle.match(/\w\w/g).map((hex) => parseInt(hex, 16));
    pen.drawImage(canvas, 0, 0);
    const { data } = pen.getImageData(0, 0, width, height);
    let [left, right] = [width, -1];
    for (let at = 0; at < width * height; at++) {
      const differs = colour.some((part, channel) => Math.abs(data[at * 4 + channel] - part) > 5);
      if (differs || data[at * 4 + 3] < 40) continue;
      [left, right] = [Math.min(left, at % width), Math.max(right, at % width)];
    }
    return right < 0 ? null : { left: left / width, right: right / width };
  }, name);
}

const shows = (page, name) => eventually(async () => (await painted(page, name)) ?? assert.fail(`no ${name} is drawn`));

async function drawBox(page, from = [0.45, 0.35], to = [0.6, 0.55]) {
  await mapIsReady(page);
  await page.click("[data-action=draw]");
  await navigate(page, () => drag(page, ".map canvas", from, to));
}

/** Checks that the page lists the same results as the API gives for the page's address. */
async function assertAgreesWithApi(page) {
  const answer = await ask(page);
  assert.equal(await total(page), answer.total);
  assert.equal((await titles(page))[0], answer.hits[0]?.title);
}

test("drawing a box searches it, and the box stays where it was drawn", "/?kind=map", async (page) => {
  const all = await total(page);
  await thereAndBack(page, async () => {
    await drawBox(page);
    await assertAgreesWithApi(page);
    assert.ok((await total(page)) > 0 && (await total(page)) < all);
    assert.equal(parameter(page, "kind"), "map");
    const { left, right } = await shows(page, "ink");
    assert.ok(Math.abs(left - 0.45) < 0.02 && Math.abs(right - 0.6) < 0.02, `drawn from ${left} to ${right}`);
  });
});

test("going back from a box works after a skip link too", "/?kind=map#list", async (page) => {
  await thereAndBack(page, () => drawBox(page));
});

test("a box drawn on the home page leads to results", "/", async (page) => {
  await thereAndBack(page, async () => {
    await drawBox(page);
    await assertAgreesWithApi(page);
  });
});

test("the three relations find different maps", "/?kind=map&bbox=120.5,42,129,50&sort=id", async (page) => {
  const [country, basin, plain] = ["中国大地构造纲要图", "松辽盆地油气田分布图", "大兴安岭北段地质图"];
  const found = async () => (await titles(page)).filter((title) => [country, basin, plain].includes(title));
  assert.deepEqual(await found(), [country, plain, basin]);
  for (const [relation, expected] of Object.entries({ within: basin, contains: country })) {
    await mapIsReady(page);
    await thereAndBack(page, async () => {
      await navigate(page, () => page.selectOption("[name=relation]", relation));
      assert.deepEqual(await found(), [expected]);
    });
  }
});

test("the search follows the map, as one step of history", "/?kind=map", async (page) => {
  await mapIsReady(page);
  await thereAndBack(page, async () => {
    await navigate(page, () => page.click("[name=follow]"));
    const [before, [, south, , north]] = [await total(page), searchedBox(page)];
    for (const key of "+++") await navigate(page, () => page.press(".map canvas", key));
    const zoomed = searchedBox(page);
    assert.ok(zoomed[1] > south && zoomed[3] < north && (await total(page)) < before);
    await navigate(page, () => drag(page, ".map canvas", [0.7, 0.5], [0.4, 0.5]));
    assert.ok(searchedBox(page)[0] > zoomed[0], "dragging to the left goes east");
    await assertAgreesWithApi(page);
  });
});

test("the heat grid shows all the matches, on any page of them", "/?kind=map", async (page) => {
  async function heat(address) {
    await page.goto(address);
    await mapIsReady(page);
    await shows(page, "land");
    return Number(await page.getAttribute(".map", "data-cells"));
  }
  const cells = await heat("/?kind=map");
  await shows(page, "accent");
  assert.ok(cells > 20);
  assert.equal(await heat("/?kind=map&page=4"), cells);
  assert.equal(await heat("/?kind=map&map=1&from=1400&to=1401"), 0);
  assert.equal(await painted(page, "accent"), null);
});

test("pointing at a hit, or tabbing to it, shows its footprint", "/?kind=map", async (page) => {
  await mapIsReady(page);
  await page.hover(".hits li:has-text('中国大地构造纲要图')");
  const country = await shows(page, "link");
  await page.hover(".map canvas");
  await becomes(() => painted(page, "link"), null);
  await page.locator(".hits a:text-is('松辽盆地油气田分布图')").evaluate((link) => link.focus({ preventScroll: true }));
  const basin = await shows(page, "link");
  assert.ok(basin.left > (country.left + country.right) / 2 && basin.right < country.right);
});

test("a box across the 180th meridian is typed, drawn and shown in one piece", "/?kind=map", async (page) => {
  const assertCentred = ({ left, right }) =>
    assert.ok(left > 0.1 && Math.abs(left + right - 1) < 0.03, `drawn from ${left} to ${right}`);
  await submit(page, "[name=bbox]", "170,8,-170,20");
  assert.deepEqual(await titles(page), [PACIFIC]);
  assertCentred(await shows(page, "ink"));
  await thereAndBack(page, async () => {
    await drawBox(page, [0.4, 0.4], [0.6, 0.6]);
    const [west, , east] = searchedBox(page);
    assert.ok(west > 170 && east < -170, parameter(page, "bbox"));
    assert.deepEqual(await titles(page), [PACIFIC]);
  });
  await follow(page, ".hits h2 a");
  assertCentred(await shows(page, "link"));
});

test("the map is repainted when the colour scheme changes", "/records/T9000001", async (page) => {
  await mapIsReady(page);
  await shows(page, "land");
  await page.emulateMedia({ colorScheme: "dark" });
  await shows(page, "link");
  await shows(page, "land");
});
