// A map that can be moved and zoomed. Shapes are drawn in cells, and labels over them in pixels.

import { fetched } from "./api.js";
import { html, number, svg } from "./dom.js";
import { aspectAt, rowsIn } from "./geometry.js";

const [FEWEST_PIXELS, MOST_PIXELS] = [0.06, 64]; // to a cell
const MARGIN = 24;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const land = fetched("static/land.json", 60e3).catch(() => ({ path: "" }));

export class Viewport {
  #centre = { x: 1500, y: 1500 };
  #aspect = 1;
  #home = null;
  #moved = false; // by the reader, whose view a resize must not undo
  #dragged = false;
  #frame = 0;
  scale = 1;

  /** `drawLabels` is called after every move, and gives what goes over the shapes. */
  constructor(holder, drawLabels) {
    const coast = svg("path", { class: "land" });
    land.then(({ path }) => coast.setAttribute("d", path));
    const stripes = [svg("rect", { class: "hatch-ground", width: 6, height: 6 }), svg("rect", { class: "hatch-line", width: 1.6, height: 6 })];
    this.hatch = svg("pattern", { id: `${holder.id}-hatch`, width: 6, height: 6, patternUnits: "userSpaceOnUse" }, stripes);
    this.shapes = svg("g");
    this.world = svg("g", {}, coast, this.shapes);
    this.labels = svg("g", { class: "labels" });
    this.canvas = svg("svg", { role: "img", tabindex: 0, "data-label": holder.dataset.name }, this.hatch, this.world, this.labels);
    this.ruler = html("p", { class: "ruler" });
    this.tip = html("div", { class: "tip", hidden: "" });
    this.drawLabels = drawLabels;
    const button = (text, word, act) => {
      const made = html("button", { type: "button", "data-label": word }, text);
      made.addEventListener("click", act);
      return made;
    };
    const buttons = [button("+", "closer", () => this.#zoom(2)), button("−", "further", () => this.#zoom(0.5)), button("⌂", "wholeMap", () => this.fit(this.#home))];
    holder.append(this.canvas, html("div", { class: "zoom" }, buttons), this.ruler, this.tip);
    new ResizeObserver(() => (this.#moved ? this.redraw() : this.fit(this.#home))).observe(holder);
    this.#listen();
  }

  /** Shows all of a box, and comes back to it on the home button. */
  fit(box) {
    this.#home = box;
    this.#moved = false;
    if (!box) return this.redraw();
    const { width, height } = this.canvas.getBoundingClientRect();
    this.#centre = { x: (box.left + box.right) / 2, y: (box.top + box.bottom) / 2 };
    this.#aspect = aspectAt(this.#centre.y);
    const fitting = Math.min((width - 2 * MARGIN) / (box.right - box.left) / this.#aspect, (height - 2 * MARGIN) / (box.bottom - box.top));
    this.scale = Math.min(Math.max(fitting, FEWEST_PIXELS), MOST_PIXELS / 2);
    this.redraw();
  }

  pixelOf({ x, y }) {
    return {
      x: this.width / 2 + (x - this.#centre.x) * this.scale * this.#aspect,
      y: this.height / 2 + (y - this.#centre.y) * this.scale,
    };
  }

  shows({ x, y }) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => {
      ({ width: this.width, height: this.height } = this.canvas.getBoundingClientRect());
      const [origin, across] = [this.pixelOf({ x: 0, y: 0 }), this.scale * this.#aspect];
      this.world.setAttribute("transform", `matrix(${across} 0 0 ${this.scale} ${origin.x} ${origin.y})`);
      this.canvas.style.setProperty("--border", Math.min(Math.max(this.scale / 2, 0.2), 1));
      this.canvas.style.setProperty("--land", 1 + 0.6 / this.scale); // so that no seam shows between its rows
      this.hatch.setAttribute("patternTransform", `scale(${1 / across} ${1 / this.scale}) rotate(45)`);
      const km = [500, 200, 100, 50, 20, 10, 5, 2].find((length) => rowsIn(length) * this.scale < 110) ?? 1;
      this.ruler.textContent = `${number(km)} km`;
      this.ruler.style.width = `${rowsIn(km) * this.scale}px`;
      this.labels.replaceChildren(...this.drawLabels(this));
    });
  }

  /** `describe` gives the tip for the key under the pointer. A click that ends a drag chooses nothing. */
  onKeys(describe, choose) {
    const keyAt = (event) => event.target.closest("[data-key]")?.dataset.key;
    const point = (event) => {
      const key = keyAt(event);
      this.tip.hidden = !key;
      if (!key) return;
      this.tip.replaceChildren(...describe(key).flat().filter(Boolean));
      const { x, y } = this.#within(event);
      this.tip.style.left = `${Math.max(Math.min(x + 14, this.width - this.tip.offsetWidth - 4), 4)}px`;
      this.tip.style.top = `${Math.max(y > this.height / 2 ? y - this.tip.offsetHeight - 14 : y + 18, 4)}px`;
    };
    this.canvas.addEventListener("pointermove", (event) => (event.buttons ? (this.tip.hidden = true) : point(event)));
    this.canvas.addEventListener("pointerleave", () => (this.tip.hidden = true));
    this.canvas.addEventListener("click", (event) => {
      if (this.#dragged) return;
      if (!choose) point(event);
      else if (keyAt(event)) choose(keyAt(event));
    });
  }

  #within({ clientX, clientY }) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  #pan(right, down) {
    this.#centre = { x: this.#centre.x - right / this.scale / this.#aspect, y: this.#centre.y - down / this.scale };
    this.#moved = true;
    this.redraw();
  }

  #zoom(factor, about = { x: this.width / 2, y: this.height / 2 }) {
    const [right, down] = [about.x - this.width / 2, about.y - this.height / 2];
    this.#pan(-right, -down);
    this.scale = Math.min(Math.max(this.scale * factor, FEWEST_PIXELS), MOST_PIXELS);
    this.#pan(right, down);
  }

  /** The plain wheel, and one finger up or down, are left to scroll the page. */
  #listen() {
    const pointers = new Map();
    let start = null;
    this.canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      pointers.set(event.pointerId, (start = this.#within(event)));
      this.#dragged = false;
    });
    addEventListener("pointermove", (event) => {
      const [before, now] = [pointers.get(event.pointerId), pointers.size && this.#within(event)];
      if (!before) return;
      const apart = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);
      if (!(this.#dragged ||= apart(start, now) > 4)) return;
      const other = [...pointers.values()].find((pointer) => pointer !== before);
      if (other) this.#zoom(apart(other, now) / (apart(other, before) || 1), other);
      this.#pan((now.x - before.x) / pointers.size, (now.y - before.y) / pointers.size);
      pointers.set(event.pointerId, now);
    });
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => pointers.delete(event.pointerId));
    this.canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.#zoom(2 ** Math.max(Math.min(-event.deltaY / 100, 1), -1), this.#within(event));
    }, { passive: false });
    this.canvas.addEventListener("keydown", (event) => {
      const [arrow, factor] = [ARROWS[event.key], { "+": 2, "=": 2, "-": 0.5 }[event.key]];
      if (!(arrow || factor) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      if (arrow) this.#pan(arrow[0] * 60, arrow[1] * 60);
      else this.#zoom(factor);
    });
  }
}

/** Gives a function that makes a label at a pixel, or nothing where there is no room. The first asked for win. */
export function labeller(view) {
  const placed = [];
  return (text, { x, y }, offset = 0) => {
    const width = [...text].reduce((sum, character) => sum + (character > "\u2e7f" ? 12 : 7), 6);
    const places = offset ? [[x + offset, y], [x - offset - width, y], [x - width / 2, y + offset + 8]] : [[x - width / 2, y]];
    const place = places.find(([left, top]) =>
      left >= 0 && left + width <= view.width &&
      placed.every((box) => left > box.left + box.width || box.left > left + width || Math.abs(box.top - top) > 15));
    if (!place) return [];
    placed.push({ left: place[0], top: place[1], width });
    return [svg("text", { class: "name", x: place[0] + width / 2, y: place[1] }, text)];
  };
}
