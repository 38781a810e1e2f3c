// Tests a site that its operator has set up under [site]: a name, a logo, a base path, and map tiles, which a small
// server in this file supplies.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after } from "node:test";
import { audit, becomes, catalogue, follow, heading, navigate, submit, titles } from "./support.js";

const MAGENTA = `<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">
  <rect width="256" height="256" fill="#f0f"/></svg>`;

const tilesAsked = [];
const tiles = createServer((request, reply) => {
  tilesAsked.push(request.url);
  reply.writeHead(200, { "content-type": "image/svg+xml" }).end(MAGENTA);
});
await once(tiles.listen(0, "127.0.0.1"), "listening");
after(() => tiles.close().closeAllConnections());
const tileOrigin = `http://127.0.0.1:${tiles.address().port}`;
const withTiles = { isExpected: (fault) => fault.startsWith(`request: ${tileOrigin}/`) };

const test = catalogue(() => ({
  "records.csv": readFileSync(new URL("../../schema/samples/geoscience-maps.csv", import.meta.url)),
  "logo.svg": MAGENTA,
  "lantai.toml": `[site]
    name = "云岭图库"
    base_path = "/library/maps"
    logo = "logo.svg"
    footer = "云岭地质馆 <b>版权所有</b>"
    tiles = "${tileOrigin}/{z}/{x}/{y}.svg"
    tiles_credit = "云岭测绘院"`,
}));

test("the site has the operator's name, logo and footer", "/library/maps/", async (page) => {
  assert.equal(await heading(page), "云岭图库");
  assert.equal(await page.locator(".brand img").evaluate((logo) => logo.naturalWidth), 256);
  assert.equal(await page.textContent("footer .lines"), "云岭地质馆 <b>版权所有</b>");
  await audit(page);
}, withTiles);

test("links, forms and scripts stay under the base path", "/library/maps/", async (page) => {
  async function assertNoStrays() {
    const paths = await page
      .locator("[href], [src], [action]")
      .evaluateAll((all) => all.map((element) => new URL(element.href ?? element.src ?? element.action).pathname));
    assert.deepEqual(paths.filter((path) => !path.startsWith("/library/maps/")), []);
  }
  await assertNoStrays();
  await page.fill("[data-suggest]", "松辽");
  await page.locator("#suggestions li").first().waitFor();
  await submit(page, "[data-suggest]", "松辽盆地");
  await page.waitForSelector(".map[data-cells]:not([data-cells='0'])");
  await navigate(page, () => page.click("[data-action=here]"));
  await assertNoStrays();
  await follow(page, ".hits h2 a");
  await assertNoStrays();
  await follow(page, "header a:text-is('高级检索')");
  await submit(page, "#box-title", "松辽盆地");
  assert.ok((await titles(page)).includes("松辽盆地油气田分布图"));
}, withTiles);

test("the map is drawn from the operator's tiles", "/library/maps/records/T9000004", async (page) => {
  // Tiles from another origin make the canvas unreadable, so this reads a screenshot.
  async function hasTiles() {
    const picture = await page.locator(".map canvas").screenshot();
    return page.evaluate(async (bytes) => {
      const pen = new OffscreenCanvas(1, 1).getContext("2d");
      pen.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), 0, 0, 1, 1);
      const [red, green, blue] = pen.getImageData(0, 0, 1, 1).data;
      return Math.min(red, blue) > green + 100;
    }, [...picture]);
  }
  await becomes(hasTiles, true);
  assert.equal(await page.textContent(".credit"), "云岭测绘院");
  for (const path of tilesAsked) {
    const [zoom, x, y] = path.match(/^\/(\d+)\/(\d+)\/(\d+)\.svg$/).slice(1).map(Number);
    assert.ok(x < 2 ** zoom && y < 2 ** zoom, path);
  }
}, withTiles);
