// Says so when the browser cannot open an object in its page.

const viewer = document.getElementById("viewer");
const media = viewer.querySelector("audio, video");

if (navigator.pdfViewerEnabled === false) viewer.classList.add("no-pdf-viewer");

const shown = media ?? viewer.querySelector(".is-image img");
function sayUnplayable() {
  (shown.closest(".stage") ?? shown).hidden = true;
  document.getElementById("unplayable").hidden = false;
}
shown?.addEventListener("error", sayUnplayable);
if (shown?.error) sayUnplayable();
