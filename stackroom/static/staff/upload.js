// Sends the chosen files one at a time, each with its own progress, so that one failure costs one file.

const form = document.querySelector("#upload");
const picker = form.querySelector("input[type=file]");
const zone = form.querySelector(".drop");
const list = form.querySelector(".receipts");
const button = form.querySelector("button[type=submit]");
const status = form.querySelector("[role=status]");
const words = form.dataset;
const LITTER = /^(\..*|~\$.*|thumbs\.db|desktop\.ini|__macosx)$/i;
const names = new Intl.Collator(undefined, { numeric: true });

const waiting = new Map(); // each row's file, until the server has answered for it

function addRow(name, message) {
  const row = form.querySelector("template").content.firstElementChild.cloneNode(true);
  row.querySelector(".name").textContent = name;
  row.querySelector("small").textContent = message;
  row.querySelector("progress").setAttribute("aria-label", name);
  const remove = row.querySelector("button");
  remove.setAttribute("aria-label", `${remove.textContent} ${name}`);
  remove.addEventListener("click", () => {
    waiting.delete(row);
    row.remove();
    picker.focus();
  });
  list.append(row);
  return row;
}

function queue(files) {
  for (const file of files) waiting.set(addRow(file.name, words.waiting), file);
  status.textContent = "";
  form.classList.add("begun");
  form.classList.remove("sent");
}

/** Queue a dropped file, or all that a dropped folder holds, in natural order. */
async function queueEntry(entry) {
  try {
    if (entry.isFile) return queue([await new Promise((done, fail) => entry.file(done, fail))]);
    const reader = entry.createReader();
    const inside = [];
    for (let some; (some = await new Promise((done, fail) => reader.readEntries(done, fail))).length; ) inside.push(...some);
    inside.sort((a, b) => names.compare(a.name, b.name));
    for (const each of inside) if (!LITTER.test(each.name)) await queueEntry(each);
  } catch {
    addRow(entry.name, words.unreadable).className = "refused";
  }
}

/** Resolve to the server's answer, or to null if there was none to read. */
function post(fields, name, value, onProgress) {
  const body = new FormData();
  for (const pair of fields) body.append(...pair);
  body.set(name, value);
  return new Promise((done) => {
    const request = new XMLHttpRequest(); // fetch() tells nothing of an upload's progress
    request.open("POST", form.action);
    request.setRequestHeader("Accept", "application/json");
    request.responseType = "json";
    request.upload.onprogress = (event) => onProgress?.(event.loaded / event.total);
    request.onloadend = () => done(request.response);
    request.send(body);
  });
}

function showErrors(errors) {
  form.querySelectorAll(".errorlist").forEach((old) => old.remove());
  form.querySelectorAll("[aria-invalid]").forEach((input) => input.removeAttribute("aria-invalid"));
  for (const [name, messages] of Object.entries(errors)) {
    const field = form.querySelector(`[data-field="${name}"]`) ?? zone;
    const input = field.querySelector("input, select");
    const note = Object.assign(document.createElement("p"), { className: "errorlist", id: `${input.id}_error` });
    note.textContent = messages.join(" ");
    (field === zone ? zone.lastElementChild : input).after(note);
    input.setAttribute("aria-invalid", "true");
    input.setAttribute("aria-describedby", `${note.id} ${input.id}_helptext`);
  }
  form.querySelector("[aria-invalid]")?.focus();
}

/** Send one file, and say whether the server now has it. */
async function send(row, file, fields) {
  const [note, bar, remove] = ["small", "progress", "button"].map((part) => row.querySelector(part));
  Object.assign(bar, { hidden: false, value: 0 });
  row.className = note.textContent = "";
  remove.hidden = true;
  const answer = await post(fields, picker.name, file, (share) => {
    bar.value = share;
    note.textContent = share < 1 ? share.toLocaleString(undefined, { style: "percent" }) : words.storing;
  });
  bar.hidden = true;
  const receipt = answer?.receipts[0];
  if (!receipt) {
    row.className = "failed";
    note.textContent = answer ? Object.values(answer.errors).flat().join(" ") : words.lost;
    remove.hidden = false;
    return false;
  }
  waiting.delete(row);
  row.className = receipt.result;
  row.classList.toggle("warned", receipt.warnings.length > 0);
  note.textContent = [receipt.message, ...receipt.warnings].join(" ");
  if (receipt.url) row.querySelector(".name").href = receipt.url;
  return receipt.result !== "refused";
}

async function sendAll() {
  status.textContent = "";
  if (!waiting.size) return showErrors({ file: [words.none] });
  // Read once, so that every file of this round gets the rights that were checked.
  const fields = [...new FormData(form)].filter(([name]) => name !== picker.name);
  const checked = await post(fields, "check", "1");
  showErrors(checked?.errors ?? {});
  if (!checked || Object.keys(checked.errors).length) {
    status.textContent = checked ? words.mend : words.lost;
    return;
  }
  list.scrollIntoView({ block: "nearest" });
  const round = [...waiting];
  let done = 0;
  for (const [row, file] of round) {
    if (!waiting.has(row)) continue;
    list.scrollTop = row.offsetTop - list.offsetTop - list.clientHeight / 2;
    done += await send(row, file, fields);
    status.textContent = words.tally.replace("{done}", done).replace("{count}", round.length);
  }
  const warned = round.filter(([row]) => row.matches(".warned")).length;
  if (warned) status.textContent += ` ${words.warned.replace("{count}", warned)}`;
  form.classList.toggle("sent", !waiting.size);
  await refreshObjects();
}

/** On a record's page, list the new objects without losing what has been typed in its form. */
async function refreshObjects() {
  const shown = document.querySelector("#objects");
  const response = shown && (await fetch(location.href).catch(() => null));
  if (!response?.ok) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("#objects");
  if (fresh) shown.replaceWith(fresh);
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  button.disabled = true;
  await sendAll().finally(() => (button.disabled = false));
});
picker.addEventListener("change", () => {
  queue(picker.files);
  picker.value = "";
});

// The whole page takes a drop: one that missed the box would otherwise leave the page for the file.
document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  zone.classList.add("over");
});
document.addEventListener("dragleave", () => zone.classList.remove("over"));
document.addEventListener("drop", async (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  zone.classList.remove("over");
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  for (const [entry, file] of items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()])) {
    if (entry?.isDirectory) await queueEntry(entry);
    else queue([file]);
  }
});
window.addEventListener("beforeunload", (event) => waiting.size && event.preventDefault());

picker.required = form.hidden = false;
picker.labels[0].className = "button";
zone.classList.add("scripted");
zone.querySelector(".invitation").hidden = false;
