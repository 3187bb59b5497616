// One room of the race: voters in seats, who start again whenever they agree.

import { Hearing, medianTime, Population, toCounts } from "./model.js";
import { GOLDEN_ANGLE } from "./places.js";
import { OPINION_COLORS } from "./stage.js";
import { medianInterval } from "./verdict.js";

/** @import { Random } from "./random.js" */
/** @import { Stage } from "./stage.js" */

const SECONDS_TO_ADMIRE = 0.8;

export class Room {
  /**
   * @param {number} opinions
   * @param {number} voters
   * @param {number} p
   * @param {Random} random
   */
  constructor(opinions, voters, p, random) {
    this.start = toCounts(new Array(opinions).fill(1 / opinions), voters);
    this.hearing = new Hearing(p, voters);
    this.random = random;
    /** @type {number[]} */
    this.times = [];
    // A sunflower fills a disc evenly. In order of angle, the groups start as its wedges.
    this.seats = Array.from({ length: voters }, (_, k) => ({
      radius: Math.sqrt((k + 0.5) / voters),
      angle: (k * GOLDEN_ANGLE) % (2 * Math.PI),
      opinion: 0,
    })).sort((one, other) => one.angle - other.angle);
    this.population = this.seatAfresh();
    this.admired = 0;
  }

  seatAfresh() {
    const population = new Population(this.start, this.hearing, this.random);
    const opinions = this.start.flatMap((count, i) => new Array(count).fill(i));
    for (const [k, seat] of this.seats.entries()) seat.opinion = opinions[k];
    population.onMove = (from, to) => {
      let seat;
      do seat = this.seats[this.random.below(this.seats.length)];
      while (seat.opinion !== from);
      seat.opinion = to;
    };
    return population;
  }

  /**
   * Run every update of a stretch of time.
   * @param {number} seconds
   * @param {number} timePerSecond
   */
  watch(seconds, timePerSecond) {
    const { population } = this;
    if (population.opinionsLeft > 1) {
      population.advance(population.time + seconds * timePerSecond);
      if (population.opinionsLeft === 1) this.times.push(population.time);
      return;
    }
    this.admired += seconds;
    if (this.admired > SECONDS_TO_ADMIRE) [this.population, this.admired] = [this.seatAfresh(), 0];
  }

  /**
   * Work on the present race, skipping its waits, until it ends or the frame's time is up.
   * @param {() => boolean} hasTime
   */
  hurry(hasTime) {
    if (this.population.opinionsLeft === 1) this.population = this.seatAfresh();
    const { population } = this;
    for (let steps = 1; !population.hurry(); steps++) {
      if ((steps % 64 === 0 || !population.idle) && !hasTime()) return;
    }
    this.times.push(population.time);
    this.population = this.seatAfresh();
  }

  /** The median time of the races so far, the present one included, with its interval. */
  standing() {
    const { opinionsLeft, time } = this.population;
    const running = opinionsLeft > 1 ? time : 0;
    return {
      opinions: this.start.length,
      time: medianTime(this.times, running) ?? Infinity,
      ...medianInterval(this.times, running ? [running] : []),
    };
  }

  /**
   * @param {Stage} stage
   * @param {number[]} centre
   * @param {number} radius
   */
  draw(stage, [x, y], radius) {
    const size = (0.72 * radius) / Math.sqrt(this.seats.length);
    for (const opinion of this.start.keys()) {
      const centres = this.seats
        .filter((seat) => seat.opinion === opinion)
        .map((seat) => [
          x + (radius - size) * seat.radius * Math.sin(seat.angle),
          y - (radius - size) * seat.radius * Math.cos(seat.angle),
        ]);
      stage.dots(centres, size, OPINION_COLORS[opinion]);
    }
  }
}
