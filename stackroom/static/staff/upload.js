// Sends the chosen files one at a time, each with its own progress, so that one failure costs one file.

import { LARGE, Stopped, sendResumably, unfinished } from "./tus.js";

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
let touched = false; // someone has typed in the form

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

/** Put back what was typed for a file that was partly sent, unless that would change another file's rights. */
async function offerToResume(row, file) {
  const earlier = await unfinished(file);
  if (!earlier?.fields || button.disabled) return;
  row.querySelector("small").textContent = words.resumable;
  const typed = new Map(earlier.fields);
  const record = form.elements.record.value;
  if (touched || waiting.size > 1 || (record && record !== typed.get("record"))) return;
  for (const input of form.querySelectorAll(".fields :is(input, select)")) {
    if (input.type !== "checkbox") input.value = typed.get(input.name) ?? input.value;
    else if (!typed.get("rights")) input.checked = typed.has(input.name);
    input.dispatchEvent(new Event("change"));
  }
}

function queue(files) {
  for (const file of files) {
    const row = addRow(file.name, words.waiting);
    if (file.size >= LARGE) offerToResume(row, file);
    waiting.set(row, file);
  }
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

/** Resolve to a receipt, or to the words for why there is none. A small file that is lost is sent as a large one. */
async function deliver(file, fields, metadata, onProgress, onBreak) {
  const answer = file.size < LARGE && (await post(fields, picker.name, file, onProgress));
  if (answer) return answer.receipts[0] ?? Object.values(answer.errors).flat().join(" ");
  const csrf = form.elements.csrfmiddlewaretoken.value;
  const typed = fields.filter(([name]) => name !== "csrfmiddlewaretoken");
  const how = { endpoint: words.endpoint, metadata, fields: typed, csrf, onProgress, onBreak };
  return sendResumably(file, how).catch((error) => (error instanceof Stopped ? error.message || words.lost : words.unreadable));
}

/** Send one file, and say whether the server now has it. */
async function send(row, file, fields, metadata) {
  const [note, bar, remove] = ["small", "progress", "button"].map((part) => row.querySelector(part));
  Object.assign(bar, { hidden: false, value: 0 });
  row.className = note.textContent = "";
  remove.hidden = true;
  function onProgress(share) {
    bar.value = share;
    note.textContent = share < 1 ? share.toLocaleString(undefined, { style: "percent" }) : words.storing;
  }
  const receipt = await deliver(file, fields, metadata, onProgress, () => (note.textContent = words.broken));
  bar.hidden = true;
  if (typeof receipt === "string") {
    row.className = "failed";
    note.textContent = receipt;
    remove.hidden = false;
    return false;
  }
  waiting.delete(row);
  row.className = receipt.result;
  row.classList.toggle("warned", receipt.warnings.length > 0);
  note.textContent = [receipt.message, ...receipt.warnings].join(" ");
  for (const { url, label } of receipt.same_bytes) {
    note.append(" ", Object.assign(document.createElement("a"), { href: url, textContent: `${words.see} ${label}` }));
  }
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
    done += await send(row, file, fields, checked.metadata);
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
form.addEventListener("input", (event) => (touched ||= event.target !== picker));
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
