// Infinitely many voters with three opinions: regions and paths, as in the book's chapter 4.

// Numbers this close, relative to their size, are tied. Otherwise rounding would settle ties.
const TIE = 1e-12;

// The paper's names, by leader and then by runner-up (regions 2) or smallest group (regions 3).
const ALL_JOIN = ["1b", "1a", "1c"];
const TOP_TWO_SWAP = [
  ["", "2c", "2d"],
  ["2b", "", "2a"],
  ["2e", "2f", ""],
];
const ONE_JOINS = [
  ["", "3d", "3e"],
  ["3a", "", "3f"],
  ["3b", "3c", ""],
];

/** Every way of relabelling the three opinions. */
export const ORDERS = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
];

/**
 * The leader, the runner-up and the last. Of equal shares, the lower index counts as larger.
 * @param {number[]} shares
 */
export function ranking(shares) {
  return [0, 1, 2].sort((i, j) => {
    const gap = shares[j] - shares[i];
    return Math.abs(gap) <= TIE * Math.max(shares[i], shares[j]) ? i - j : gap;
  });
}

/**
 * Whether each group moves: the leader to the runner-up, and the others to the leader.
 * @param {number[]} ranked
 * @param {number} p
 */
function openMoves([x, y, z], p) {
  const joins = (/** @type {number} */ share) => p <= 0.5 || (1 - p) * x >= p * share * (1 - TIE);
  return [p < 0.5 && (1 - p) * y > p * x * (1 + TIE), joins(y), joins(z)];
}

/**
 * @param {number[]} shares
 * @param {number} p
 */
export function region(shares, p) {
  const order = ranking(shares);
  const [leader, runnerUp, last] = order;
  const [defects, runnerUpJoins, lastJoins] = openMoves(
    order.map((i) => shares[i]),
    p,
  );
  if (defects) return TOP_TWO_SWAP[leader][runnerUp];
  if (runnerUpJoins) return ALL_JOIN[leader];
  return lastJoins && shares[last] > 0 ? ONE_JOINS[leader][last] : "frozen";
}

/**
 * The path in a region 2, which may cross into a region 1.
 * @param {number[]} ranked
 * @param {number} p
 * @param {number} time
 */
function swapThenDrain([x, , z], p, time) {
  // The leader's voters defect while a u² − b u + c > 0, with u = exp(−t).
  const [a, b, c] = [0.5 - x, (1 - p) * z, 0.5 - p];
  const discriminant = b * b - 4 * a * c;
  const crosses = 0 < b && b < 2 * a && discriminant >= -TIE * b * b;
  const crossing = crosses ? (b + Math.sqrt(Math.max(discriminant, 0))) / (2 * a) : 0;
  const now = Math.exp(-time);
  const u = Math.max(now, crossing);
  const left = now < crossing ? now / crossing : 1;
  return [(0.5 - z * u + a * u * u) * left, z * u * left];
}

/**
 * The path where the leader only gains.
 * @param {number[]} ranked
 * @param {number} p
 * @param {number} time
 */
function drain([x, y, z], p, time) {
  const [, runnerUpJoins, lastJoins] = openMoves([x, y, z], p);
  const now = Math.exp(-time);
  if (runnerUpJoins) return [y * now, z * now];
  if (!lastJoins) return [y, z];
  // The runner-up gives way once the leader has collected enough of the last group.
  const surplus = (1 - p) * (x + z) - p * y;
  const givesWay = surplus > TIE * p * y;
  return [givesWay ? y * Math.min(1, (now * z * (1 - p)) / surplus) : y, z * now];
}

/**
 * The shares after a time, which may be infinite.
 * @param {number[]} shares
 * @param {number} p
 * @param {number} time
 */
export function flow(shares, p, time) {
  const order = ranking(shares);
  const ranked = order.map((i) => shares[i]);
  const [y, z] = (openMoves(ranked, p)[0] ? swapThenDrain : drain)(ranked, p, time);
  return [0, 1, 2].map((i) => [1 - y - z, y, z][order.indexOf(i)]);
}

/**
 * @param {number[]} shares
 * @param {number} p
 */
export function reachesConsensus(shares, p) {
  return Math.max(...flow(shares, p, Infinity)) > 1 - 1e-9;
}

/**
 * The polygons that tile the simplex, each with the name of its region.
 * @param {number} p
 */
export function regionPolygons(p) {
  const [high, low] = [Math.max(p, 1 - p), Math.min(p, 1 - p)];
  const [corner, edge, frozenCorner] = [
    [high, low, low],
    [high, low, 0],
    [high, high, low],
  ];
  const sector = [[corner, [1, 0, 0], edge]];
  if (p < 0.5) sector.push([corner, edge, [1, 1, 0], [1, 1, 1]]);
  if (p > 0.5) {
    sector.push([corner, edge, [1, 1, 0], frozenCorner], [corner, frozenCorner, [1, 1, 1]]);
  }
  return ORDERS.flatMap((order) =>
    sector.map((polygon) => {
      const corners = polygon.map((at) => order.map((i) => at[i] / (at[0] + at[1] + at[2])));
      const middle = [0, 1, 2].map((i) => corners.reduce((m, at) => m + at[i], 0) / corners.length);
      return { corners, middle, name: region(middle, p) };
    }),
  );
}
