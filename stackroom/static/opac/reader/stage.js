// Draws a page from its tiles, with the matched words marked on it.

import { Tiles } from "./tiles.js";
import { View } from "./view.js";

const GLIDE = 170; // milliseconds
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

export class Stage {
  view = new View();
  pyramid = null;
  /** How far a swipe has pulled the page aside. */
  pull = 0;
  #marks = [];
  #ahead = [];
  #glide = null;
  #frame = 0;

  /** `onDrawn` is told whether all that is in sight is sharp, and of the error that keeps it from being so. */
  constructor(element, connection, onDrawn) {
    Object.assign(this, { element, onDrawn, canvas: element.querySelector("canvas") });
    this.tiles = new Tiles(connection, () => this.redraw());
    const observer = new ResizeObserver(() => this.measure());
    observer.observe(element);
    connection.signal.addEventListener("abort", () => {
      observer.disconnect();
      cancelAnimationFrame(this.#frame);
      this.pyramid = null;
      this.tiles.trim(0);
    });
  }

  get density() {
    return Math.min(devicePixelRatio, 2.5);
  }

  measure() {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (width < 50 || height < 50) return;
    this.view.resize({ width, height });
    this.#glide = null;
    this.#draw();
  }

  show(pyramid, turn) {
    this.pyramid = pyramid;
    this.#ahead = [];
    this.tiles.failures.clear();
    this.change((view) => pyramid && view.place(pyramid, turn));
  }

  /** Load what another page would show first. */
  prepare(pyramid, turn) {
    const view = this.view.copy();
    view.place(pyramid, turn);
    this.#ahead = pyramid.tiles(pyramid.factorFor(view.scale * this.density), view.visible);
    this.redraw();
  }

  change(alter, smoothly = false) {
    const from = this.#shown().copy();
    alter(this.view);
    this.#glide = smoothly && !stillness.matches ? { from, began: performance.now() } : null;
    this.redraw();
  }

  /** Mark matches, each a list of boxes, and bring the chosen one into sight. */
  mark(matches, chosen) {
    for (const { element } of this.#marks) element.remove();
    this.#marks = matches.flatMap((boxes, index) =>
      boxes.map((box) => {
        const element = this.element.appendChild(document.createElement("span"));
        element.className = index === chosen ? "found current" : "found";
        return { element, box };
      }),
    );
    const box = matches[chosen]?.[0];
    if (box) this.change((view) => view.reveal(box), true);
    this.redraw();
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #shown() {
    const left = this.#glide ? 1 - (performance.now() - this.#glide.began) / GLIDE : 0;
    if (left <= 0) return this.view;
    const between = this.view.copy();
    for (const name of ["x", "y", "scale"]) between[name] += (this.#glide.from[name] - between[name]) * left ** 2;
    return between;
  }

  #draw() {
    const { canvas, density, pyramid } = this;
    const view = this.#shown();
    const [width, height] = [view.stage.width, view.stage.height].map((length) => Math.round(length * density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    if (!pyramid) return this.tiles.want([]);

    const factor = pyramid.factorFor(this.view.scale * density);
    this.#paint(context, view, factor);
    for (const { element, box } of this.#marks) {
      const { x, y, width, height } = view.inStage(box);
      element.style.cssText = `left:${x + this.pull}px;top:${y}px;width:${width}px;height:${height}px`;
    }
    if (view !== this.view) this.redraw();

    const needed = pyramid.tiles(factor, this.view.visible);
    const missing = needed.filter((tile) => !this.tiles.get(tile.url));
    const overview = pyramid.tiles(pyramid.factors[0], this.view.visible);
    this.tiles.want([...needed, ...(missing.length ? [] : [...this.#ahead, ...overview])].map((tile) => tile.url));
    this.onDrawn(!missing.length, missing.map((tile) => this.tiles.failures.get(tile.url)).find(Boolean));
  }

  /** Coarser levels fill in for tiles that are on their way. Edges fall on whole pixels, so no seam shows. */
  #paint(context, view, sharp) {
    const { pyramid, density } = this;
    const snap = (length) => Math.round(length * view.scale * density);
    const corner = view.inStage({ x: 0, y: 0, width: 0, height: 0 });
    context.translate(Math.round((corner.x + this.pull) * density), Math.round(corner.y * density));
    context.rotate((view.turn * Math.PI) / 180);
    context.imageSmoothingQuality = "high";
    context.fillStyle = "#fff";
    context.fillRect(0, 0, snap(pyramid.width), snap(pyramid.height));
    const levels = [];
    for (const factor of pyramid.factors.filter((factor) => factor >= sharp).reverse()) {
      levels.unshift(pyramid.tiles(factor, view.visible));
      if (levels[0].every((tile) => this.tiles.get(tile.url))) break;
    }
    for (const { x, y, width, height, url } of levels.flat()) {
      const bitmap = this.tiles.get(url);
      if (bitmap) context.drawImage(bitmap, snap(x), snap(y), snap(x + width) - snap(x), snap(y + height) - snap(y));
    }
  }
}
