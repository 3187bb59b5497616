// Seeded random numbers, and the distributions that the model draws from.

const logFactorials = [0];

/** @param {number} n */
function logFactorial(n) {
  for (let k = logFactorials.length; k <= n; k++) {
    logFactorials.push(logFactorials[k - 1] + Math.log(k));
  }
  return logFactorials[n];
}

/**
 * The chance of k successes in n trials.
 * @param {number} k
 * @param {number} n
 * @param {number} chance
 */
export function binomialChance(k, n, chance) {
  if (chance === 0 || chance === 1) return Number(k === n * chance);
  const ways = logFactorial(n) - logFactorial(k) - logFactorial(n - k);
  return Math.exp(ways + k * Math.log(chance) + (n - k) * Math.log1p(-chance));
}

export class Random {
  /** @param {number} seed Any 32-bit integer. */
  constructor(seed = Math.random() * 2 ** 32) {
    this.state = Int32Array.of(0, seed, 0, 1);
    for (let warmUp = 0; warmUp < 15; warmUp++) this.uniform();
  }

  /** Strictly between 0 and 1, from Doty-Humphrey's generator SFC32. */
  uniform() {
    const state = this.state;
    const bits = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + bits;
    return ((bits >>> 0) + 0.5) / 2 ** 32;
  }

  /**
   * One of the whole numbers from 0 to `limit` − 1.
   * @param {number} limit
   */
  below(limit) {
    return Math.floor(this.uniform() * limit);
  }

  exponential() {
    return -Math.log(this.uniform());
  }

  normal() {
    return Math.sqrt(2 * this.exponential()) * Math.cos(2 * Math.PI * this.uniform());
  }

  /**
   * A sum of `shape` ≥ 1 exponentials, by Marsaglia and Tsang's method.
   * @param {number} shape
   */
  gamma(shape) {
    // Rounding would spoil the test below, and the skewness is under 1e-5.
    if (shape > 1e11) return shape + Math.sqrt(shape) * this.normal();
    const scale = shape - 1 / 3;
    for (;;) {
      const z = this.normal();
      const cube = (1 + z / Math.sqrt(9 * scale)) ** 3;
      const logChance = (z * z) / 2 + scale * (1 - cube + Math.log(cube));
      if (cube > 0 && -this.exponential() < logChance) return scale * cube;
    }
  }

  /**
   * The number of arrivals at rate 1 within the time `mean`.
   * @param {number} mean
   */
  poisson(mean) {
    let arrivals = 0;
    let left = mean;
    while (left > 200) {
      // So many arrive in time, but for a chance far below that of any one uniform number.
      const sure = Math.floor(left - 8 * Math.sqrt(left));
      arrivals += sure;
      left -= this.gamma(sure);
    }
    for (left -= this.exponential(); left > 0; left -= this.exponential()) arrivals++;
    return arrivals;
  }

  /**
   * An index, drawn in proportion to its weight.
   * @param {number[]} weights
   * @param {number} total
   */
  pick(weights, total) {
    let left = this.uniform() * total;
    let index = 0;
    while (left >= weights[index] && index < weights.length - 1) left -= weights[index++];
    return index;
  }
}

/** Binomial numbers with a fixed chance, by a search outwards from the likeliest value. */
export class Binomial {
  /**
   * @param {number} chance
   * @param {number} mostTrials
   */
  constructor(chance, mostTrials) {
    this.chance = chance;
    this.peaks = new Float64Array(mostTrials + 1);
  }

  /**
   * @param {number} n
   * @param {Random} random
   */
  draw(n, random) {
    const mode = Math.min(n, Math.floor((n + 1) * this.chance));
    const odds = this.chance / (1 - this.chance);
    this.peaks[n] ||= binomialChance(mode, n, this.chance);
    let below = this.peaks[n];
    let above = below;
    let left = random.uniform() - below;
    for (let step = 1; left > 0 && step <= n; step++) {
      const low = mode - step;
      const high = mode + step;
      if (low >= 0) {
        below *= (low + 1) / ((n - low) * odds);
        left -= below;
        if (left <= 0) return low;
      }
      if (high <= n) {
        above *= ((n - high + 1) * odds) / high;
        left -= above;
        if (left <= 0) return high;
      }
    }
    return mode;
  }
}
