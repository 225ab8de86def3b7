// Names the tiles of a IIIF image, and loads those that are wanted now, a few at a time.

const AT_ONCE = 4;
const KEPT = 120; // about a megabyte each

export class Pyramid {
  constructor(address, info) {
    Object.assign(this, { address, width: info.width, height: info.height, side: info.tiles[0].width });
    this.factors = [...info.tiles[0].scaleFactors].sort((a, b) => b - a);
  }

  /** The coarsest level that is sharp at this many screen pixels to one of the image. */
  factorFor(scale) {
    return this.factors.find((factor) => factor * scale <= 1.1) ?? this.factors.at(-1);
  }

  /** Return a level's tiles that touch a box, from its middle outward. */
  tiles(factor, box) {
    const span = this.side * factor;
    const starts = (from, length, size) => {
      const found = [];
      const end = Math.min(size, (from + length) * size);
      for (let start = Math.max(0, Math.floor((from * size) / span) * span); start < end; start += span) found.push(start);
      return found;
    };
    const [middleX, middleY] = [(box.x + box.width / 2) * this.width, (box.y + box.height / 2) * this.height];
    const away = (tile) => Math.hypot(tile.x + tile.width / 2 - middleX, tile.y + tile.height / 2 - middleY);
    return starts(box.y, box.height, this.height)
      .flatMap((y) => starts(box.x, box.width, this.width).map((x) => this.#tile(factor, x, y)))
      .sort((a, b) => away(a) - away(b));
  }

  #tile(factor, x, y) {
    const width = Math.min(this.side * factor, this.width - x);
    const height = Math.min(this.side * factor, this.height - y);
    const region = width === this.width && height === this.height ? "full" : `${x},${y},${width},${height}`;
    const size = `${Math.ceil(width / factor)},${Math.ceil(height / factor)}`;
    return { x, y, width, height, url: `${this.address}/${region}/${size}/0/default.jpg` };
  }
}

export class Tiles {
  #bitmaps = new Map(); // the least lately used first
  #loading = new Set();
  #wanted = [];
  failures = new Map();

  constructor(connection, onChange) {
    Object.assign(this, { connection, onChange });
  }

  get(url) {
    const bitmap = this.#bitmaps.get(url);
    if (this.#bitmaps.delete(url)) this.#bitmaps.set(url, bitmap);
    return bitmap;
  }

  /** Replace the list of what is to be loaded. */
  want(urls) {
    this.#wanted = urls;
    const missing = urls.filter((url) => ![this.#bitmaps, this.#loading, this.failures].some((held) => held.has(url)));
    for (const url of missing.slice(0, AT_ONCE - this.#loading.size)) this.#load(url);
  }

  async #load(url) {
    this.#loading.add(url);
    try {
      const response = await this.connection.get(url);
      this.#bitmaps.set(url, await createImageBitmap(await response.blob()));
    } catch (error) {
      this.failures.set(url, error);
    }
    this.#loading.delete(url);
    if (this.connection.signal.aborted) return this.trim(0);
    this.trim(KEPT + this.#wanted.length);
    this.want(this.#wanted);
    this.onChange();
  }

  trim(most) {
    for (const [url, bitmap] of this.#bitmaps) {
      if (this.#bitmaps.size <= most) break;
      bitmap.close();
      this.#bitmaps.delete(url);
    }
  }
}
