// Starts whatever shows an object in its page, and stops it when the visitor may no longer read.

import { Connection } from "./reader/connection.js";
import { scrollWithin } from "./reader/finder.js";
import { PageReader } from "./reader/pages.js";
import { showTranscript } from "./reader/player.js";

function start(viewer) {
  const media = viewer.querySelector("audio, video");
  const connection = new Connection(`${viewer.dataset.address}/matches`, () => {
    viewer.remove();
    document.getElementById("reading-ended").hidden = false;
  });

  // The end of a loan takes the viewer out of the page, as a refusal does.
  new MutationObserver((_, observer) => {
    if (viewer.isConnected) return;
    observer.disconnect();
    connection.close();
    media?.removeAttribute("src");
    media?.load();
    if (document.activeElement === document.body) document.getElementById("content").focus({ preventScroll: true });
  }).observe(viewer.parentNode, { childList: true });

  const shown = media ?? viewer.querySelector(".as-it-is img");
  async function sayUnplayable() {
    await connection.check();
    if (!viewer.isConnected) return;
    (shown.closest(".stage") ?? shown).hidden = true;
    document.getElementById("unplayable").hidden = false;
  }
  shown?.addEventListener("error", sayUnplayable);
  if (shown?.error) sayUnplayable();

  // One who comes from a search should see the match without scrolling.
  if (viewer.matches(".with-find") && viewer.getBoundingClientRect().top > innerHeight / 3) viewer.scrollIntoView();
  if (viewer.matches(".is-pages")) new PageReader(viewer, connection);
  if (media?.querySelector("track")) showTranscript(media, viewer.querySelector(".transcript"));
  if (viewer.matches(".is-text")) {
    for (const current of viewer.querySelectorAll("mark.current, li [aria-current]")) {
      scrollWithin(current.closest("ol, .reader-text"), current);
    }
  }
}

const viewer = document.getElementById("viewer");
if (viewer) start(viewer);
