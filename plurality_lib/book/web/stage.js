// What every live figure has: a canvas, some text, controls, and a loop that knows when to rest.

import { addElement, Controls } from "./controls.js";
import { ignoreSwipes } from "./swipes.js";

export const TIME_UNIT = "updates per voter";

/** The colours of the opinions, which colour-blind readers can tell apart up to the seventh. */
export const OPINION_COLORS = [
  "#E69F00",
  "#56B4E9",
  "#009E73",
  "#CC79A7",
  "#0072B2",
  "#D55E00",
  "#F0E442",
  "#8A8A8A",
  "#7B4FA3",
  "#8C5A2B",
];

// The share of a frame that the model may use, which leaves the rest for the page.
const WORK_MILLISECONDS = 7;

/**
 * @typedef {object} Scene
 * @property {() => void} reset Start again with the present settings.
 * @property {() => void} [clear] What else the button "Restart" undoes.
 * @property {(seconds: number, hasTime: () => boolean) => void} step
 * @property {(width: number) => number} height
 * @property {() => void} draw
 */

/**
 * @param {HTMLElement} element
 * @param {string[]} lines
 */
function showLines(element, lines) {
  const text = lines.filter(Boolean).join("\n");
  if (element.textContent !== text) element.textContent = text;
}

export class Stage {
  /**
   * @param {HTMLElement} parent
   * @param {string} description What the canvas shows, for a screen reader.
   * @param {number[]} lines Those to reserve for the text, on a wide screen and on a phone.
   */
  constructor(parent, description, [lines, phoneLines]) {
    this.root = addElement(parent, "div", { className: "plurality-stage mathjax_ignore" });
    this.canvas = addElement(this.root, "canvas", { role: "img", ariaLabel: description });
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.verdict = addElement(this.root, "div", { className: "plurality-verdict" });
    this.readout = addElement(this.root, "div", { className: "plurality-readout" });
    this.readout.style.cssText = `--lines: ${lines}; --phone-lines: ${phoneLines}`;
    this.buttons = addElement(this.root, "div", { className: "plurality-buttons" });
    this.playButton = this.button("Play", () => this.play(!this.playing));
    this.controls = new Controls(this.root, () => {
      if (this.finished) this.play(!this.calm);
      this.scene?.reset();
      this.redraw();
    });
    ignoreSwipes(this.root);
    /** @type {Scene | undefined} */
    this.scene = undefined;
    this.calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.playing = false;
    /** Whether it has stopped by itself, and not because the reader paused it. */
    this.finished = false;
    this.visible = false;
    this.request = 0;
    this.lastFrame = 0;
    this.width = 0;
    this.ink = "black";
  }

  /**
   * @param {Scene} scene
   * @param {boolean} autoplay
   */
  start(scene, autoplay = !this.calm) {
    const { controls } = this;
    this.button("Restart", () => controls.attempt(() => scene.clear?.()));
    this.button("Book’s settings", () => controls.attempt(() => controls.restoreDefaults()));
    this.scene = scene;
    scene.reset();
    controls.keepAsDefaults();
    this.play(autoplay);
    const sight = new IntersectionObserver((entries) => {
      this.visible = entries[entries.length - 1].isIntersecting;
      this.redraw();
    });
    const size = new ResizeObserver(() => this.redraw());
    const theme = new MutationObserver(() => this.redraw());
    sight.observe(this.root);
    size.observe(this.root);
    theme.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    theme.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
    return this;
  }

  /** Whether the page is dark, which its light ink shows in any theme. */
  get dark() {
    return Number(this.ink.match(/\d+/)) > 127;
  }

  /** @param {boolean} playing */
  play(playing) {
    [this.playing, this.finished] = [playing, false];
    this.playButton.textContent = playing ? "Pause" : "Play";
    // A screen reader is told of changes only at rest, or it would never stop talking.
    this.verdict.ariaLive = this.readout.ariaLive = playing ? "off" : "polite";
    this.redraw();
  }

  /** Stop at the end of a task, until the reader plays on or changes a setting. */
  finish() {
    this.play(false);
    this.finished = true;
  }

  /** Ask for a frame. None is drawn, and no more are asked for, while the figure is off screen. */
  redraw() {
    if (this.visible) this.request ||= requestAnimationFrame((now) => this.frame(now));
  }

  /** @param {number} now */
  frame(now) {
    const { canvas, pen, scene } = this;
    this.request = 0;
    if (!scene) return;
    const limit = performance.now() + WORK_MILLISECONDS;
    const seconds = Math.min((now - this.lastFrame) / 1000, 0.05);
    this.lastFrame = now;
    if (this.playing) scene.step(seconds, () => performance.now() < limit);

    // Text that has once needed more room keeps it, or the controls would jump up and down.
    for (const text of [this.verdict, this.readout]) {
      const tallest = this.width === canvas.clientWidth ? text.offsetHeight : 0;
      text.style.setProperty("--tallest", `${tallest}px`);
    }
    this.width = canvas.clientWidth;
    const height = Math.round(scene.height(this.width));
    const [across, down] = [this.width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) {
      [canvas.width, canvas.height, canvas.style.height] = [across, down, `${height}px`];
    }
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, this.width, height);
    this.ink = getComputedStyle(this.root).color;
    this.root.style.colorScheme = this.dark ? "dark" : "light";
    if (this.width) scene.draw();
    if (this.playing) this.redraw();
  }

  /** @param {string[]} lines Who wins, which stands out from all else that is said. */
  announce(...lines) {
    showLines(this.verdict, lines);
  }

  /** @param {string[]} lines */
  say(...lines) {
    showLines(this.readout, lines);
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {CanvasTextAlign} align
   */
  write(text, x, y, align = "center", style = "") {
    const { pen } = this;
    [pen.font, pen.fillStyle] = [`${style} 13px system-ui, sans-serif`, this.ink];
    pen.textAlign = align;
    pen.textBaseline = "middle";
    pen.fillText(text, x, y);
  }

  /**
   * @param {number[][]} points
   * @param {{color?: string, width?: number, dash?: number[]}} style
   */
  line(points, { color = this.ink, width = 1, dash = [] } = {}) {
    const { pen } = this;
    [pen.strokeStyle, pen.lineWidth, pen.lineJoin] = [color, width, "round"];
    pen.setLineDash(dash);
    pen.beginPath();
    for (const [x, y] of points) pen.lineTo(x, y);
    pen.stroke();
  }

  /**
   * The name of one side of a race, and the clock of its present run.
   * @param {{opinions: number, clock: string}} side
   * @param {number} x
   * @param {number} clockY
   */
  labelSide({ opinions, clock }, x, clockY) {
    this.write(`${opinions} opinions`, x, 9, "center", "bold");
    this.write(clock, x, clockY);
  }

  /**
   * @param {number[][]} centres
   * @param {number} radius
   * @param {string} color
   */
  dots(centres, radius, color) {
    const { pen } = this;
    pen.fillStyle = color;
    for (const [x, y] of centres) {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  /**
   * @param {string} label
   * @param {() => void} action
   */
  button(label, action) {
    const button = addElement(this.buttons, "button", { type: "button", textContent: label });
    button.addEventListener("click", () => {
      action();
      this.redraw();
    });
    return button;
  }
}
