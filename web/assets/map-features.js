// Paints what the map shows between the land and the boxes: rivers, lakes, the names of towns, and points with the
// number of records at each. map-drawing.js calls these functions in order.
import { worldX, worldY } from "./geometry.js";

/** @import { View } from "./geometry.js" */
/** @typedef {[longitude: number, latitude: number, chinese: string, english: string]} Town */
/** @typedef {{longitude: number, latitude: number, count: number}} CountedPoint */

/** Rivers and towns are drawn only when the world is at least this many pixels wide, and so has room for them. */
export const MIN_SCALE_FOR_FEATURES = 1500;
/** The width and height, in pixels, that are kept free for the name of a town. */
const ROOM_FOR_NAME = [64, 30];
/** Points that are closer than this many pixels are drawn as one. */
const ROOM_FOR_POINT = 30;

/** @type {(name: string) => Promise<any>} */
const load = async (name) => (await fetch(new URL(name, import.meta.url))).json();

/**
 * @param {number[][]} lines Each is a flat list of steps east and north, from one point to the next.
 * @param {number} unit The size of a step of 1, in degrees.
 */
function pathOf(lines, unit) {
  const path = new Path2D();
  for (const steps of lines) {
    for (let [at, east, north] = [0, 0, 0]; at < steps.length; at += 2) {
      path[at === 0 ? "moveTo" : "lineTo"](worldX((east += steps[at]) * unit), worldY((north += steps[at + 1]) * unit));
    }
  }
  return path;
}

/** @typedef {{rivers: Path2D, lakes: Path2D, towns: Town[]}} Features */

/** @returns {Promise<Features>} */
export async function loadFeatures() {
  const [{ unit, rivers, lakes }, towns] = await Promise.all([load("water.json"), load("towns.json")]);
  return { rivers: pathOf(rivers, unit), lakes: pathOf(lakes, unit), towns };
}

/**
 * Where a point falls on the canvas.
 * @param {View} view
 * @param {number} longitude
 * @param {number} latitude
 */
function pixels(view, longitude, latitude) {
  const [x, y] = [worldX(longitude), worldY(latitude)];
  return view.place([x, y, x, y]);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Features} features
 * @param {string} colour
 */
export function paintWater(pen, view, { rivers, lakes }, colour) {
  for (const [x, y] of view.place([0, 0, 1, 1])) {
    pen.save();
    pen.transform(view.scale, 0, 0, view.scale, x, y);
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [colour, colour, 1.2 / view.scale];
    pen.stroke(rivers);
    pen.fill(lakes, "evenodd");
    pen.restore();
  }
}

/**
 * Names each town that has room, the largest first, so that zooming in brings out smaller ones. Returns their number.
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Features} features
 * @param {string} colour
 */
export function paintTowns(pen, view, { towns }, colour) {
  const isEnglish = document.documentElement.lang === "en";
  const [wide, high] = ROOM_FOR_NAME;
  /** @type {number[][]} */
  const taken = [];
  [pen.fillStyle, pen.font] = [colour, "11px sans-serif"];
  for (const [longitude, latitude, chinese, english] of towns) {
    for (const [x, y] of pixels(view, longitude, latitude)) {
      if (taken.some(([left, top]) => Math.abs(left - x) < wide && Math.abs(top - y) < high)) continue;
      taken.push([x, y]);
      pen.fillRect(x - 1.5, y - 1.5, 3, 3);
      pen.fillText(isEnglish ? english : chinese, x + 4, y + 4);
    }
  }
  return taken.length;
}

/**
 * Draws each point as a disc with its count. Points that would overlap become one disc, where the first of them lies.
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {CountedPoint[]} points
 * @param {[disc: string, figure: string]} colours
 */
export function paintPoints(pen, view, points, [disc, figure]) {
  /** @type {{x: number, y: number, count: number}[]} */
  const clusters = [];
  for (const { longitude, latitude, count } of points) {
    for (const [x, y] of pixels(view, longitude, latitude)) {
      const near = clusters.find((cluster) => Math.hypot(cluster.x - x, cluster.y - y) < ROOM_FOR_POINT);
      if (near) near.count += count;
      else clusters.push({ x, y, count });
    }
  }
  pen.save();
  [pen.font, pen.textAlign, pen.textBaseline] = ["600 11px sans-serif", "center", "middle"];
  for (const { x, y, count } of clusters) {
    pen.beginPath();
    pen.arc(x, y, pen.measureText(String(count)).width / 2 + 5, 0, 2 * Math.PI);
    pen.fillStyle = disc;
    pen.fill();
    pen.fillStyle = figure;
    pen.fillText(String(count), x, y + 0.5);
  }
  pen.restore();
}
