// Search inside: the form, the list of matches, and stepping through them.

export class Finder {
  #asked = 0;

  /** `open(page, match)` shows a match. With no arguments it marks the present page anew. */
  constructor(element, address, connection, open) {
    Object.assign(this, { element, address, connection, open });
    this.input = element.querySelector("input[name=q]");
    this.list = element.querySelector(".reader-matches");
    this.query = this.input.defaultValue.trim();
    element.querySelector("form").addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.input.value.trim() === this.query && this.links.length) this.step(1);
      else this.search(this.input.value.trim());
    });
    this.input.addEventListener("input", () => this.input.value || this.search(""));
    element.addEventListener("click", (event) => {
      const button = event.target.closest("[data-step]");
      if (button) this.step(Number(button.dataset.step));
    });
  }

  get links() {
    return [...this.list.querySelectorAll("a[data-page]")];
  }

  async search(query) {
    const asked = ++this.#asked;
    this.query = this.input.value = query;
    this.list.replaceChildren();
    this.list.ariaBusy = String(Boolean(query));
    const status = this.element.querySelector("[role=status]");
    status.textContent = "";
    if (!query) return this.open();
    const url = `${this.address}/matches?${new URLSearchParams({ q: query })}`;
    const html = await this.connection.get(url).then((response) => response.text()).catch(() => null);
    if (asked !== this.#asked) return;
    this.list.ariaBusy = "false";
    if (html === null) this.list.appendChild(document.createElement("p")).textContent = this.element.dataset.failed;
    else this.list.innerHTML = html;
    status.textContent = this.list.querySelector("p").textContent;
    if (!this.links.length) return this.open();
    if (matchMedia("(pointer: coarse)").matches) this.input.blur(); // puts the keyboard away
    this.step(1);
  }

  /** Go to the next or the previous match, counting from the page in view if none is chosen. */
  step(by) {
    const { links, page } = this;
    const at = links.findIndex((link) => link.ariaCurrent);
    const near = by > 0 ? links.find((link) => link.dataset.page >= page) : links.findLast((link) => link.dataset.page <= page);
    const link = at >= 0 ? links.at((at + by) % links.length) : (near ?? links.at(by > 0 ? 0 : -1));
    if (link) this.open(Number(link.dataset.page), Number(link.dataset.match));
  }

  select(page, match) {
    this.page = page;
    for (const link of this.links) {
      const chosen = Number(link.dataset.page) === page && Number(link.dataset.match) === match;
      link.ariaCurrent = chosen ? "true" : null;
      if (chosen) scrollWithin(link.closest("ol"), link);
    }
  }
}

/** Unlike `scrollIntoView`, this leaves the window where it is. */
export function scrollWithin(box, element) {
  const [outer, inner] = [box.getBoundingClientRect(), element.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    box.scrollTop += inner.top - outer.top - Math.max(0, outer.height - inner.height) / 3;
  }
}
