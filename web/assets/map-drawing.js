// Paints the map on its canvas, from the bottom up: the land; the operator's tiles, or else rivers and towns; the lines
// of longitude and latitude; the heat grid and counted points; and boxes. It draws no political borders.
//
// Coastlines and tiles are fetched when they are first needed, and the map is painted again when they arrive.
import { latitudeAt, rectangleOf, worldX, worldY } from "./geometry.js";
import { MIN_SCALE_FOR_FEATURES, loadFeatures, paintPoints, paintTowns, paintWater } from "./map-features.js";

/** @import { CountedPoint, Features } from "./map-features.js" */
/** @import { Box, Rectangle, View } from "./geometry.js" */
/** @typedef {{path: Path2D, bounds: Rectangle}} Landmass */
/**
 * @typedef {object} Scene What is drawn over the land.
 * @property {{box: Box, count: number}[]} cells The heat grid: how many matches lie in each cell.
 * @property {CountedPoint[]} points Counts of the records that have a place but no box.
 * @property {Box[]} chosen The box being searched.
 * @property {Box[]} footprints The boxes of the record that is shown or pointed at.
 */

/** The finer coastline is a large download, so it is used only when the world is at least this many pixels wide. */
const MIN_SCALE_FOR_FINE_LAND = 9000;
const TILE_PIXELS = 256;

/**
 * Loads coastlines as web/data/make_land.mjs writes them. Each ring is a flat list of steps east and north from one
 * point to the next, in multiples of `unit` degrees.
 * @param {string} name
 * @returns {Promise<Landmass[]>}
 */
async function loadLand(name) {
  /** @type {{unit: number, polygons: number[][][]}} */
  const { unit, polygons } = await (await fetch(new URL(name, import.meta.url))).json();
  return polygons.map((rings) => {
    const path = new Path2D();
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const steps of rings) {
      for (let [at, east, north] = [0, 0, 0]; at < steps.length; at += 2) {
        const [x, y] = [worldX((east += steps[at]) * unit), worldY((north += steps[at + 1]) * unit)];
        path[at === 0 ? "moveTo" : "lineTo"](x, y);
        [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
      }
      path.closePath();
    }
    return { path, bounds: [left, top, right, bottom] };
  });
}

export class Painter {
  /** @type {Map<string, Landmass[]>} */
  #land = new Map();
  /** @type {Map<string, HTMLImageElement>} */
  #tiles = new Map();
  /** @type {Features | undefined} */
  #features;
  #areFeaturesRequested = false;
  #isFrameRequested = false;

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {View} view
   * @param {Scene} scene
   * @param {string | undefined} tileAddress A template with {z}, {x} and {y}, if the settings name map tiles.
   */
  constructor(pen, view, scene, tileAddress) {
    this.pen = pen;
    this.view = view;
    this.scene = scene;
    this.tileAddress = tileAddress;
  }

  /** Paints once before the next frame, however often it is called. */
  repaint() {
    if (this.#isFrameRequested) return;
    this.#isFrameRequested = true;
    requestAnimationFrame(() => {
      this.#isFrameRequested = false;
      this.#paint();
    });
  }

  /** @param {string} name A custom property of the stylesheet, such as "land" for `--land`. */
  #colour(name) {
    return getComputedStyle(this.pen.canvas).getPropertyValue(`--${name}`);
  }

  #paint() {
    const { pen, view, scene } = this;
    [pen.canvas.width, pen.canvas.height] = [view.width * devicePixelRatio, view.height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    this.#paintLand();
    if (this.tileAddress) this.#paintTiles(this.tileAddress);
    else this.#paintFeatures();
    this.#paintGraticule();
    const counts = scene.cells.map(({ count }) => count);
    const [minCount, maxCount] = [Math.min(...counts), Math.max(...counts)];
    pen.fillStyle = this.#colour("accent");
    for (const { box, count } of scene.cells) {
      pen.globalAlpha = 0.04 + 0.26 * ((count - minCount) / (maxCount - minCount || 1));
      // The edges are rounded to whole pixels, so that no seams show between cells.
      for (const [x, y, width, height] of view.place(rectangleOf(box))) {
        const [left, top, right, bottom] = [x, y, x + width, y + height].map(Math.round);
        pen.fillRect(left, top, right - left, bottom - top);
      }
    }
    pen.globalAlpha = 1;
    paintPoints(pen, view, scene.points, [this.#colour("point"), this.#colour("on-accent")]);
    this.#paintBoxes(scene.chosen, "ink", 0, [6, 4]);
    this.#paintBoxes(scene.footprints, "link", 0.2, []);
  }

  #paintFeatures() {
    const { pen, view } = this;
    if (view.scale < MIN_SCALE_FOR_FEATURES) return;
    if (!this.#areFeaturesRequested) {
      this.#areFeaturesRequested = true;
      loadFeatures()
        .then((features) => (this.#features = features))
        .then(() => this.repaint())
        .catch(() => undefined); // The map still works without them.
    }
    if (!this.#features) return;
    paintWater(pen, view, this.#features, this.#colour("water"));
    pen.canvas.dataset.towns = String(paintTowns(pen, view, this.#features, this.#colour("quiet")));
  }

  #paintLand() {
    const { pen, view } = this;
    const name = view.scale < MIN_SCALE_FOR_FINE_LAND ? "land-coarse.json" : "land-fine.json";
    if (!this.#land.has(name)) {
      this.#land.set(name, []);
      loadLand(name)
        .then((land) => this.#land.set(name, land))
        .then(() => this.repaint())
        .catch(() => undefined); // The map still works without coastlines.
    }
    // While the wanted coastline is loading, the other one is drawn.
    const land = [this.#land.get(name), ...this.#land.values()].find((loaded) => loaded?.length) ?? [];
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [this.#colour("land"), this.#colour("coast"), 0.8 / view.scale];
    for (const { path, bounds } of land) {
      for (const [x, y] of view.place(bounds)) {
        pen.save();
        pen.transform(view.scale, 0, 0, view.scale, x - bounds[0] * view.scale, y - bounds[1] * view.scale);
        pen.fill(path, "evenodd");
        pen.stroke(path);
        pen.restore();
      }
    }
  }

  /** @param {string} template */
  #paintTiles(template) {
    const { pen, view } = this;
    const zoom = Math.max(1, Math.round(Math.log2(view.scale / TILE_PIXELS)));
    const [count, [left, top, right, bottom]] = [2 ** zoom, view.between()];
    if (this.#tiles.size > 500) this.#tiles.clear();
    for (let row = Math.max(0, Math.floor(top * count)); row < Math.min(count, bottom * count); row++) {
      for (let column = Math.floor(left * count); column < right * count; column++) {
        const address = template
          .replace("{z}", `${zoom}`)
          .replace("{x}", `${(column + count) % count}`)
          .replace("{y}", `${row}`);
        const tile =
          this.#tiles.get(address) ?? Object.assign(new Image(), { onload: () => this.repaint(), src: address });
        this.#tiles.set(address, tile);
        const size = view.scale / count + 0.5;
        if (!tile.complete || !tile.naturalWidth) continue;
        pen.drawImage(tile, (column / count - left) * view.scale, (row / count - top) * view.scale, size, size);
      }
    }
  }

  #paintGraticule() {
    const { pen, view } = this;
    const step = [0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 15, 30].find((degrees) => (degrees / 360) * view.scale > 80) ?? 60;
    const [left, top, right, bottom] = view.between();
    /** @type {(degrees: number, negative: string, positive: string) => string} */
    const label = (degrees, negative, positive) =>
      `${Math.abs(Number(degrees.toFixed(2)))}°${degrees % 180 === 0 ? "" : degrees < 0 ? negative : positive}`;
    pen.strokeStyle = this.#colour("coast");
    pen.fillStyle = this.#colour("quiet");
    pen.lineWidth = 0.4;
    pen.font = "10px sans-serif";
    pen.beginPath();
    for (let line = Math.ceil(((left - 0.5) * 360) / step); worldX(line * step) < right; line++) {
      const x = (worldX(line * step) - left) * view.scale;
      pen.moveTo(x, 0);
      pen.lineTo(x, view.height);
      pen.fillText(label(((line * step + 540) % 360) - 180, "W", "E"), x + 3, view.height - 4);
    }
    const [south, north] = [Math.max(-85, latitudeAt(bottom)), Math.min(85, latitudeAt(top))];
    for (let line = Math.ceil(south / step); line * step < north; line++) {
      const y = (worldY(line * step) - top) * view.scale;
      pen.moveTo(0, y);
      pen.lineTo(view.width, y);
      if (y < view.height - 16) pen.fillText(label(line * step, "S", "N"), 3, y - 3);
    }
    pen.stroke();
  }

  /**
   * @param {Box[]} boxes
   * @param {string} colour
   * @param {number} opacity The opacity of the fill.
   * @param {number[]} dashes
   */
  #paintBoxes(boxes, colour, opacity, dashes) {
    const { pen, view } = this;
    pen.fillStyle = pen.strokeStyle = this.#colour(colour);
    pen.lineWidth = 1.6;
    pen.setLineDash(dashes);
    for (const [x, y, width, height] of boxes.flatMap((box) => view.place(rectangleOf(box)))) {
      // A box is drawn at least 7 pixels wide and high, so that a point or a small map sheet can still be seen.
      const [wide, high] = [Math.max(width, 7), Math.max(height, 7)];
      pen.beginPath();
      pen.rect(x - (wide - width) / 2, y - (high - height) / 2, wide, high);
      pen.globalAlpha = opacity;
      pen.fill();
      pen.globalAlpha = 1;
      pen.stroke();
    }
  }
}
