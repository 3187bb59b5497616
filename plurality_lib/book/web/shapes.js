// The networks that chapter 15 compares, built by the same rules as there.

import { circlePlaces, discPlaces } from "./places.js";

/** @import { Random } from "./random.js" */
/** @typedef {{neighbours: number[][], places: number[][], names?: string[], remark?: string}} Network */
/** @typedef {{size: number, degree: number, outside: number}} Recipe */

const REWIRED_SHARE = 0.1;
const SWAPS_PER_EDGE = 10;

class Graph {
  /** @param {number} size */
  constructor(size) {
    this.contacts = Array.from({ length: size }, () => /** @type {Set<number>} */ (new Set()));
  }

  /** @param {number[]} edge */
  canJoin([one, other]) {
    return one !== other && !this.contacts[one].has(other);
  }

  /** @param {number[]} edge A loop, or one that is there already, is left out. */
  join([one, other]) {
    if (one === other) return;
    this.contacts[one].add(other);
    this.contacts[other].add(one);
  }

  /** @param {number[]} edge */
  part([one, other]) {
    this.contacts[one].delete(other);
    this.contacts[other].delete(one);
  }

  get neighbours() {
    return this.contacts.map((others) => [...others]);
  }
}

/** @param {number[][]} neighbours */
export function edgesOf(neighbours) {
  return neighbours.flatMap((others, node) =>
    others.filter((other) => other > node).map((other) => [node, other]),
  );
}

/**
 * The number of parts that no edge joins.
 * @param {number[][]} neighbours
 */
export function countPieces(neighbours) {
  const reached = new Set();
  let pieces = 0;
  for (const first of neighbours.keys()) {
    if (reached.has(first)) continue;
    pieces++;
    const piece = new Set([first]);
    for (const node of piece) {
      reached.add(node);
      for (const other of neighbours[node]) piece.add(other);
    }
  }
  return pieces;
}

/**
 * Join each voter to the nearest on a circle. An odd degree is rounded down.
 * @param {number} size
 * @param {number} degree
 */
function ringGraph(size, degree) {
  const graph = new Graph(size);
  for (let node = 0; node < size; node++) {
    for (let step = 1; 2 * step <= degree; step++) graph.join([node, (node + step) % size]);
  }
  return graph;
}

/**
 * Shuffle a ring by swapping the ends of edges, which keeps every degree and cannot get stuck.
 * @param {number} size
 * @param {number} degree
 * @param {Random} random
 * @returns {number[][]}
 */
function regularNeighbours(size, degree, random) {
  if (2 * degree > size) {
    // Few swaps would succeed in a dense graph, so shuffle the edges that it lacks.
    const lacking = regularNeighbours(size, size - 1 - degree, random);
    const everyone = [...lacking.keys()];
    return lacking.map((not, node) => everyone.filter((k) => k !== node && !not.includes(k)));
  }
  const graph = ringGraph(size, degree);
  for (let node = 0; degree % 2 && 2 * node < size; node++) graph.join([node, node + size / 2]);
  const ends = Int32Array.from(edgesOf(graph.neighbours).flat());
  // Sets would take seconds over the swaps of the largest graph.
  const joined = new Uint8Array(size * size);
  /** @type {(one: number, other: number) => number} */
  const pair = (one, other) => Math.min(one, other) * size + Math.max(one, other);
  for (let k = 0; k < ends.length; k += 2) joined[pair(ends[k], ends[k + 1])] = 1;
  for (let swap = 0; 2 * swap < SWAPS_PER_EDGE * ends.length; swap++) {
    const [i, j] = [random.below(ends.length), random.below(ends.length)];
    // An edge's two ends stand side by side, so a–b and c–d become c–b and a–d.
    const [a, b, c, d] = [ends[i], ends[i ^ 1], ends[j], ends[j ^ 1]];
    if (c === b || a === d || joined[pair(c, b)] || joined[pair(a, d)]) continue;
    joined[pair(a, b)] = joined[pair(c, d)] = 0;
    joined[pair(c, b)] = joined[pair(a, d)] = 1;
    [ends[i], ends[j]] = [c, a];
  }
  const shuffled = new Graph(size);
  for (let k = 0; k < ends.length; k += 2) shuffled.join([ends[k], ends[k + 1]]);
  return shuffled.neighbours;
}

/** @type {(recipe: Recipe, random: Random) => Network} */
function regularShape({ size, degree }, random) {
  const possible = degree - ((size * degree) % 2);
  return { neighbours: regularNeighbours(size, possible, random), places: discPlaces(size) };
}

/** @type {(recipe: Recipe, random: Random) => Network} */
function hubsShape({ size, degree }, random) {
  const [graph, links] = [new Graph(size), Math.floor(degree / 2)];
  /** @type {number[]} A voter appears once for each of its edges. */
  const ends = [];
  for (let node = 1; node < size; node++) {
    const chosen = new Set(node <= links ? [0] : []);
    while (node > links && chosen.size < links) chosen.add(ends[random.below(ends.length)]);
    for (const other of chosen) {
      graph.join([node, other]);
      ends.push(node, other);
    }
  }
  return { neighbours: graph.neighbours, places: discPlaces(size) };
}

/** @type {(recipe: Recipe) => Network} */
function latticeShape({ size, degree }) {
  let rows = Math.floor(Math.sqrt(size));
  while (size % rows) rows--;
  const columns = size / rows;
  // A size with no good factors would give a thin band, so take the next that has some.
  if (columns > 3 * rows) return latticeShape({ size: size - 1, degree, outside: 0 });
  const reach = Array.from({ length: 19 }, (_, k) => k - 9);
  const steps = reach
    .flatMap((down) => reach.map((across) => [down, across]))
    .filter(([down, across]) => down > 0 || (down === 0 && across > 0))
    .sort(([a, b], [c, d]) => a * a + b * b - c * c - d * d)
    .slice(0, Math.floor(degree / 2));
  const graph = new Graph(size);
  const cells = Array.from({ length: size }, (_, k) => [Math.floor(k / columns), k % columns]);
  for (const [node, [row, column]] of cells.entries()) {
    for (const [down, across] of steps) {
      graph.join([node, ((row + down) % rows) * columns + ((column + across + size) % columns)]);
    }
  }
  const places = cells.map(([row, column]) => [(column + 0.5) / columns, (row + 0.5) / rows]);
  return { neighbours: graph.neighbours, places };
}

/** @type {(recipe: Recipe, random: Random) => Network} */
function smallWorldShape({ size, degree }, random) {
  const graph = ringGraph(size, degree);
  for (let step = 1; 2 * step <= degree; step++) {
    for (let node = 0; node < size; node++) {
      if (random.uniform() >= REWIRED_SHARE || graph.contacts[node].size === size - 1) continue;
      let other = node;
      while (!graph.canJoin([node, other])) other = random.below(size);
      graph.part([node, (node + step) % size]);
      graph.join([node, other]);
    }
  }
  return { neighbours: graph.neighbours, places: circlePlaces(size) };
}

/** @type {(recipe: Recipe) => Network} */
function ringShape({ size, degree }) {
  return { neighbours: ringGraph(size, degree).neighbours, places: circlePlaces(size) };
}

/** @type {(recipe: Recipe, random: Random) => Network} */
function communitiesShape({ size, degree, outside }, random) {
  const [graph, half, leaving] = [new Graph(size), size / 2, Math.min(outside, degree)];
  const [within, across] = [(degree - leaving) / (half - 1), leaving / half];
  for (let node = 0; node < size; node++) {
    for (let other = 0; other < node; other++) {
      const apart = other < half && half <= node;
      if (random.uniform() < (apart ? across : within)) graph.join([node, other]);
    }
  }
  const places = [Math.ceil(half), Math.floor(half)].flatMap((members, k) =>
    discPlaces(members).map((place) => place.map((each) => 0.56 * each + 0.44 * k)),
  );
  return { neighbours: graph.neighbours, places };
}

/**
 * By their names in the address. A recipe's degree must be below its size.
 * @type {Record<string, {label: string, build: typeof hubsShape, settings: string[]}>}
 */
export const SHAPES = {
  random: { label: "Random", build: regularShape, settings: ["N", "d", "draw"] },
  hubs: { label: "Hubs", build: hubsShape, settings: ["N", "d", "draw"] },
  lattice: { label: "Lattice", build: latticeShape, settings: ["N", "d"] },
  "small-world": { label: "Small world", build: smallWorldShape, settings: ["N", "d", "draw"] },
  ring: { label: "Ring", build: ringShape, settings: ["N", "d"] },
  communities: {
    label: "Two communities",
    build: communitiesShape,
    settings: ["N", "d", "outside", "draw"],
  },
};
