// Sends a large replacement file resumably. With any other change it goes in the form, so that both apply at once.

import { LARGE, Stopped, sendResumably } from "./tus.js";

const panel = document.querySelector("#replacing");
const picker = document.querySelector("input[name=upload]");
const { form } = picker;
const words = panel.dataset;
const [bar, note] = panel.children;
const button = form.querySelector("[name=_save]");

const others = () => JSON.stringify([...new FormData(form)].filter(([name]) => name !== picker.name).map(([name, value]) => [name, value.name ?? value]));
const untouched = others();
const stay = (event) => event.preventDefault();

function onProgress(share) {
  bar.value = share;
  note.textContent = share < 1 ? share.toLocaleString(undefined, { style: "percent" }) : words.storing;
}

form.addEventListener("submit", async (event) => {
  const [file] = picker.files;
  if (!file || file.size < LARGE || others() !== untouched) return;
  event.preventDefault();
  button.after(panel);
  panel.hidden = bar.hidden = false;
  button.disabled = true;
  addEventListener("beforeunload", stay);
  try {
    const receipt = await sendResumably(file, {
      endpoint: words.endpoint,
      metadata: { replaces: words.key },
      csrf: form.elements.csrfmiddlewaretoken.value,
      onProgress,
      onBreak: () => (note.textContent = words.broken),
    });
    removeEventListener("beforeunload", stay);
    location.assign(`${receipt.url}?file=${receipt.result}`);
  } catch (error) {
    removeEventListener("beforeunload", stay);
    note.textContent = error instanceof Stopped ? error.message || words.lost : words.unreadable;
    bar.hidden = true;
    button.disabled = false;
  }
});
