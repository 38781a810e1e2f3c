// The script of every page of the workbench. It uploads the files that are dropped or chosen. While the server works in
// the background, it shows the progress and then reloads the page. It also shows times in the local time zone.

const base = document.documentElement.dataset.base;
const POLL_MS = 300;

/** @typedef {{name: string, file: File}} Upload A file, and its path inside what was dropped. */

/**
 * @param {HTMLElement} box
 * @param {string} text
 * @param {number | null} done From 0 to 1, or null if the amount of work is not known.
 */
function showProgress(box, text, done) {
  const [label, bar] = [box.querySelector("span"), box.querySelector("progress")];
  box.hidden = false;
  if (label && label.textContent !== text) label.textContent = text;
  if (done === null) bar?.removeAttribute("value");
  else bar?.setAttribute("value", String(done));
}

/** Whether files are being sent. The page must not reload meanwhile, since that would cut them off. */
let isSending = false;

/**
 * Polls the progress of the server's job, and reloads the page when the job has ended.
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
 * All files in a dropped file or folder. Each keeps its path, because a folder's name may close the records in it.
 * @param {FileSystemEntry} entry
 * @returns {Promise<Upload[]>}
 */
async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((...callbacks) => /** @type {FileSystemFileEntry} */ (entry).file(...callbacks));
    return [{ name: entry.fullPath.replace(/^\//, ""), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((...callbacks) => reader.readEntries(...callbacks));
    if (!batch.length) return found;
    for (const inner of batch) found.push(...(await filesIn(inner)));
  }
}

/**
 * Uploads one file. Returns null, or the reason why it was refused. This uses XMLHttpRequest because `fetch` cannot
 * tell how much has been sent.
 * @param {string} route
 * @param {Upload} upload
 * @param {(bytes: number) => void} onProgress
 * @param {string} ifLost The reason to give if no reply arrives.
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
  // Skip the files that systems and spreadsheets leave in folders, such as `.DS_Store` and `~$list.xlsx`.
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

/** Shows why files were refused. The reasons are kept in session storage until the page has stopped reloading. */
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

// The whole page accepts a drop, because the browser would open a file that is dropped beside the box.
if (document.getElementById("drop")) {
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("is-dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("is-dragging"));
  document.addEventListener("drop", async (event) => {
    event.preventDefault();
    // The browser empties the list of items at this handler's first `await`, so all are taken before that.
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
