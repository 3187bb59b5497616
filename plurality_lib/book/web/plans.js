// The cheapest conversion that leads an infinite population to consensus, as in chapter 5.

import { flow, ranking, reachesConsensus } from "./limit.js";
import { sum } from "./model.js";

// How far, relatively, a target lies inside a boundary that does not itself lead to consensus.
const JUST_INSIDE = 1e-10;

/**
 * @param {number[]} before
 * @param {number[]} after
 */
export function conversionCost(before, after) {
  return sum(after.map((share, i) => Math.abs(share - before[i]))) / 2;
}

/**
 * The two rivals' shares at the nearest state in which everybody moves to the leader.
 * @param {number[]} ranked
 * @param {number} p
 */
function rivalsInRegion1([x, y, z], p) {
  const ratio = Math.min(p, 1 - p) / Math.max(p, 1 - p);
  const lead = Math.max(x, (x + y) / (1 + ratio), 1 / (1 + 2 * ratio));
  return [y, z].map((share) => Math.min(share, ratio * lead));
}

/**
 * The same for p > ½, where it is enough that the last opinion drains, and then the second.
 * @param {number[]} ranked
 * @param {number} p
 */
function rivalsInCascade([, y, z], p) {
  const second = Math.min(y, (1 - p) * (1 - JUST_INSIDE));
  return [second, Math.min(z, (1 - p) * (1 - second))];
}

/**
 * For p < ½, when a path that never enters a region 1 comes closest to it.
 * @param {number[]} ranked
 * @param {number} p
 */
function bestWait([x, , z], p) {
  if (x >= 0.5) return 0;
  const [atSide, atCorner] = [((1 - p) * z) / (1 - 2 * x), p / ((1 + p) * z)];
  return Math.max(0, -Math.log(Math.min(atSide, atCorner)));
}

/**
 * How long to wait, and the shares to convert to then.
 * @param {number[]} shares
 * @param {number} p Strictly between 0 and 1.
 */
export function cheapestPlan(shares, p) {
  if (reachesConsensus(shares, p)) return { cost: 0, time: 0, after: shares };
  const order = ranking(shares);
  const ranked = order.map((i) => shares[i]);
  const canRide = ranked[2] > 0;
  const time = canRide && p < 0.5 ? bestWait(ranked, p) : 0;
  const before = flow(ranked, p, time);
  const [y, z] = (canRide && p > 0.5 ? rivalsInCascade : rivalsInRegion1)(before, p);
  const after = [1 - y - z, y, z];
  return {
    cost: conversionCost(before, after),
    time,
    after: shares.map((_, i) => after[order.indexOf(i)]),
  };
}

/**
 * Convert a further share of all voters to the leader, from each rival in proportion.
 * @param {number[]} shares
 * @param {number} extra
 */
export function convertMore(shares, extra) {
  const [leader] = ranking(shares);
  const rest = 1 - shares[leader];
  const kept = rest > extra ? 1 - extra / rest : 0;
  return shares.map((share, i) => (i === leader ? 1 - kept * rest : kept * share));
}
