// Gives a record's page links back to the list of results, and to the previous and the next hit.
//
// When the reader opens a hit, the list is saved in the tab's session storage. It is not put into the record's address,
// so that a record has the same address for everyone.
const KEY = `lantai-hits${document.documentElement.dataset.base}`;

/**
 * @typedef {object} Trail
 * @property {string} list The address of the results.
 * @property {{id: string, address: string}[]} hits
 * @property {string} [nextPage] The address of the next page of results, to which the last hit leads on.
 */

function save() {
  const hits = [...document.querySelectorAll(".hits > li")].map((hit) => ({
    id: hit.getAttribute("data-id") ?? "",
    address: hit.querySelector("a")?.href ?? "",
  }));
  const nextPage = document.querySelector(".list a[rel=next]")?.getAttribute("href") ?? undefined;
  sessionStorage.setItem(KEY, JSON.stringify({ list: location.href, hits, nextPage }));
}

/**
 * Fills in the links if this record is in the saved list, and puts the search's words back into the search box.
 * @param {HTMLElement} links
 */
function showTrail(links) {
  /** @type {Trail | null} */
  const trail = JSON.parse(sessionStorage.getItem(KEY) ?? "null");
  const recordId = links.closest("article")?.dataset.id;
  const at = trail?.hits.findIndex(({ id }) => id === recordId) ?? -1;
  if (!trail || at < 0) return;
  /** @type {Record<string, string | undefined>} */
  const addresses = {
    list: trail.list,
    previous: trail.hits[at - 1]?.address,
    next: trail.hits[at + 1]?.address ?? trail.nextPage,
  };
  for (const link of links.querySelectorAll("a")) {
    const address = addresses[link.dataset.step ?? ""];
    if (address) link.href = address;
    else link.remove();
  }
  links.hidden = false;
  const words = new URL(trail.list).searchParams.get("q") ?? "";
  document.querySelector("header input[name=q]")?.setAttribute("value", words);
}

export function startHitTrail() {
  // A middle click and the context menu open a hit too.
  for (const type of ["click", "auxclick", "contextmenu"]) {
    document.addEventListener(type, ({ target }) => target instanceof Element && target.closest(".hits") && save());
  }
  const links = document.querySelector(".hit-trail");
  if (links instanceof HTMLElement) showTrail(links);
}
