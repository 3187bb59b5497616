// The reader's choice of a network: the given one, a shape of any size and degree, or a pasted list.

import { PastedList } from "./pasted-list.js";
import { Random } from "./random.js";
import { countPieces, edgesOf, SHAPES } from "./shapes.js";
import { counted, quoted } from "./words.js";

/** @import { Controls } from "./controls.js" */
/** @import { Network } from "./shapes.js" */

const NETWORK_SIZES = [12, 20, 30, 48, 60, 100, 150, 210, 300, 600, 1200, 2400];
const DEGREES = [2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 30, 40];
const OUTSIDE_DEGREES = [0, 0.5, 1, 2, 3, 4, 6, 10, 20];
const DRAWS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const MOST_EDGES_DRAWN = 500;

/**
 * Say what was built, which a small size or an odd degree can set apart from what was asked.
 * @param {Network} network
 * @param {number} edges
 */
function describeNetwork({ neighbours, names, remark = "" }, edges) {
  const degrees = neighbours.map((others) => others.length);
  const most = Math.max(...degrees);
  const mean = counted(Number(((2 * edges) / degrees.length).toPrecision(3)), "neighbour");
  const hub = names ? `, for ${quoted(names[degrees.indexOf(most)])}` : "";
  const spread = Math.min(...degrees) === most ? "each" : `on average and at most ${most}${hub}`;
  const pieces = countPieces(neighbours);
  return [
    `${counted(degrees.length, "voter")}, with ${mean} ${spread}.`,
    pieces > 1 && `They form ${pieces} separate pieces, which can only agree by chance.`,
    edges > MOST_EDGES_DRAWN && `Of ${counted(edges, "edge")}, ${MOST_EDGES_DRAWN} are drawn.`,
    remark.trim(),
  ]
    .filter(Boolean)
    .join(" ");
}

export class NetworkChoice {
  /**
   * @param {Controls} controls
   * @param {Network & {name?: string}} given
   */
  constructor(controls, given) {
    this.given = given;
    const labels = Object.entries(SHAPES).map(([name, { label }]) => [name, label]);
    this.shape = controls.choice("shape", {
      given: given.name ?? "The given network",
      ...Object.fromEntries(labels),
      own: "Your own list of edges",
    });
    this.numbers = {
      N: controls.number("N", "voters N", { stops: NETWORK_SIZES, value: 150, decimals: 0 }),
      d: controls.number("d", "neighbours d", { stops: DEGREES, value: 12, decimals: 0 }),
      outside: controls.number("outside", "of them outside", {
        stops: OUTSIDE_DEGREES,
        value: 1,
        decimals: 2,
      }),
      // The seed of a random shape, so that an address gives everybody the same network.
      draw: controls.number("draw", "random draw", { stops: DRAWS, value: 1 }),
    };
    this.list = new PastedList(controls);
    /** @type {Network} */
    this.network = given;
    this.recipe = "";
    this.edges = 0;
    /** @type {number[][]} */
    this.edgesDrawn = [];
    this.description = "";
  }

  /** Follow the controls, show those that the shape has, and return the network. */
  update() {
    const [name, numbers] = [this.shape.get(), Object.entries(this.numbers)];
    for (const [key, { row }] of numbers) row.hidden = !SHAPES[name]?.settings.includes(key);
    this.list.update();
    this.list.row.hidden = name !== "own";
    // A large shape takes a moment to build, which a change of p should not cost.
    const recipe = [name, ...numbers.map(([, number]) => number.get())].join();
    if (recipe === this.recipe && name !== "own") return this.network;
    this.recipe = recipe;
    this.network = this.build(name);
    const edges = edgesOf(this.network.neighbours);
    this.edges = edges.length;
    this.description = describeNetwork(this.network, edges.length);
    const random = new Random(1);
    this.edgesDrawn = Array.from({ length: Math.min(edges.length, MOST_EDGES_DRAWN) }, (_, k) => {
      const other = k + random.below(edges.length - k);
      [edges[k], edges[other]] = [edges[other], edges[k]];
      return edges[k];
    });
    return this.network;
  }

  /** @param {string} name */
  build(name) {
    if (name === "given") return this.given;
    if (name === "own") return this.list.network;
    const { N, d, outside, draw } = this.numbers;
    const recipe = {
      size: N.get(),
      degree: Math.min(d.get(), N.get() - 1),
      outside: outside.get(),
    };
    return SHAPES[name].build(recipe, new Random(draw.get()));
  }
}
