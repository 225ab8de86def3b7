// The reader of page images: ties the stage, the strip, the text and the search to the page in view.

import { Finder, scrollWithin } from "./finder.js";
import { watchGestures } from "./gestures.js";
import { watchKeys } from "./keys.js";
import { watchFullScreen } from "./screen.js";
import { Stage } from "./stage.js";
import { Strip } from "./strip.js";
import { Pyramid } from "./tiles.js";

const narrow = matchMedia("(max-width: 48rem)");

export class PageReader {
  #pyramids = new Map();
  #visit = 0; // counts calls of `open`, so that a late answer to an earlier one is dropped
  #placed = null; // settles once the stage has the page in view
  #prepared = false;
  rotation = 0;

  constructor(root, connection) {
    const data = root.dataset;
    Object.assign(this, { root, connection, data, count: Number(data.pages), turns: JSON.parse(data.turns) });
    this.text = this.part(".reader-text");
    this.stage = new Stage(this.part(".reader-stage"), connection, (sharp, error) => this.#drawn(sharp, error));
    this.stage.view.fit = data.fit;
    this.finder = new Finder(this.part(".reader-find"), data.address, connection, (page, match) => this.open(page, match));
    this.strip = this.count > 1 ? new Strip(this.part(".reader-strip"), this, connection) : null;
    this.toggle("strip", this.count > 1 && !narrow.matches);
    watchGestures(this.stage, this);
    watchKeys(root, this.stage, this, connection.signal);
    watchFullScreen(this.button("full"), connection.signal);
    root.addEventListener("click", (event) => this.#clicked(event));
    this.part(".reader-paging")?.addEventListener("submit", (event) => {
      event.preventDefault();
      this.to(this.part("input[type=number]").valueAsNumber || this.page);
    });
    this.part("input[type=number]")?.addEventListener("change", (event) => event.target.form.requestSubmit());
    this.part("input[type=number]")?.addEventListener("focus", (event) => event.target.select());
    this.stage.measure();
    this.open(Number(data.page), this.finder.query ? Number(data.match) : 0);
  }

  part = (selector) => this.root.querySelector(selector);
  button = (name) => this.part(`[data-do="${name}"]`);
  label = (page) => this.data.pageLabel.replace("{page}", page);
  picture = (page) => `${this.data.images}-${page}/full/^!200,200/0/default.jpg`;
  turn = (page) => ((this.turns[page] ?? 0) + this.rotation) % 360;

  address(page) {
    const query = new URLSearchParams({ page });
    if (this.finder.query) query.set("q", this.finder.query);
    return `${this.data.address}?${query}`;
  }

  to(page) {
    const before = this.page;
    this.open(Math.max(1, Math.min(this.count, Math.round(page))));
    return this.page !== before;
  }

  aside(side) {
    const page = this.page + (this.data.direction === "rtl" ? -side : side);
    return this.#has(page) && this.to(page);
  }

  /** Read on, or back to the foot of the page before. */
  onward(by) {
    if (!this.#has(this.page + by)) return false;
    this.to(this.page + by);
    if (by < 0) this.#placed.then(() => this.stage.change((view) => view.move(0, -Infinity)));
    return true;
  }

  #has = (page) => page >= 1 && page <= this.count;

  /** Show a page, and the match on it with this number, counting from 1. */
  async open(page = this.page, match = 0) {
    const visit = ++this.#visit;
    const isFirst = !this.page;
    if (page !== this.page) {
      this.page = page;
      this.#placed = this.#showImage(page);
      if (!isFirst) this.part("[data-announce]").textContent = this.label(page);
    }
    this.#showPlace(match, isFirst);
    if (isFirst && !this.finder.query) return; // its text came with the page
    this.text.lastElementChild.ariaBusy = "true";

    const url = `${this.data.address}/pages/${page}/text?${new URLSearchParams({ q: this.finder.query })}`;
    const answer = await this.connection.get(url).then((response) => response.json()).catch(() => null);
    if (visit !== this.#visit) return;
    this.#showText(answer?.html, match);
    await this.#placed;
    if (visit === this.#visit) this.stage.mark(answer?.boxes ?? [], match - 1);
  }

  #showPlace(match, isFirst) {
    const { page } = this;
    this.stage.canvas.ariaLabel = this.data.imageLabel.replace("{page}", page);
    this.finder.select(page, match);
    this.strip?.select(page);
    if (this.count > 1) {
      this.part("input[type=number]").value = page;
      for (const [rel, to] of [["prev", page - 1], ["next", page + 1]]) {
        const link = this.part(`[rel=${rel}]`);
        link.dataset.page = this.#has(to) ? to : page;
        link.href = this.address(link.dataset.page);
        link.ariaDisabled = String(!this.#has(to));
      }
    }
    if (isFirst) return;
    // Browsers limit how often the address may change, and a held key turns pages faster than that.
    clearTimeout(this.addressTimer);
    const write = () => history.replaceState(null, "", this.address(page));
    if (performance.now() - (this.addressed ?? -Infinity) < 150) this.addressTimer = setTimeout(write, 150);
    else write();
    this.addressed = performance.now();
  }

  #showText(html, match) {
    const body = this.text.lastElementChild;
    if (html) body.innerHTML = html;
    else body.textContent = this.data.textFailed;
    body.ariaBusy = "false";
    this.text.scrollTop = 0;
    const mark = body.querySelectorAll("mark")[match - 1];
    mark?.classList.add("current");
    if (mark) scrollWithin(this.text, mark);
  }

  #pyramid(page) {
    if (!this.#pyramids.has(page)) {
      const address = `${this.data.images}-${page}`;
      const asked = this.connection.get(`${address}/info.json`).then((response) => response.json());
      this.#pyramids.set(page, asked.then((info) => new Pyramid(address, info)));
      asked.catch(() => this.#pyramids.delete(page));
    }
    return this.#pyramids.get(page);
  }

  async #showImage(page) {
    this.#prepared = false;
    this.stage.show(null);
    this.stage.mark([]);
    this.#drawn(false);
    try {
      const pyramid = await this.#pyramid(page);
      if (page === this.page) this.stage.show(pyramid, this.turn(page));
    } catch (error) {
      if (page === this.page) this.#drawn(false, error);
    }
  }

  #drawn(sharp, error) {
    const { page, stage } = this;
    stage.element.ariaBusy = String(!sharp && !error);
    stage.element.classList.toggle("zoomed", !stage.view.showsWhole);
    stage.element.classList.toggle("pans", stage.view.canMove(0, 1) || stage.view.canMove(0, -1));
    this.button("fit").ariaPressed = String(stage.view.showsWhole);
    this.part(".reader-fault").hidden = !error;
    if (error) this.part(".reader-fault span").textContent = error.reason ?? "";
    if (sharp || error) this.strip?.resume();
    if (sharp && !this.#prepared && this.#has(page + 1)) {
      this.#prepared = true;
      const prepare = (pyramid) => page === this.page && stage.prepare(pyramid, this.turn(page + 1));
      this.#pyramid(page + 1).then(prepare, () => {});
    }
  }

  toggle(name, on = !this.root.classList.contains(`with-${name}`)) {
    this.root.classList.toggle(`with-${name}`, on);
    this.button(name)?.setAttribute("aria-pressed", on);
    if (name === "text") {
      this.text.tabIndex = on ? 0 : -1;
      const mark = this.text.querySelector(".current");
      if (mark) scrollWithin(this.text, mark);
    }
    return on;
  }

  askWords() {
    this.toggle("find", true);
    this.finder.input.focus();
    this.finder.input.select();
  }

  #clicked(event) {
    const link = event.target.closest("a[data-page]");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      return this.open(Number(link.dataset.page), Number(link.dataset.match ?? 0));
    }
    const { stage } = this;
    const actions = {
      "zoom-in": () => stage.change((view) => view.zoom(1.5), true),
      "zoom-out": () => stage.change((view) => view.zoom(1 / 1.5), true),
      fit: () => stage.change((view) => Object.assign(view, { fit: view.showsWhole ? "width" : "page" }).settle(), true),
      rotate: () => {
        this.rotation = (this.rotation + 90) % 360;
        stage.change((view) => view.place(view.image, this.turn(this.page)));
        this.strip?.select(this.page);
      },
      strip: () => this.toggle("strip"),
      text: () => this.toggle("text"),
      find: () => (this.toggle("find") ? this.askWords() : this.finder.search("")),
      retry: () => {
        stage.element.focus();
        this.#placed = this.#showImage(this.page);
        this.open();
      },
    };
    // The page's own head takes half of a phone's screen.
    if (narrow.matches && event.target.closest(".panels [data-do]")) this.root.scrollIntoView({ block: "start" });
    actions[event.target.closest("[data-do]")?.dataset.do]?.();
  }
}
