// The true mean time, rare runs included, by splitting the runs whose two leaders stay level.

import { Contests } from "./contests.js";
import { Population, sum } from "./model.js";

/** @import { Hearing } from "./model.js" */
/** @import { Random } from "./random.js" */
/** @typedef {{counts: number[], frozen: boolean, weight: number}} Walker */

// A population is frozen, and skips its idle updates, once so many in a row change nothing.
const IDLE_WHEN_FROZEN = 12;
const [FIRST_WALKERS, GROWTH] = [60, 1.25];
const [REPEATS_TO_TRUST, MOST_REPEATS] = [10, 22];
const [TRUSTED_ERROR, FINAL_ERROR] = [0.2, 0.05];

/** The number of voters outside the two largest groups. */
function losersOf(/** @type {Population} */ { counts, hearing }) {
  let [first, second] = [0, 0];
  for (const count of counts) {
    second = Math.max(second, Math.min(first, count));
    first = Math.max(first, count);
  }
  return hearing.voters - first - second;
}

/**
 * Draw `size` walkers afresh, so that every order of magnitude of the lead keeps some. The weights
 * make up for it, which leaves every mean as it was.
 * @param {Walker[]} walkers
 * @param {number} size
 * @param {Random} random
 */
function resample(walkers, size, random) {
  const leadOf = (/** @type {Walker} */ { counts }) => counts[0] - counts[1];
  /** @type {Walker[][]} */
  const bins = [];
  for (const walker of walkers.sort((one, other) => leadOf(one) - leadOf(other))) {
    const bin = Math.ceil(Math.log2(1 + Math.floor(leadOf(walker) / 2)));
    bins[bin] ??= [];
    bins[bin].push(walker);
  }
  const shares = bins.map((_, bin) => 1 / (bin + 1));
  return bins.flatMap((members, bin) => {
    const number = Math.ceil((size * shares[bin]) / sum(shares));
    const weight = sum(members.map((walker) => walker.weight)) / number;
    let credit = random.uniform();
    return members.flatMap((walker) => {
      credit += walker.weight / weight;
      const copies = Math.floor(credit);
      credit -= copies;
      return Array.from({ length: copies }, () => ({ ...walker, weight }));
    });
  });
}

/**
 * Run a walker on until so many losers are left. Return the mean time that this took, and if two
 * opinions are left, the exact mean of the rest too.
 * @param {Walker} walker
 * @param {number} losers
 * @param {Contests} contests
 * @param {Random} random
 */
function walk(walker, losers, contests, random) {
  const { hearing } = contests;
  const population = new Population(walker.counts, hearing, random);
  while (losersOf(population) > losers) {
    if (walker.frozen) {
      walker.frozen = contests.move(population) * IDLE_WHEN_FROZEN < 2 * hearing.voters;
    } else {
      population.time += 1 / hearing.voters;
      population.update();
      walker.frozen = population.idle >= IDLE_WHEN_FROZEN;
    }
  }
  walker.counts = population.counts.filter(Boolean).sort((one, other) => other - one);
  const rest = walker.counts.length === 2 ? hearing.meanTimeOfTwo(walker.counts[1]) : 0;
  return population.time + rest;
}

/**
 * One unbiased estimate of the mean time. It yields often, so that it can be spread over frames.
 * @param {number[]} start The counts, largest first.
 * @param {number} size
 * @param {Contests} contests
 * @param {Random} random
 */
function* splitOnce(start, size, contests, random) {
  const stride = Math.ceil(Math.sqrt(sum(start)) / 8);
  let walkers = [{ counts: start, frozen: false, weight: 1 }];
  let total = 0;
  for (let losers = sum(start.slice(2)); walkers.length; ) {
    losers = Math.max(losers - stride, 0);
    walkers = resample(walkers, size, random);
    for (const walker of walkers) {
      total += walker.weight * walk(walker, losers, contests, random);
      yield;
    }
    walkers = walkers.filter(({ counts }) => counts.length > 2);
  }
  return total;
}

/** An estimate that improves as it is worked on, from repeats with more and more walkers. */
export class MeanEstimate {
  /**
   * @param {number[]} start The counts, largest first.
   * @param {Hearing} hearing
   * @param {Random} random
   */
  constructor(start, hearing, random) {
    /** Zero while there is no reason to trust it: the first repeats can miss by a wide factor. */
    this.mean = 0;
    /** The standard error over the mean. It is infinite while the mean is zero. */
    this.error = Infinity;
    this.done = false;
    this.steps = this.repeat(start, new Contests(hearing), random);
  }

  /**
   * @param {number[]} start
   * @param {Contests} contests
   * @param {Random} random
   */
  *repeat(start, contests, random) {
    /** @type {number[]} */
    const sizes = [];
    /** @type {number[]} */
    const means = [];
    while (this.error > FINAL_ERROR && means.length < MOST_REPEATS) {
      const size = FIRST_WALKERS * GROWTH ** sizes.length;
      means.push(yield* splitOnce(start, size, contests, random));
      sizes.push(size);
      const average = (/** @type {number[]} */ values) =>
        sum(values.map((value, k) => value * sizes[k])) / sum(sizes);
      if (means.length < REPEATS_TO_TRUST) continue;
      const mean = average(means);
      const scatter = average(means.map((each) => (each / mean - 1) ** 2));
      const error = Math.sqrt(scatter / (means.length - 1));
      [this.mean, this.error] = error < TRUSTED_ERROR ? [mean, error] : [0, Infinity];
    }
  }

  /** @param {() => boolean} hasTime */
  refine(hasTime) {
    while (!this.done && hasTime()) this.done = Boolean(this.steps.next().done);
  }
}
