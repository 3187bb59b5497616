// The model on a fixed network.

/** @import { Random } from "./random.js" */

/** Voters who hear only their neighbours, from an even split that is placed at random. */
export class NetworkRun {
  /**
   * @param {number[][]} neighbours
   * @param {number} opinions
   * @param {number} p
   * @param {Random} random
   */
  constructor(neighbours, opinions, p, random) {
    this.neighbours = neighbours;
    this.p = p;
    this.random = random;
    this.opinions = neighbours.map((_, node) => node % opinions);
    this.counts = new Int32Array(opinions);
    for (let node = this.opinions.length - 1; node >= 0; node--) {
      const other = random.below(node + 1);
      [this.opinions[node], this.opinions[other]] = [this.opinions[other], this.opinions[node]];
      this.counts[this.opinions[node]]++;
    }
    this.heard = new Int32Array(opinions);
    this.time = 0;
  }

  get agreed() {
    return this.counts[this.opinions[0]] === this.opinions.length;
  }

  /**
   * Update voters up to a time, or to consensus.
   * @param {number} until
   */
  advance(until) {
    while (!this.agreed && this.time < until) {
      this.time = Math.min(this.time + this.random.exponential() / this.opinions.length, until);
      if (this.time < until) this.update(this.random.below(this.opinions.length));
    }
  }

  /** @param {number} node */
  update(node) {
    const { heard, opinions, p } = this;
    const own = opinions[node];
    heard.fill(0);
    for (const other of this.neighbours[node]) {
      if (this.random.uniform() < (opinions[other] === own ? p : 1 - p)) heard[opinions[other]]++;
    }
    let [choice, loudest] = [own, 0];
    for (let opinion = 0; opinion < heard.length; opinion++) {
      if (heard[opinion] >= loudest) choice = heard[opinion] > loudest ? opinion : own;
      loudest = Math.max(loudest, heard[opinion]);
    }
    opinions[node] = choice;
    this.counts[own]--;
    this.counts[choice]++;
  }
}
