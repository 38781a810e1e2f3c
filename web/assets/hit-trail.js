// The way from a record back to its search, and on to the next hit. The tab remembers the search, so that a record's
// address stays the same for everyone.
const KEY = `lantai-hits${document.documentElement.dataset.base}`;

/**
 * @typedef {object} Trail
 * @property {string} list The address of the results.
 * @property {{id: string, address: string}[]} hits
 * @property {string} [nextPage]
 */

function remember() {
  const hits = [...document.querySelectorAll(".hits > li")].map((hit) => ({
    id: hit.getAttribute("data-id") ?? "",
    address: hit.querySelector("a")?.href ?? "",
  }));
  const nextPage = document.querySelector(".list a[rel=next]")?.getAttribute("href") ?? undefined;
  sessionStorage.setItem(KEY, JSON.stringify({ list: location.href, hits, nextPage }));
}

/** @param {HTMLElement} links */
function show(links) {
  /** @type {Trail | null} */
  const trail = JSON.parse(sessionStorage.getItem(KEY) ?? "null");
  const own = links.closest("article")?.dataset.id;
  const at = trail?.hits.findIndex(({ id }) => id === own) ?? -1;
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
    document.addEventListener(type, ({ target }) => target instanceof Element && target.closest(".hits") && remember());
  }
  const links = document.querySelector(".hit-trail");
  if (links instanceof HTMLElement) show(links);
}
