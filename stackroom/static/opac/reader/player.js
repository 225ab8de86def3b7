// Audio and video: a transcript made from the captions, which follows the recording and seeks in it.

import { scrollWithin } from "./finder.js";

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function clock(seconds) {
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, Math.floor(seconds) % 60];
  return parts.slice(parts[0] ? 0 : 1).map((part, index) => String(part).padStart(index ? 2 : 1, "0")).join(":");
}

export function showTranscript(media, section) {
  const list = section.querySelector("ol");
  const sources = [...media.querySelectorAll("track")];
  const lines = new Map();
  let query = folded(section.dataset.query).split(/[^\p{L}\p{N}]+/u).filter(Boolean);

  function line(cue) {
    const button = Object.assign(document.createElement("button"), { type: "button" });
    const words = Object.assign(document.createElement("span"), { dir: "auto", textContent: cue.getCueAsHTML().textContent });
    button.append(Object.assign(document.createElement("time"), { textContent: clock(cue.startTime) }), " ", words);
    button.addEventListener("click", () => (media.currentTime = cue.startTime));
    const item = document.createElement("li");
    item.append(button);
    lines.set(cue, button);
    return item;
  }

  function fill(track) {
    lines.clear();
    list.replaceChildren(...[...(track.cues ?? [])].map(line));
    section.hidden = !lines.size;
    // A hit in the catalogue opens where most of its words are said.
    const score = ([, button]) => query.filter((word) => folded(button.lastChild.textContent).includes(word)).length;
    const [best] = [...lines].filter(score).sort((a, b) => score(b) - score(a));
    query = [];
    if (best) {
      best[1].click();
      best[1].classList.add("matched");
      scrollWithin(list, best[1]);
    }
  }

  for (const source of sources) {
    source.addEventListener("load", () => fill(source.track));
    source.track.addEventListener("cuechange", () => {
      const active = [...(source.track.activeCues ?? [])];
      for (const [cue, button] of lines) button.ariaCurrent = active.includes(cue) ? "true" : null;
      if (lines.has(active[0]) && !list.matches(":hover")) scrollWithin(list, lines.get(active[0]));
    });
  }
  media.textTracks.addEventListener("change", () => {
    const shown = sources.find((source) => source.track.mode === "showing" && source.readyState === source.LOADED);
    if (shown && !lines.has(shown.track.cues[0])) fill(shown.track);
  });
  if (sources[0].track.mode === "disabled") sources[0].track.mode = "hidden";
  if (sources[0].readyState === sources[0].LOADED) fill(sources[0].track);
}
