// Shows suggestions from /api/suggest under the search box while the reader types. The box becomes an ARIA combobox,
// so the list can be used with the keyboard and with a screen reader.

/** Suggestions are fetched when the reader has stopped typing for this long. */
const PAUSE_MS = 120;

/** @param {HTMLInputElement} box */
export function addSuggestions(box) {
  const list = Object.assign(document.createElement("ul"), {
    id: "suggestions",
    className: "suggestions",
    hidden: true,
  });
  list.setAttribute("role", "listbox");
  list.setAttribute("aria-label", box.getAttribute("aria-label") ?? "");
  box.after(list);
  const roles = { role: "combobox", "aria-autocomplete": "list", "aria-controls": list.id, "aria-expanded": "false" };
  for (const [name, value] of Object.entries(roles)) box.setAttribute(name, value);
  let [active, typed, timer, request] = [-1, box.value, 0, new AbortController()];

  /** @param {string[]} texts */
  function show(texts) {
    list.replaceChildren(
      ...texts.map((text, at) => {
        const option = Object.assign(document.createElement("li"), { id: `suggestion-${at}`, textContent: text });
        option.setAttribute("role", "option");
        return option;
      }),
    );
    list.hidden = texts.length === 0;
    box.setAttribute("aria-expanded", String(!list.hidden));
    box.removeAttribute("aria-activedescendant");
    active = -1;
  }

  function stopAsking() {
    clearTimeout(timer);
    request.abort();
  }

  function close() {
    stopAsking();
    show([]);
  }

  /**
   * A suggestion's text without the quotes, stars and leading dashes that a search would take for operators.
   * @param {Element} option
   */
  const asQuery = (option) => (option.textContent ?? "").replace(/["“”*]|(?<=^|\s)-/g, " ").trim();

  async function fetchSuggestions() {
    request.abort();
    request = new AbortController();
    try {
      const address = `${document.documentElement.dataset.base}/api/suggest?${new URLSearchParams({ q: typed })}`;
      /** @type {{suggestions?: {text: string}[]}} */
      const reply = await (await fetch(address, { signal: request.signal })).json();
      show((reply.suggestions ?? []).map(({ text }) => text));
    } catch {
      // A later keystroke aborted this request, or the server cannot be reached. The box works without suggestions.
    }
  }

  /** @param {Event} event */
  function onTyped(event) {
    // While an input method is composing, its own candidates cover the list.
    if (event instanceof InputEvent && event.isComposing) return;
    typed = box.value;
    clearTimeout(timer);
    if (typed.trim()) timer = window.setTimeout(fetchSuggestions, PAUSE_MS);
    else close();
  }

  box.addEventListener("input", onTyped);
  box.addEventListener("compositionend", onTyped);
  box.addEventListener("blur", close);
  box.addEventListener("keydown", (event) => {
    if (list.hidden && event.key === "ArrowDown" && !event.isComposing) return onTyped(event);
    if (list.hidden || event.isComposing || !["ArrowDown", "ArrowUp", "Escape"].includes(event.key)) return;
    event.preventDefault();
    // A late reply must not replace the list while the reader moves through it.
    stopAsking();
    const options = [...list.children];
    // The arrows cycle through the options and then through -1, which stands for the text as it was typed.
    const step = event.key === "ArrowDown" ? 1 : options.length;
    active = event.key === "Escape" ? -1 : ((active + 1 + step) % (options.length + 1)) - 1;
    options.forEach((option, at) => option.setAttribute("aria-selected", String(at === active)));
    box.setAttribute("aria-activedescendant", options[active]?.id ?? "");
    box.value = active < 0 ? typed : asQuery(options[active]);
    if (event.key === "Escape") close();
  });
  // A click would come too late: by then the box has lost its focus, and the list has closed.
  list.addEventListener("mousedown", (event) => {
    const option = event.target instanceof Element && event.target.closest("li");
    event.preventDefault();
    if (!option) return;
    box.value = asQuery(option);
    box.form?.requestSubmit();
  });
}
