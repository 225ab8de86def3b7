// The strip of small pages. Only those near its window exist, so its cost does not grow with the book.

const SPARE = 3;
const AT_ONCE = 2;

export class Strip {
  #links = new Map();
  #loading = 0;
  #current = 1;
  #paused = true;

  /** `pages` gives the count, and each page's address, picture, label and turn. */
  constructor(element, pages, connection) {
    Object.assign(this, { element, pages, connection, track: element.firstElementChild });
    element.style.setProperty("--count", pages.count);
    element.addEventListener("scroll", () => this.#fill(), { passive: true });
    new ResizeObserver(() => this.#centre()).observe(element);
  }

  /** The pictures wait, so that the page being read comes first. */
  select(number) {
    this.#current = number;
    this.#paused = true;
    this.#centre();
  }

  resume() {
    this.#paused = false;
    this.#load();
  }

  #window() {
    const { element, track } = this;
    const down = getComputedStyle(element).overflowX === "hidden";
    const step = (down ? track.offsetHeight : track.offsetWidth) / this.pages.count;
    const start = down ? element.scrollTop : Math.abs(element.scrollLeft);
    return { down, step, start, room: down ? element.clientHeight : element.clientWidth };
  }

  #centre() {
    const { down, step, start, room } = this.#window();
    const place = (this.#current - 1) * step;
    if (place < start || place + step > start + room) {
      const to = Math.max(0, place - (room - step) / 2);
      this.element.scrollTo(down ? { top: to } : { left: this.element.dir === "rtl" ? -to : to });
    }
    const hadFocus = this.element.contains(document.activeElement);
    this.#fill();
    if (hadFocus) this.#links.get(this.#current)?.focus({ preventScroll: true });
  }

  #fill() {
    const { step, start, room } = this.#window();
    if (!step) return;
    const first = Math.max(1, Math.floor(start / step) + 1 - SPARE);
    const last = Math.min(this.pages.count, Math.ceil((start + room) / step) + SPARE);
    for (const [number, link] of this.#links) {
      if ((number < first || number > last) && number !== this.#current) {
        link.remove();
        this.#links.delete(number);
      }
    }
    for (let number = first; number <= last; number++) if (!this.#links.has(number)) this.#add(number);
    for (const [number, link] of this.#links) {
      link.ariaCurrent = number === this.#current ? "page" : null;
      link.tabIndex = number === this.#current ? 0 : -1;
      link.href = this.pages.address(number);
      link.style.setProperty("--turn", `${this.pages.turn(number)}deg`);
    }
    this.#load();
  }

  #add(number) {
    const link = document.createElement("a");
    link.dataset.page = number;
    link.ariaLabel = this.pages.label(number);
    link.style.setProperty("--place", number - 1);
    link.append(document.createElement("span"), String(number));
    this.track.insertBefore(link, [...this.track.children].find((other) => other.dataset.page > number) ?? null);
    this.#links.set(number, link);
  }

  #load() {
    if (this.#paused || this.connection.signal.aborted) return;
    const { step, start, room } = this.#window();
    if (!step) return;
    const away = ([number]) => Math.abs((number - 0.5) * step - start - room / 2);
    const waiting = [...this.#links].filter(([, link]) => !link.firstChild.firstChild).sort((a, b) => away(a) - away(b));
    for (const [number, link] of waiting.slice(0, AT_ONCE - this.#loading)) {
      const image = Object.assign(new Image(), { alt: "", fetchPriority: "low", src: this.pages.picture(number) });
      this.#loading++;
      image.onload = image.onerror = (event) => {
        this.#loading--;
        image.className = event.type === "load" ? "loaded" : "";
        if (event.type === "error") this.connection.check();
        this.#load();
      };
      link.firstChild.append(image);
    }
  }
}
