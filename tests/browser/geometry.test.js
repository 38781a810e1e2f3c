// Tests the map's arithmetic in web/assets/geometry.js. It runs in Node alone, with no browser and no server.
import assert from "node:assert/strict";
import { test } from "node:test";
import { View, around, latitudeAt, longitudeAt, parseBoxes } from "../../web/assets/geometry.js";
import { rectangleOf, worldX, worldY } from "../../web/assets/geometry.js";

const near = (actual, expected, within = 1e-6) =>
  assert.ok(Math.abs(actual - expected) <= within, `${actual} is not ${expected}`);
const newView = () => Object.assign(new View(), { width: 600, height: 400 });

/** Checks a property of many random cases, the same ones in every run. */
function property(name, check) {
  test(name, () => {
    let seed = 2709;
    const between = (min, max) => min + ((seed = (seed * 48271) % 2147483647) / 2147483647) * (max - min);
    function box() {
      const [west, south] = [between(-180, 180), between(-70, 50)];
      return [west, south, ((west + between(0.5, 150) + 180) % 360) - 180, south + between(0.5, 20)];
    }
    for (let round = 0; round < 2000; round++) check({ between, box });
  });
}

test("boxes are read from text, and what is no box is left out", () => {
  assert.deepEqual(parseBoxes("1,2,3,4 170， -5, -170,5"), [[1, 2, 3, 4], [170, -5, -170, 5]]);
  for (const text of [null, "", "1,2,3", "1,2,3,x", "1,,3,4", ",,,"]) assert.deepEqual(parseBoxes(text), [], `${text}`);
});

test("the projection is Web Mercator, and the poles are its edges", () => {
  assert.deepEqual([worldX(-180), worldX(0), worldY(0)], [0, 0.5, 0.5]);
  near(worldY(66.51326), 0.25);
  near(worldY(90), 0, 1e-5);
  assert.deepEqual([latitudeAt(0), latitudeAt(1)], [90, -90]);
});

test("boxes on both sides of the 180th meridian are surrounded the short way", () => {
  const [left, , right] = around([[170, 0, 175, 5], [-175, 0, -170, 5]]);
  near(longitudeAt(left), 170);
  near(right - left, 20 / 360);
});

test("a view of the whole world is a box of all longitudes, wherever its centre is", () => {
  const view = newView();
  view.pan(123, 0);
  const [west, , east] = view.box();
  assert.deepEqual([west, east], [-180, 180]);
});

property("a fitted box is drawn once, whole, and reads back as itself", ({ box }) => {
  const [view, given] = [newView(), box()];
  view.fit(rectangleOf(given), 0.6);
  const places = view.place(rectangleOf(given));
  assert.equal(places.length, 1, `${given}`);
  const [x, y, width, height] = places[0];
  assert.ok(x >= 0 && y >= 0 && x + width <= view.width && y + height <= view.height, `${given}`);
  view.box(view.between(x, y, x + width, y + height)).forEach((side, at) => near(side, given[at], 0.051));
});

property("the rectangle around some boxes holds them all", ({ between, box }) => {
  const boxes = Array.from({ length: between(1, 6) }, box);
  const [left, top, right, bottom] = around(boxes);
  for (const [west, north, east, south] of boxes.map(rectangleOf)) {
    const isHeld = [-1, 0, 1].some((lap) => west + lap >= left - 1e-9 && east + lap <= right + 1e-9);
    assert.ok((isHeld || right - left === 1) && north >= top && south <= bottom, boxes.join(" "));
  }
});

property("zooming in keeps the place under the pointer", ({ between, box }) => {
  const [view, x, y] = [newView(), between(0, 600), between(0, 400)];
  view.fit(rectangleOf(box()), 0.6);
  const before = view.between(x, y, x, y);
  view.zoom(between(1, 4), x, y);
  const after = view.between(x, y, x, y);
  near(longitudeAt(after[0]), longitudeAt(before[0]));
  near(after[1], before[1]);
});
