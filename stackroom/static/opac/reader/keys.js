// The reader's keyboard.

const STEP = 80; // pixels
const BUTTONS = { "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "fit", r: "rotate", f: "full", t: "text" };

export function watchKeys(root, stage, reader, signal) {
  const { view } = stage;

  function pan(dx, dy) {
    const can = view.canMove(dx, dy);
    if (can) stage.change(() => view.move(dx, dy), true);
    return can;
  }

  /** Do what the key asks, and say if it was ours. */
  function press({ key, shiftKey, repeat, target }) {
    const inside = root.contains(target);
    const side = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const line = { ArrowUp: -1, ArrowDown: 1 }[key];
    const onStage = target === stage.element;
    const screen = { PageUp: -1, PageDown: 1, " ": onStage && (shiftKey ? -1 : 1) }[key];
    if (side) {
      const pans = onStage && (pan(-side * STEP, 0) || (repeat && view.canMove(side, 0)));
      return pans || reader.aside(side);
    }
    if (!inside) return false;
    const button = BUTTONS[key.toLowerCase()];
    if (button) root.querySelector(`[data-do="${button}"]`).click();
    if (key === "/") reader.askWords();
    if (button || key === "/") return true;
    if (target.closest(".reader-text, .reader-find")) return false;
    if (key === "Home" || key === "End") return reader.to(key === "Home" ? 1 : Infinity);
    if (line && target.closest(".reader-strip")) return reader.onward(line);
    if (line) return pan(0, -line * STEP) || (!repeat && reader.onward(line));
    return screen && (pan(0, -screen * view.stage.height * 0.85) || reader.onward(screen));
  }

  function onKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input, textarea, select")) return;
    if (press(event)) event.preventDefault();
  }
  document.addEventListener("keydown", onKey, { signal });
}
