// The intervention: the reader waits, converts voters by dragging, and tries to match the optimum.

import { Cloud } from "./cloud.js";
import { hundredths, parsePercentages, toPercentages, toShares } from "./controls.js";
import { flow, reachesConsensus } from "./limit.js";
import { cheapestPlan, conversionCost, convertMore } from "./plans.js";
import { Stage, TIME_UNIT } from "./stage.js";
import { Triangle } from "./triangle.js";
import { percent } from "./words.js";

/** @import { Random } from "./random.js" */

const WAIT_PER_SECOND = 0.3;
// No best plan waits longer, from any start and at any p on offer.
const LONGEST_WAIT = 4;
// The finite populations have as long to agree as those of the chapter's own trial.
const TIME_TO_AGREE = 30;
// A target is on the edge of success if it fails with this share of the voters converted less.
const EDGE_WIDTH = 0.001;

/**
 * @param {number[]} target
 * @param {number} p
 */
function describeEdge(target, p) {
  const less = Math.max(...target) < 1 ? convertMore(target, -EDGE_WIDTH) : target;
  if (!reachesConsensus(target, p) || reachesConsensus(less, p)) return "";
  const risk = p < 0.5 ? "chance defections can throw a finite one back" : "a finite one can stall";
  return ` But this is the very edge of success, where ${risk}.`;
}

/**
 * @param {HTMLElement} parent
 * @param {{p: number}} settings
 * @param {Random} random
 */
export function interventionFigure(parent, settings, random) {
  const stage = new Stage(
    parent,
    "A population's path in the simplex, and the reader's conversion.",
    [5, 8],
  );
  const { controls } = stage;
  const triangle = new Triangle(stage, 440);
  /** @type {"none" | "best" | number[]} The reader's own is in percentages. */
  let choice = "none";
  const start = controls.shares("start", "opinion", [1 / 3, 1 / 3, 1 / 3], () => {
    if (choice !== "best") choose("none");
  });
  const p = controls.homophily(settings.p, 0.01, 0.99);
  const waits = { stops: hundredths(0, LONGEST_WAIT), value: 0, decimals: 2, unit: TIME_UNIT };
  const wait = controls.number("wait", "wait", waits, () => choose("none"));
  const cloud = new Cloud(triangle, 3000, random, TIME_TO_AGREE);
  controls.settings.set("target", {
    read(text) {
      const named = text === "none" || text === "best";
      choose(named ? text : parsePercentages(text.split(","), "opinion"));
    },
    write: () => `${choice}`,
  });
  let best = cheapestPlan(start.get(), p.get());
  let waited = 0;

  /** @param {typeof choice} chosen */
  function choose(chosen) {
    choice = chosen;
    controls.onSet();
  }

  function target() {
    if (choice === "none") return flow(start.get(), p.get(), waited);
    return choice === "best" ? best.after : toShares(choice);
  }

  /** @param {number[]} shares */
  const convertTo = (shares) => controls.attempt(() => choose(toPercentages(shares)));
  triangle.listen("The population", 0.005, convertTo);
  stage.button("Show the best plan", () => controls.attempt(() => choose("best")));
  stage.button("Convert 1% more", () => convertTo(convertMore(target(), 0.01)));
  return stage.start(
    {
      clear() {
        choose("none");
        wait.set(0);
      },
      reset() {
        best = cheapestPlan(start.get(), p.get());
        waited = choice === "best" ? best.time : wait.get();
        wait.set(waited);
        if (choice !== "none") cloud.release(target(), p.get(), waited);
        stage.play(choice !== "none" && !stage.calm);
      },
      step(seconds, hasTime) {
        if (choice !== "none") {
          cloud.step(seconds, hasTime);
          if (cloud.over) stage.play(false);
          return;
        }
        // Play at the end of the wait starts it again.
        waited = waited < LONGEST_WAIT ? waited + seconds * WAIT_PER_SECOND : 0;
        waited = Math.min(waited, LONGEST_WAIT);
        wait.set(waited);
        if (waited === LONGEST_WAIT) stage.play(false);
      },
      height: (width) => triangle.height(width),
      draw() {
        const [from, chance, after] = [start.get(), p.get(), target()];
        const ride = Array.from({ length: 41 }, (_, k) => flow(from, chance, (waited * k) / 40));
        const before = ride[40];
        triangle.drawRegions(chance);
        triangle.drawPath(ride, { width: 2, dash: [2, 3] });
        triangle.drawPath([before, after], { width: 3, color: stage.dark ? "#CDB0FF" : "#6A35B0" });
        if (choice !== "none") cloud.draw();
        triangle.showHandle(after);
        const cost = percent(conversionCost(before, after), 1);
        const fate = reachesConsensus(after, chance) ? "reaches consensus" : "stays in stalemate";
        stage.say(
          `You convert ${cost} at t = ${waited.toFixed(2)}.`,
          `The best plan converts ${percent(best.cost, 1)} at t = ${best.time.toFixed(2)}.`,
          `After yours, an infinite population ${fate}.${describeEdge(after, chance)}`,
          choice === "none" ? "Drag the ring to convert voters." : cloud.describeAgreement(),
        );
      },
    },
    false,
  );
}
