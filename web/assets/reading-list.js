// The reading list, in which a reader collects records. Only their ids are kept, in this browser's local storage. The
// server keeps nothing: the link to the list's page carries all the ids.
const KEY = `lantai-list${document.documentElement.dataset.base}`;
const MAX_RECORDS = 100;

/** @returns {string[]} */
function keptIds() {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "[]");
  } catch {
    return []; // The browser may refuse all storage.
  }
}

/**
 * @param {string} address
 * @param {string[]} ids
 */
function withIds(address, ids) {
  const changed = new URL(address);
  changed.searchParams.delete("id");
  for (const id of ids) changed.searchParams.append("id", id);
  return changed.href;
}

/** Brings the link to the list, and the state of every button that adds a record, up to date. */
function show() {
  const [ids, link] = [keptIds(), document.getElementById("reading-list")];
  if (link instanceof HTMLAnchorElement) {
    link.href = withIds(link.href, ids);
    link.hidden = ids.length === 0;
    link.querySelector("span")?.replaceChildren(String(ids.length));
  }
  for (const button of document.querySelectorAll("[data-keep]")) {
    button.setAttribute("aria-pressed", String(ids.includes(button.getAttribute("data-keep") ?? "")));
  }
}

/**
 * A button with `data-keep` toggles that id in the list. A button with `data-drop`, on the list's page, removes it.
 * @param {HTMLElement} button
 */
function change(button) {
  const { keep, drop, full } = button.dataset;
  const ids = keptIds();
  const others = ids.filter((id) => id !== (keep ?? drop));
  if (keep && others.length >= MAX_RECORDS) return alert(full);
  localStorage.setItem(KEY, JSON.stringify(keep && !ids.includes(keep) ? [...ids, keep] : others));
  show();
  // The page may show a list that someone else has sent, so its ids come from its address and not from the storage.
  const shown = new URLSearchParams(location.search).getAll("id");
  if (drop) location.replace(withIds(location.href, shown.filter((id) => id !== drop)));
}

export function startReadingList() {
  show();
  for (const type of ["pageshow", "storage"]) addEventListener(type, show);
  document.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLElement && target.matches("[data-keep], [data-drop]")) change(target);
  });
}
