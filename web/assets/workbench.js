// Sends dropped and chosen files, shows the progress of the work that follows, and gives times in the local zone.

const base = document.documentElement.dataset.base;
const POLL_MS = 300;

/** @typedef {{name: string, file: File}} Upload A file, and its path inside what was dropped. */

/**
 * @param {HTMLElement} box
 * @param {string} text
 * @param {number | null} done From 0 to 1, if it can be told.
 */
function showProgress(box, text, done) {
  const [label, bar] = [box.querySelector("span"), box.querySelector("progress")];
  box.hidden = false;
  if (label && label.textContent !== text) label.textContent = text;
  if (done === null) bar?.removeAttribute("value");
  else bar?.setAttribute("value", String(done));
}

/** Whether files are being sent, which loading the page again would cut off. */
let isSending = false;

/**
 * Loads the page again once the work is done.
 * @param {HTMLElement} box
 */
async function watch(box) {
  const address = `${base}progress${"review" in box.dataset ? "?review" : ""}`;
  try {
    for (;;) {
      /** @type {{name: string, done: number | null} | null} */
      const step = await (await fetch(address)).json();
      if (step) showProgress(box, step.name, step.done);
      else if (!isSending) return location.reload();
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  } catch {
    box.textContent = box.dataset.lost ?? "";
  }
}

/**
 * A folder's name may close the records in it, so each file keeps its path.
 * @param {FileSystemEntry} entry
 * @returns {Promise<Upload[]>}
 */
async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((...settle) => /** @type {FileSystemFileEntry} */ (entry).file(...settle));
    return [{ name: entry.fullPath.replace(/^\//, ""), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const some = await new Promise((...settle) => reader.readEntries(...settle));
    if (!some.length) return found;
    for (const inner of some) found.push(...(await filesIn(inner)));
  }
}

/**
 * Gives the reason if the file is refused. `fetch` cannot tell how much has been sent.
 * @param {string} route
 * @param {Upload} upload
 * @param {(bytes: number) => void} onProgress
 * @param {string} ifLost
 * @returns {Promise<string | null>}
 */
function send(route, { name, file }, onProgress, ifLost) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open("PUT", `${base}${route}?${new URLSearchParams({ name })}`);
    request.upload.onprogress = (event) => onProgress(event.loaded);
    request.onloadend = () => resolve(request.status === 204 ? null : request.responseText || ifLost);
    request.send(file);
  });
}

/**
 * @param {string} route
 * @param {Upload[]} uploads
 */
async function sendAll(route, uploads) {
  const box = document.getElementById("uploading");
  if (!box || isSending) return;
  isSending = true;
  // What systems and spreadsheets leave in folders is no catalogue.
  const wanted = uploads.filter(({ name }) => !/(^|\/)(\.|~\$)/.test(name));
  const total = wanted.reduce((sum, { file }) => sum + file.size, 1);
  const refusals = [];
  let sent = 0;
  for (const upload of wanted) {
    const show = (/** @type {number} */ bytes) => showProgress(box, upload.name, (sent + bytes) / total);
    show(0);
    const refusal = await send(route, upload, show, box.dataset.lost ?? "");
    if (refusal) refusals.push(`${upload.name}: ${refusal}`);
    sent += upload.file.size;
  }
  sessionStorage.setItem("refusals", JSON.stringify(refusals));
  location.reload();
}

/** They stay until the page has stopped loading itself again. */
function showRefusals() {
  for (const text of JSON.parse(sessionStorage.getItem("refusals") ?? "[]")) {
    const notice = Object.assign(document.createElement("p"), { className: "notice", textContent: text });
    document.getElementById("refusals")?.append(notice);
  }
  if (!document.getElementById("working")) sessionStorage.removeItem("refusals");
}

for (const input of document.querySelectorAll("input")) {
  const route = input.dataset.to;
  if (!route) continue;
  input.addEventListener("change", () => {
    const files = [...(input.files ?? [])];
    sendAll(route, files.map((file) => ({ name: file.webkitRelativePath || file.name, file })));
  });
}

// A checkbox with data-ticks sets all those of that name in its form. Without scripts it stays hidden.
for (const all of document.querySelectorAll("input")) {
  if (!all.dataset.ticks || !all.parentElement) continue;
  all.parentElement.hidden = false;
  all.addEventListener("change", () => {
    for (const box of all.form?.querySelectorAll("input") ?? []) {
      if (box.name === all.dataset.ticks) box.checked = all.checked;
    }
  });
}

// A file that misses the box would be opened by the browser, so the whole page takes it.
if (document.getElementById("drop")) {
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("is-dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("is-dragging"));
  document.addEventListener("drop", async (event) => {
    event.preventDefault();
    // The items can be read only until the handler first waits.
    const dropped = [...(event.dataTransfer?.items ?? [])].map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      return entry ? filesIn(entry) : file ? [{ name: file.name, file }] : [];
    });
    sendAll("upload", (await Promise.all(dropped)).flat());
  });
}

for (const time of document.querySelectorAll("time")) {
  const language = document.documentElement.lang;
  time.textContent = new Date(time.dateTime).toLocaleString(language, { dateStyle: "long", timeStyle: "short" });
}

showRefusals();
const working = document.getElementById("working");
if (working) watch(working);
