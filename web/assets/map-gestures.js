// Turns the mouse, touch and the keyboard into panning, zooming and drawing a box on the map. It changes the View and
// tells a listener, which repaints and searches.

/** @import { Rectangle, View } from "./geometry.js" */
/**
 * @typedef {object} Listener
 * @property {() => boolean} isDrawing Whether a drag draws a box instead of panning.
 * @property {() => void} moved Called after the view has been panned or zoomed.
 * @property {(rectangle: Rectangle, isDone: boolean) => void} drawn Called while a box is drawn, and once at the end.
 */

/** How many pixels an arrow key pans. */
const KEY_STEP = 70;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {View} view
 * @param {Listener} listener
 */
export function listenToGestures(canvas, view, listener) {
  /** @type {Map<number, [number, number]>} Where each pointer that is down was last seen. */
  const pointers = new Map();
  /** @type {[number, number] | null} The first corner of the box that is being drawn. */
  let corner = null;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    corner = pointers.size === 1 && (listener.isDrawing() || event.shiftKey) ? [event.offsetX, event.offsetY] : null;
  });

  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = pointers.get(pointerId);
    if (!last) return;
    pointers.set(pointerId, [x, y]);
    if (corner) return listener.drawn(view.between(...corner, x, y), false);
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    if (other) {
      // Two fingers pinch: zoom by the change in their distance.
      const [before, now] = [last, [x, y]].map((point) => Math.hypot(point[0] - other[0], point[1] - other[1]));
      view.zoom(now / (before || 1), ...other);
    } else {
      view.pan(last[0] - x, last[1] - y);
    }
    listener.moved();
  });

  canvas.addEventListener("pointerup", ({ pointerId, offsetX: x, offsetY: y }) => {
    if (corner) listener.drawn(view.between(...corner, x, y), true);
    corner = null;
    pointers.delete(pointerId);
  });
  canvas.addEventListener("pointercancel", () => pointers.clear());

  canvas.addEventListener("dblclick", ({ offsetX, offsetY }) => {
    view.zoom(2, offsetX, offsetY);
    listener.moved();
  });

  /** @param {WheelEvent} event */
  function onWheel(event) {
    // Until the map has been clicked, the wheel goes on scrolling the page.
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    const doublings = Math.min(0.5, Math.abs(event.deltaY) / (event.deltaMode ? 6 : 150));
    view.zoom(2 ** (-Math.sign(event.deltaY) * doublings), event.offsetX, event.offsetY);
    listener.moved();
  }
  canvas.addEventListener("wheel", onWheel, { passive: false });

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => view.pan(-KEY_STEP, 0),
    ArrowRight: () => view.pan(KEY_STEP, 0),
    ArrowUp: () => view.pan(0, -KEY_STEP),
    ArrowDown: () => view.pan(0, KEY_STEP),
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(0.5),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
    listener.moved();
  });
}
