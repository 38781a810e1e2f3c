// The map's arithmetic, with no drawing. It converts between three kinds of coordinates:
//
// - degrees of longitude and latitude, in which a Box is given;
// - world coordinates, in which a Rectangle is given. They are Web Mercator, so that map tiles line up, scaled to make
//   the world 1 by 1 with (0, 0) in the north-west. The world repeats to the east and west;
// - pixels of the canvas, which a View relates to world coordinates.

/**
 * @typedef {[west: number, south: number, east: number, north: number]} Box
 * In degrees. If west is greater than east, the box crosses the 180th meridian.
 */
/** @typedef {[left: number, top: number, right: number, bottom: number]} Rectangle */

/** The latitude at which the Web Mercator world becomes square. */
const MAX_LATITUDE = 85.0511;
const MAX_SCALE = 2 ** 21;

/** @type {(value: number, min: number, max: number) => number} */
const clamp = (value, min, max) => Math.min(max, Math.max(min, value));
/** @type {(longitude: number) => number} */
export const worldX = (longitude) => longitude / 360 + 0.5;
/** @type {(latitude: number) => number} */
export const worldY = (latitude) =>
  0.5 - Math.asinh(Math.tan((clamp(latitude, -MAX_LATITUDE, MAX_LATITUDE) * Math.PI) / 180)) / (2 * Math.PI);
/** @type {(x: number) => number} */
export const longitudeAt = (x) => (x - Math.floor(x)) * 360 - 180;
/** @type {(y: number) => number} */
export const latitudeAt = (y) =>
  y <= 0 ? 90 : y >= 1 ? -90 : (Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) * 180) / Math.PI;

/**
 * Parses boxes such as `100,20,110,30 170,-5,-170,5`, and skips anything that is not four numbers.
 * @param {string | null | undefined} text
 * @returns {Box[]}
 */
export function parseBoxes(text) {
  const boxes = (text ?? "")
    .replace(/\s*[,，]\s*/g, ",")
    .split(" ")
    .map((box) => box.split(",").map((side) => (side ? Number(side) : NaN)));
  return boxes
    .filter((sides) => sides.length === 4 && sides.every(Number.isFinite))
    .map(([w, s, e, n]) => [w, s, e, n]);
}

/** @type {(box: Box) => Rectangle} */
export const rectangleOf = ([west, south, east, north]) => [
  worldX(west),
  worldY(north),
  worldX(east) + (west > east ? 1 : 0),
  worldY(south),
];

/**
 * The smallest rectangle around some boxes. Since longitude wraps round, this finds the widest gap between the boxes
 * and leaves that out. So boxes at 170°E and 170°W are joined across the Pacific.
 * @param {Box[]} boxes
 * @returns {Rectangle}
 */
export function around(boxes) {
  const all = boxes.map(rectangleOf).sort((a, b) => a[0] - b[0]);
  let [left, right, reach] = [0, 1, Math.max(...all.map(([, , own]) => own)) - 1];
  for (const [start, , end] of all) {
    if (start - reach > 1 - (right - left)) [left, right] = [start, reach + 1];
    reach = Math.max(reach, end);
  }
  return [left, Math.min(...all.map(([, top]) => top)), right, Math.max(...all.map(([, , , bottom]) => bottom))];
}

/** Which part of the world a canvas shows. */
export class View {
  /** The world coordinates of the canvas's centre. */
  x = 0.5;
  y = 0.5;
  /** The width of the whole world, in pixels. */
  scale = 0;
  width = 1;
  height = 1;

  /**
   * Centres the view on a rectangle, and zooms to it.
   * @param {Rectangle} rectangle
   * @param {number} share How much of the canvas the rectangle should fill, from 0 to 1.
   */
  fit([left, top, right, bottom], share) {
    [this.x, this.y] = [(left + right) / 2, (top + bottom) / 2];
    const maxScale = share < 1 ? 2 ** 18 : Infinity;
    this.scale = share * Math.min(this.width / (right - left), this.height / (bottom - top), maxScale);
    this.pan(0, 0);
  }

  /**
   * Moves the view by some pixels, but never beyond the poles. `pan(0, 0)` only brings the view within its limits.
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.scale = clamp(this.scale, Math.max(this.width, this.height), MAX_SCALE);
    const margin = this.height / 2 / this.scale;
    this.x += right / this.scale;
    this.x -= Math.floor(this.x);
    this.y = clamp(this.y + down / this.scale, margin, 1 - margin);
  }

  /** Zooms so that the point under the pixel (x, y) stays under it. */
  zoom(factor = 2, x = this.width / 2, y = this.height / 2) {
    const [before, right, down] = [this.scale, x - this.width / 2, y - this.height / 2];
    this.scale = clamp(before * factor, Math.max(this.width, this.height), MAX_SCALE);
    this.pan(right * (this.scale / before - 1), down * (this.scale / before - 1));
  }

  /**
   * The part of the world between two pixels; by default, all that is shown.
   * @returns {Rectangle}
   */
  between(x1 = 0, y1 = 0, x2 = this.width, y2 = this.height) {
    const xs = [x1, x2].map((x) => this.x + (x - this.width / 2) / this.scale);
    const ys = [y1, y2].map((y) => this.y + (y - this.height / 2) / this.scale);
    return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  }

  /**
   * Converts a rectangle to degrees, rounded to about the size of a pixel.
   * @param {Rectangle} rectangle
   * @returns {Box}
   */
  box([left, top, right, bottom] = this.between()) {
    const digits = clamp(Math.ceil(Math.log10(this.scale / 360)), 1, 5);
    const [west, east] = right - left > 0.998 ? [-180, 180] : [longitudeAt(left), longitudeAt(right)];
    const [w, s, e, n] = [west, latitudeAt(bottom), east, latitudeAt(top)].map((side) => Number(side.toFixed(digits)));
    return [w, s, e, n];
  }

  /**
   * Where a rectangle falls on the canvas, in pixels. There is one result for each repeat of the world that shows it.
   * @param {Rectangle} rectangle
   * @returns {[x: number, y: number, width: number, height: number][]}
   */
  place([left, top, right, bottom]) {
    const [viewLeft, viewTop, viewRight, viewBottom] = this.between();
    const laps = [-2, -1, 0, 1].filter(
      (lap) => left + lap <= viewRight && right + lap >= viewLeft && top <= viewBottom && bottom >= viewTop,
    );
    return laps.map((lap) => [
      (left + lap - viewLeft) * this.scale,
      (top - viewTop) * this.scale,
      (right - left) * this.scale,
      (bottom - top) * this.scale,
    ]);
  }
}
