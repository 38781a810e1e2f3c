// The script that every public page loads. Every page works without it. It starts the other modules: suggestions,
// dragging on the timeline, the reading list and the links between hits. The map and the tree that expands in place
// are loaded only on pages that have them.
import { startHitTrail } from "./hit-trail.js";
import { startReadingList } from "./reading-list.js";
import { addSuggestions } from "./suggest.js";
import { listenToTimelines } from "./timeline.js";

document.documentElement.classList.add("has-script");
listenToTimelines();

// On going back, a browser refills forms with what was last sent, which is not the search that the page shows.
addEventListener("pageshow", ({ persisted }) => {
  const [visit] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  if (!persisted && visit?.type !== "back_forward") return;
  for (const form of document.forms) if (form.matches("header .search, .timeline, .area")) form.reset();
});

const box = document.querySelector("input[data-suggest]");
if (box instanceof HTMLInputElement) addSuggestions(box);

const map = document.querySelector(".map");
if (map instanceof HTMLElement) void import("./map.js").then(({ startMap }) => startMap(map));

const contents = document.getElementById("contents");
if (contents) void import("./tree.js").then(({ startTree }) => startTree(contents));

document.querySelector("[data-print]")?.addEventListener("click", () => print());

// These come last, because a browser that refuses storage makes them fail.
startReadingList();
startHitTrail();
