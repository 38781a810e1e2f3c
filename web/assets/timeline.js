// Lets the reader choose years on the timeline, by dragging across it or by clicking a bar. That fills in the
// timeline's ordinary form and sends it.

/** Listens on the document and not on the timeline, because a search from the map replaces the timeline's element. */
export function listenToTimelines() {
  document.addEventListener("pointerdown", (event) => {
    const chart = event.target instanceof Element && event.target.closest(".timeline svg");
    if (chart instanceof SVGSVGElement && event.button === 0) drag(chart, event);
  });
}

/**
 * @param {SVGSVGElement} chart
 * @param {PointerEvent} start
 */
function drag(chart, start) {
  const [form, chosen] = [chart.closest("form"), chart.querySelector(".chosen")];
  const [from, to] = ["from", "to"].map((name) => form?.elements.namedItem(name));
  if (!form || !chosen || !(from instanceof HTMLInputElement) || !(to instanceof HTMLInputElement)) return;
  const [first, end, frame] = [Number(chart.dataset.first), Number(chart.dataset.end), chart.getBoundingClientRect()];
  /** @param {number} x */
  const yearAt = (x) =>
    Math.min(end - 1, Math.max(first, Math.floor(first + ((x - frame.left) / frame.width) * (end - first))));
  /** @param {number} years */
  const percent = (years) => `${(100 * years) / (end - first)}%`;

  /** @param {number[]} xs */
  const choose = (...xs) => {
    const [earliest, latest] = [yearAt(Math.min(...xs)), yearAt(Math.max(...xs))];
    // The first bar also counts all earlier records, so a choice that starts there has no first year.
    from.value = earliest === first ? "" : String(earliest);
    to.value = String(latest);
    chosen.setAttribute("x", percent(earliest - first));
    chosen.setAttribute("width", percent(latest + 1 - earliest));
  };

  const unchanged = chosen.cloneNode();
  form.addEventListener("reset", () => chosen.replaceWith(unchanged), { once: true });

  const dragging = new AbortController();
  const until = { signal: dragging.signal };
  const bar =
    start.target instanceof Element && start.target.matches(".bar") ? start.target.getBoundingClientRect() : null;
  /** @param {PointerEvent} event */
  const hasMoved = (event) => Math.abs(event.clientX - start.clientX) > 3;
  /** @param {PointerEvent} event */
  const finish = (event) => {
    dragging.abort();
    if (hasMoved(event)) choose(start.clientX, event.clientX);
    else if (bar) choose(bar.left + 1, bar.right - 1);
    else return;
    form.requestSubmit();
  };
  const cancel = () => {
    dragging.abort();
    form.reset();
  };
  chart.setPointerCapture(start.pointerId);
  chart.addEventListener("pointermove", (event) => hasMoved(event) && choose(start.clientX, event.clientX), until);
  chart.addEventListener("pointercancel", cancel, until);
  chart.addEventListener("pointerup", finish, until);
}
