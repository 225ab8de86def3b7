// Where a page lies in the stage: its scale, its turn and its top left corner. Lengths are CSS pixels.

const READING_WIDTH = 960;
const MOST_SCALE = 4;

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

export class View {
  stage = { width: 1, height: 1 };
  image = { width: 1, height: 1 };
  turn = 0;
  scale = 1;
  x = 0;
  y = 0;
  /** "page", "width" or "reading" while the scale follows the stage, and null once it has been chosen. */
  fit = "page";

  get margin() {
    return this.stage.width < 600 ? 4 : 16;
  }

  get turned() {
    const { width, height } = this.image;
    return this.turn % 180 ? { width: height, height: width } : this.image;
  }

  scaleFor(fit) {
    const across = (this.stage.width - 2 * this.margin) / this.turned.width;
    const whole = Math.min(across, (this.stage.height - 2 * this.margin) / this.turned.height);
    if (fit === "width") return across;
    if (fit === "page") return Math.min(whole, 2);
    const isTall = this.turned.height > this.turned.width;
    return isTall ? Math.max(whole, Math.min(across, READING_WIDTH / this.turned.width)) : whole;
  }

  get least() {
    return Math.min(this.scaleFor("page"), 1);
  }

  get most() {
    return Math.max(MOST_SCALE, this.scaleFor("width"));
  }

  get showsWhole() {
    return this.scale <= this.scaleFor("page") * 1.01;
  }

  /** Put another page in, or the same one turned, as large as the last was and from its top. */
  place(image, turn) {
    const shownWidth = this.turned.width * this.scale;
    Object.assign(this, { image, turn, y: Infinity });
    this.scale = shownWidth / this.turned.width;
    this.settle();
  }

  resize(stage) {
    this.x += (stage.width - this.stage.width) / 2;
    this.stage = stage;
    this.settle();
  }

  settle() {
    this.scale = this.fit ? this.scaleFor(this.fit) : clamp(this.scale, this.least, this.most);
    this.x = this.#within(this.x, "width");
    this.y = this.#within(this.y, "height");
  }

  #within(start, side) {
    const spare = this.stage[side] - this.turned[side] * this.scale;
    return spare >= 2 * this.margin ? spare / 2 : clamp(start, spare - this.margin, this.margin);
  }

  canMove(dx, dy) {
    const across = this.#within(this.x + Math.sign(dx), "width") - this.x;
    return Math.hypot(across, this.#within(this.y + Math.sign(dy), "height") - this.y) > 0.5;
  }

  move(dx, dy) {
    this.x += dx;
    this.y += dy;
    this.settle();
  }

  /** Zoom, keeping still what lies under the point. */
  zoom(factor, x = this.stage.width / 2, y = this.stage.height / 2) {
    const scale = clamp(this.scale * factor, this.least, this.most);
    this.x = x - ((x - this.x) * scale) / this.scale;
    this.y = y - ((y - this.y) * scale) / this.scale;
    Object.assign(this, { scale, fit: null });
    this.settle();
  }

  /** Return where a box, given in fractions of the image, lies in the stage. */
  inStage(box) {
    const { x, y, width, height } = turnBox(box, this.turn);
    const [across, down] = [this.turned.width * this.scale, this.turned.height * this.scale];
    return { x: this.x + x * across, y: this.y + y * down, width: width * across, height: height * down };
  }

  /** The part of the image that the stage covers, in fractions. */
  get visible() {
    const [across, down] = [this.turned.width * this.scale, this.turned.height * this.scale];
    const box = { x: -this.x / across, y: -this.y / down, width: this.stage.width / across, height: this.stage.height / down };
    return turnBox(box, (360 - this.turn) % 360);
  }

  /** Bring a box into sight, large enough to read. */
  reveal(box) {
    const line = Math.min(this.inStage(box).height, this.inStage(box).width);
    if (line < 9) this.zoom(Math.min(13 / line, 1 / this.scale));
    const { x, y, width, height } = this.inStage(box);
    const shift = (start, length, room) => (start < 0 || start + length > room * 0.95 ? room / 2 - start - length / 2 : 0);
    this.move(shift(x, width, this.stage.width), shift(y, height, this.stage.height * 0.7));
  }

  copy() {
    return Object.assign(new View(), this);
  }
}

function turnBox(box, degrees) {
  if (!degrees) return box;
  return turnBox({ x: 1 - box.y - box.height, y: box.x, width: box.height, height: box.width }, degrees - 90);
}
