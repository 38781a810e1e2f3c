// Connects the map to its page: it shows where the matches lie, and lets the reader search by area.
//
// A search goes through the ordinary form below the map, which also works without scripts. On a page of results the new
// page is fetched and its parts are swapped in, so the map keeps its view. geometry.js has the arithmetic,
// map-drawing.js paints, and map-gestures.js handles the reader's input.
import { View, around, parseBoxes } from "./geometry.js";
import { Painter } from "./map-drawing.js";
import { listenToGestures } from "./map-gestures.js";

/** @import { Box } from "./geometry.js" */
/** @import { Scene } from "./map-drawing.js" */

/** The map must stand still this long before it asks the server for anything. */
const REST_MS = 300;
/** A single point gets this small share of the canvas, so that the towns around it are shown too. */
const SHARE_FOR_POINT = 0.12;

const areaForm = () => /** @type {HTMLFormElement | null} */ (document.querySelector("form#area"));
/** @param {string} name */
const field = (name) => /** @type {HTMLInputElement | null | undefined} */ (areaForm()?.elements.namedItem(name));

/**
 * How many of all the matches lie in each cell of an extent, and at each point.
 * @param {Box} extent
 * @returns {Promise<Pick<Scene, "cells" | "points">>}
 */
async function fetchCounts(extent) {
  const search = areaForm()?.dataset.search;
  if (search === undefined) return { cells: [], points: [] };
  // The API lists only the thousand commonest points, so the search is narrowed to what is in view.
  const inView = new URLSearchParams(search);
  if (!inView.has("bbox")) {
    inView.set("bbox", String(extent));
    inView.set("geo", "all");
    inView.delete("relation");
  }
  const [cells, points] = await Promise.all([
    fetchFacet(`${search}&grid_bbox=${extent}`, "grid"),
    fetchFacet(`${inView}&facet_size=1000`, "point"),
  ]);
  return {
    cells: cells.map(({ value, count }) => ({ box: parseBoxes(value)[0], count })),
    points: points.map(({ value, count }) => {
      const [longitude, latitude] = value.split(",").map(Number);
      return { longitude, latitude, count };
    }),
  };
}

/**
 * @param {string} search
 * @param {string} name
 * @returns {Promise<{value: string, count: number}[]>}
 */
async function fetchFacet(search, name) {
  try {
    const reply = await fetch(`${document.documentElement.dataset.base}/api/search?${search}&size=0&facets=${name}`);
    return (await reply.json()).facets[name];
  } catch {
    return [];
  }
}

/** @param {HTMLFormElement} form */
function addressOf(form) {
  const filled = [...new FormData(form)].map(([name, value]) => [name, String(value)]).filter(([, value]) => value);
  return `${form.action}?${new URLSearchParams(filled)}`;
}

let pageRequest = new AbortController();
/** The search whose results are on the page. The back button can change the address without changing them. */
let shownSearch = location.search;

/**
 * Fetches a page of results and swaps in its parts that are marked `data-swapped`. The map itself stays as it is.
 * @param {string} address
 * @param {boolean} isNewStep Whether the back button should return to the present results.
 */
async function swapResults(address, isNewStep) {
  pageRequest.abort();
  const { signal } = (pageRequest = new AbortController());
  const text = await fetch(address, { signal })
    .then((reply) => (reply.ok ? reply.text() : ""))
    .catch(() => "");
  if (signal.aborted) return;
  const page = new DOMParser().parseFromString(text, "text/html");
  if (!page.getElementById("area")) return location.assign(address);
  const focused = document.activeElement?.closest("#area") ? document.activeElement.getAttribute("name") : null;
  for (const part of page.querySelectorAll("[data-swapped]")) document.getElementById(part.id)?.replaceWith(part);
  if (focused) field(focused)?.focus();
  history[isNewStep ? "pushState" : "replaceState"](null, "", address);
  shownSearch = location.search;
}

/** @param {HTMLElement} element */
export async function startMap(element) {
  const [canvas, drawButton] = [element.querySelector("canvas"), element.querySelector("[data-action=draw]")];
  const pen = canvas?.getContext("2d");
  if (!canvas || !pen) return;
  // If "follow" is ticked, every move of the map searches the area in view.
  const isFollowing = () => Boolean(field("follow")?.checked);
  const view = Object.assign(new View(), { width: canvas.clientWidth, height: canvas.clientHeight });
  const centre = parseBoxes(element.dataset.centre);
  const ownBoxes = parseBoxes(element.dataset.boxes);
  /** @type {Scene} */
  const scene = { cells: [], points: [], chosen: [], footprints: [...ownBoxes, ...centre] };
  if (!isFollowing()) scene.chosen = parseBoxes(field("bbox")?.value);
  const painter = new Painter(pen, view, scene, element.dataset.tiles);
  let [timer, heatRequests] = [0, 0];

  /** Fetches and paints the counts for the present view. A reply is dropped if a later request has been made. */
  async function showHeat() {
    const [number, counts] = [++heatRequests, await fetchCounts(view.box())];
    if (number !== heatRequests) return;
    Object.assign(scene, counts);
    element.dataset.points = String(counts.points.length);
    element.dataset.cells = String(counts.cells.length);
    painter.repaint();
  }

  /** @param {Box | undefined} box The area to search. Undefined keeps the one in the form. */
  async function search(box, isNewStep = true) {
    const [form, input] = [areaForm(), field("bbox")];
    if (!form || !input) return;
    if (box) input.value = String(box);
    if (element.dataset.mode !== "results") return location.assign(addressOf(form));
    scene.chosen = isFollowing() ? [] : parseBoxes(input.value);
    await swapResults(addressOf(form), isNewStep);
    await showHeat();
  }

  function moved() {
    painter.repaint();
    clearTimeout(timer);
    timer = window.setTimeout(() => (isFollowing() ? search(view.box(), false) : showHeat()), REST_MS);
  }

  /** @type {Record<string, () => unknown>} */
  const actions = {
    in: () => (view.zoom(2), moved()),
    out: () => (view.zoom(0.5), moved()),
    here: () => search(view.box()),
    draw: () => drawButton?.setAttribute("aria-pressed", String(drawButton.getAttribute("aria-pressed") !== "true")),
  };
  for (const button of element.querySelectorAll("button")) {
    button.addEventListener("click", actions[button.dataset.action ?? ""]);
  }

  listenToGestures(canvas, view, {
    isDrawing: () => drawButton?.getAttribute("aria-pressed") === "true",
    moved,
    drawn(rectangle, isDone) {
      if (!drawButton) return;
      scene.chosen = [view.box(rectangle)];
      painter.repaint();
      if (!isDone) return;
      drawButton.setAttribute("aria-pressed", "false");
      Object.assign(field("follow") ?? {}, { checked: false });
      void search(scene.chosen[0]);
    },
  });

  document.addEventListener("change", ({ target }) => {
    if (target === field("follow")) void search(isFollowing() ? view.box() : undefined);
    else if (target === field("relation") && field("bbox")?.value) void search(undefined);
  });
  // Pointing at a hit, or tabbing to it, shows its boxes on the map.
  for (const type of ["pointerover", "focusin"]) {
    document.addEventListener(type, ({ target }) => {
      const footprint =
        target instanceof Element ? target.closest("[data-footprint]")?.getAttribute("data-footprint") : null;
      const boxes = footprint ? parseBoxes(footprint) : [...ownBoxes, ...centre];
      if (String(boxes) !== String(scene.footprints)) painter.repaint();
      scene.footprints = boxes;
    });
  }
  addEventListener("popstate", () => location.search !== shownSearch && location.reload());
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => painter.repaint());

  if (centre.length && (new URLSearchParams(location.search).has("near") || !field("bbox")?.value)) {
    view.fit(around(centre), SHARE_FOR_POINT);
  } else await fitFirstView(view, ownBoxes, isFollowing());
  new ResizeObserver(() => {
    [view.width, view.height] = [canvas.clientWidth, canvas.clientHeight];
    view.pan(0, 0);
    painter.repaint();
  }).observe(canvas);
  await showHeat();
}

/**
 * Chooses the first view: a record's own boxes, or the box being searched, or else where most of the matches lie.
 * @param {View} view
 * @param {Box[]} ownBoxes
 * @param {boolean} isFollowing
 */
async function fitFirstView(view, ownBoxes, isFollowing) {
  const given = [...ownBoxes, ...parseBoxes(field("bbox")?.value)];
  const arePoints = ownBoxes.length === 1 && ownBoxes.every(([west, , east]) => west === east);
  if (arePoints) return view.fit(around(ownBoxes), SHARE_FOR_POINT);
  if (given.length) return view.fit(around(given), isFollowing ? 1 : ownBoxes.length ? 0.4 : 0.6);
  view.fit([0, 0.15, 1, 0.7], 1);
  // The cells of a grid over the whole world are too coarse to find one island. So the view is fitted to the busy cells
  // twice: first in that grid, and then in a finer grid over the resulting view.
  for (const extent of [() => /** @type {Box} */ ([-180, -90, 180, 90]), () => view.box()]) {
    const { cells, points } = await fetchCounts(extent());
    if (!cells.length) {
      for (const { longitude: x, latitude: y, count } of points) {
        cells.push({ box: [x - 1, y - 1, x + 1, y + 1], count });
      }
    }
    const maxCount = Math.max(...cells.map(({ count }) => count));
    if (cells.length) view.fit(around(cells.filter(({ count }) => count * 8 >= maxCount).map(({ box }) => box)), 0.9);
  }
}
