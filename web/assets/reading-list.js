// The reader's list of records. Only their ids are kept, and only in this browser.
const KEY = `lantai-list${document.documentElement.dataset.base}`;
const MOST_RECORDS = 100;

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

/** @param {HTMLElement} button */
function change(button) {
  const { keep, drop, full } = button.dataset;
  const ids = keptIds();
  const others = ids.filter((id) => id !== (keep ?? drop));
  if (keep && others.length >= MOST_RECORDS) return alert(full);
  localStorage.setItem(KEY, JSON.stringify(keep && !ids.includes(keep) ? [...ids, keep] : others));
  show();
  // The page may show a list that someone else has sent.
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
