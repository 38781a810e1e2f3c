// The contents of a fonds, opened in place. Each level is taken from its own page, fifty children at a time.

/**
 * @param {string} address
 * @returns {Promise<HTMLOListElement | null>}
 */
async function fetchContents(address) {
  const text = await fetch(address)
    .then((reply) => (reply.ok ? reply.text() : ""))
    .catch(() => "");
  const list = new DOMParser().parseFromString(text, "text/html").querySelector("#contents ol");
  // The page itself can say what went wrong.
  if (!list) location.assign(address);
  return /** @type {HTMLOListElement | null} */ (list);
}

/**
 * @param {HTMLElement} item
 * @param {DOMStringMap} labels
 */
function addSwitch(item, labels) {
  const link = item.querySelector("a");
  if (!link) return;
  const button = Object.assign(document.createElement("button"), { type: "button", className: "switch" });
  button.ariaLabel = `${labels.open} ${link.textContent}`;
  button.ariaExpanded = "false";
  link.before(button);
  /** @type {Promise<HTMLOListElement | null> | undefined} */
  let children;
  button.addEventListener("click", async () => {
    button.ariaExpanded = String(button.ariaExpanded !== "true");
    children ??= fetchContents(link.href).then((list) => list && prepare(item.appendChild(list), labels));
    (await children)?.toggleAttribute("hidden", button.ariaExpanded !== "true");
  });
}

/**
 * @param {HTMLOListElement} list
 * @param {DOMStringMap} labels
 * @param {string} address Of the children that follow.
 */
function addMore(list, labels, address) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: labels.showMore });
  const item = Object.assign(document.createElement("li"), { className: "more" });
  list.appendChild(item).append(button);
  button.addEventListener("click", async () => {
    button.disabled = true;
    const rest = await fetchContents(address);
    if (!rest) return;
    const first = prepare(rest, labels).querySelector("a");
    item.replaceWith(...rest.children);
    first?.focus();
  });
}

/**
 * @param {HTMLOListElement} list
 * @param {DOMStringMap} labels
 */
function prepare(list, labels) {
  addSwitches(list, labels);
  if (list.dataset.more) addMore(list, labels, list.dataset.more);
  return list;
}

/**
 * @param {HTMLOListElement} list
 * @param {DOMStringMap} labels
 */
function addSwitches(list, labels) {
  for (const item of list.querySelectorAll("li")) if ("hasChildren" in item.dataset) addSwitch(item, labels);
}

/** @param {HTMLElement} section */
export function startTree(section) {
  const list = section.querySelector("ol");
  // The top level has its own links to further pages.
  if (list) addSwitches(list, section.dataset);
}
