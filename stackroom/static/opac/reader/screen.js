// Full screen. The whole page goes there, stripped by a class, so that a loan's warning still shows.

const page = document.documentElement;

export function watchFullScreen(button, signal) {
  function set(full) {
    page.classList.toggle("reading-full", full);
    button.ariaPressed = String(full);
    // A phone that has no full screen for pages still gives the reader its whole window.
    if (full) page.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
  }
  button.addEventListener("click", () => set(button.ariaPressed !== "true"));
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || set(false), { signal });
  document.addEventListener("keydown", (event) => event.key === "Escape" && set(false), { signal });
  signal.addEventListener("abort", () => set(false));
}
