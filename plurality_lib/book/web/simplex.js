// The simplex: the reader picks a start, and watches finite populations follow its path.

import { Cloud } from "./cloud.js";
import { reachesConsensus, region } from "./limit.js";
import { Stage } from "./stage.js";
import { Triangle } from "./triangle.js";
import { percent } from "./words.js";

/** @import { Random } from "./random.js" */

const PATH_DURATION = 5;

/**
 * @param {HTMLElement} parent
 * @param {{p: number, shares: number[], voters: number}} settings
 * @param {Random} random
 */
export function simplexFigure(parent, settings, random) {
  const stage = new Stage(
    parent,
    "The regions of the simplex, a path, and a cloud of populations.",
    [2, 4],
  );
  const { controls } = stage;
  const triangle = new Triangle(stage, 440);
  const start = controls.shares("start", "opinion", settings.shares);
  const p = controls.homophily(settings.p);
  const cloud = new Cloud(triangle, settings.voters, random, PATH_DURATION);
  const startAt = (/** @type {number[]} */ shares) => controls.attempt(() => start.set(shares));
  triangle.listen("The start", 0.01, startAt);
  stage.button("Even split", () => startAt([1 / 3, 1 / 3, 1 / 3]));
  return stage.start({
    reset: () => cloud.release(start.get(), p.get()),
    step: (seconds, hasTime) => cloud.step(seconds, hasTime),
    height: (width) => triangle.height(width),
    draw() {
      const [from, chance] = [start.get(), p.get()];
      triangle.drawRegions(chance);
      cloud.draw();
      triangle.showHandle(from);
      const shares = from.map((share) => percent(share)).join(", ");
      const fate = reachesConsensus(from, chance) ? "consensus" : "a stalemate";
      stage.say(
        `Start: ${shares} (region: ${region(from, chance)}). An infinite population ends in ${fate}.`,
        cloud.describeRegions(),
      );
    },
  });
}
