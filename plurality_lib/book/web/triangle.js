// The simplex on a stage: opinion 1 left, 2 right, 3 on top. The reader can drag a point in it.

import { addElement, toShares } from "./controls.js";
import { ORDERS, regionPolygons } from "./limit.js";
import { toCounts } from "./model.js";
import { OPINION_COLORS } from "./stage.js";

/** @import { Stage } from "./stage.js" */

/** @type {Record<string, string>} */
const TINTS = { 1: "#56B4E959", 2: "#E69F0059", 3: "#009E7359", f: "#8A8A8A29" };
/**
 * The opinion that gains, and those that give in turn, so that the handle slides along an edge.
 * @type {Record<string, {taker: number, givers: number[]}>}
 */
const ARROW_KEYS = {
  ArrowLeft: { taker: 0, givers: [1, 2] },
  ArrowRight: { taker: 1, givers: [0, 2] },
  ArrowUp: { taker: 2, givers: [1, 0] },
  ArrowDown: { taker: 1, givers: [2] },
};
// Dots differ from every tint in lightness too, since red and green may look alike.
const [DOTS_ON_LIGHT, DOTS_ON_DARK] = ["#A81E0A", "#FFC2A8"];
const MARGIN = 26;
const TALLNESS = Math.sqrt(3) / 2;

export class Triangle {
  /**
   * @param {Stage} stage
   * @param {number} longestSide
   */
  constructor(stage, longestSide) {
    this.stage = stage;
    this.longestSide = longestSide;
    this.handle = addElement(stage.root, "div", { className: "plurality-handle", tabIndex: 0 });
    stage.canvas.after(this.handle);
    this.held = [1 / 3, 1 / 3, 1 / 3];
  }

  /** @param {number} width */
  side(width = this.stage.width) {
    return Math.min(width - 2 * MARGIN, this.longestSide);
  }

  /** @param {number} width */
  height(width) {
    return TALLNESS * this.side(width) + 2 * MARGIN;
  }

  /** @param {number[]} weights Counts or shares. */
  place(weights) {
    const [x, y, z] = toShares(weights);
    return [
      (this.stage.width + this.side() * (y - x)) / 2,
      MARGIN + TALLNESS * this.side() * (1 - z),
    ];
  }

  /**
   * The shares under the pointer, or those on the rim nearby.
   * @param {MouseEvent} event
   */
  sharesAt({ clientX, clientY }) {
    const box = this.stage.canvas.getBoundingClientRect();
    const z = 1 - (clientY - box.top - MARGIN) / (TALLNESS * this.side());
    const gap = (2 * (clientX - box.left) - box.width) / this.side();
    const weights = [(1 - z - gap) / 2, (1 - z + gap) / 2, z].map((each) => Math.max(each, 0));
    // A pixel is no finer than a thousandth.
    return toCounts(toShares(weights), 1000).map((count) => count / 1000);
  }

  /**
   * Let the reader move the handle by dragging it, by a click or tap, or with the arrow keys.
   * Only the handle captures a finger, so a swipe elsewhere still scrolls the page.
   * @param {string} name
   * @param {number} keyStep
   * @param {(shares: number[]) => void} onMove
   */
  listen(name, keyStep, onMove) {
    const { handle, stage } = this;
    const moveTo = (/** @type {number[]} */ shares) => {
      this.held = shares;
      onMove(shares);
      stage.redraw();
    };
    handle.role = "application";
    handle.ariaLabel = `${name}. Move it with the arrow keys.`;
    handle.addEventListener("pointerdown", (event) => handle.setPointerCapture(event.pointerId));
    handle.addEventListener("pointermove", (event) => {
      if (handle.hasPointerCapture(event.pointerId)) moveTo(this.sharesAt(event));
    });
    stage.canvas.addEventListener("click", (event) => {
      if (event.offsetY < this.height(stage.width)) moveTo(this.sharesAt(event));
    });
    handle.addEventListener("keydown", (event) => {
      const arrow = ARROW_KEYS[event.key];
      if (!arrow) return;
      event.preventDefault();
      const shares = [...this.held];
      let owed = keyStep;
      for (const giver of arrow.givers) {
        const given = Math.min(owed, shares[giver]);
        shares[giver] -= given;
        shares[arrow.taker] += given;
        owed -= given;
      }
      moveTo(shares);
    });
  }

  /** @param {number[]} shares */
  showHandle(shares) {
    const [x, y] = this.place(shares);
    this.held = shares;
    this.handle.style.translate = `${x}px ${y}px`;
  }

  /**
   * @param {number} p
   */
  drawRegions(p) {
    const { stage } = this;
    const polygons = regionPolygons(p);
    for (const [kind, tint] of Object.entries(TINTS)) {
      // One path for each tint, or seams would show between its polygons.
      const path = new Path2D();
      for (const { corners } of polygons.filter(({ name }) => name[0] === kind)) {
        const [first, ...rest] = corners.map((corner) => this.place(corner));
        path.moveTo(first[0], first[1]);
        for (const [x, y] of rest) path.lineTo(x, y);
      }
      stage.pen.fillStyle = tint;
      stage.pen.fill(path);
    }
    const wall = { color: "#8A8A8A", width: 0.8 };
    for (const { corners, middle, name } of polygons) {
      if ("23".includes(name[0])) this.drawPath([...corners, corners[0]], wall);
      if (name[0] === "1") this.drawPath([corners[0], corners[2]], wall);
      if ("23".includes(name[0]) && Math.abs(p - 0.5) > 0.09) this.label(name, middle);
    }
    if (p > 0.62) this.label("frozen", [1, 1, 1.4]);
    this.drawPath([
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
      [1, 0, 0],
    ]);
    for (const [i, name] of ["1b", "1a", "1c"].entries()) {
      const near = (/** @type {number} */ rest) => [0, 1, 2].map((k) => (k === i ? 1 : rest));
      const [x, y] = this.place(near(0));
      if (Math.abs(p - 0.5) < 0.35)
        this.label(name, near(0.45 * Math.min(p / (1 - p), 1 / p - 1, 0.4)));
      stage.dots([[x, y]], 5, OPINION_COLORS[i]);
      stage.write(`all ${i + 1}`, x, y + (i === 2 ? -15 : 16));
    }
  }

  /**
   * @param {string} text
   * @param {number[]} shares
   */
  label(text, shares) {
    const [x, y] = this.place(shares);
    this.stage.pen.globalAlpha = 0.85;
    this.stage.write(text, x, y);
    this.stage.pen.globalAlpha = 1;
  }

  /**
   * @param {number[][]} points
   * @param {Parameters<Stage["line"]>[1]} [style]
   */
  drawPath(points, style) {
    this.stage.line(
      points.map((point) => this.place(point)),
      style,
    );
  }

  /**
   * @param {number[][]} points
   * @param {number} radius
   * @param {string} color
   */
  drawDots(points, radius, color = this.stage.dark ? DOTS_ON_DARK : DOTS_ON_LIGHT) {
    this.stage.dots(
      points.map((point) => this.place(point)),
      radius,
      color,
    );
  }
}

/**
 * The relabellings that leave a state as it is. From a tie, noise picks among their paths.
 * @param {number[]} shares
 */
export function symmetries(shares) {
  return ORDERS.filter((order) => order.every((i, k) => Math.abs(shares[i] - shares[k]) < 1e-9));
}
