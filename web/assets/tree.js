// Lets the reader expand the contents of a fonds without leaving the page. The children of a record are fetched from
// that record's own page, fifty at a time, so the server needs no route for this.

/**
 * Fetches a record's page, and returns the list of children from it.
 * @param {string} address
 * @returns {Promise<HTMLOListElement | null>}
 */
async function fetchContents(address) {
  const text = await fetch(address)
    .then((reply) => (reply.ok ? reply.text() : ""))
    .catch(() => "");
  const list = new DOMParser().parseFromString(text, "text/html").querySelector("#contents ol");
  // If that fails, go to the page itself, which can say what went wrong.
  if (!list) location.assign(address);
  return /** @type {HTMLOListElement | null} */ (list);
}

/**
 * Adds the button that expands and collapses an item. The children are fetched at the first click.
 * @param {HTMLElement} item
 * @param {DOMStringMap} labels
 */
function addToggle(item, labels) {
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
    children ??= fetchContents(link.href).then((list) => list && addButtons(item.appendChild(list), labels));
    (await children)?.toggleAttribute("hidden", button.ariaExpanded !== "true");
  });
}

/**
 * Ends a list with a button that loads more children.
 * @param {HTMLOListElement} list
 * @param {DOMStringMap} labels
 * @param {string} address The page that has the next children.
 */
function addMoreButton(list, labels, address) {
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: labels.showMore });
  const item = Object.assign(document.createElement("li"), { className: "more" });
  list.appendChild(item).append(button);
  button.addEventListener("click", async () => {
    button.disabled = true;
    const rest = await fetchContents(address);
    if (!rest) return;
    const first = addButtons(rest, labels).querySelector("a");
    item.replaceWith(...rest.children);
    first?.focus();
  });
}

/**
 * @param {HTMLOListElement} list
 * @param {DOMStringMap} labels
 */
function addButtons(list, labels) {
  addToggles(list, labels);
  if (list.dataset.more) addMoreButton(list, labels, list.dataset.more);
  return list;
}

/**
 * @param {HTMLOListElement} list
 * @param {DOMStringMap} labels
 */
function addToggles(list, labels) {
  for (const item of list.querySelectorAll("li")) if ("hasChildren" in item.dataset) addToggle(item, labels);
}

/** @param {HTMLElement} section */
export function startTree(section) {
  const list = section.querySelector("ol");
  // The top level needs no button for more, because the page has its own links to further children.
  if (list) addToggles(list, section.dataset);
}
