// The race: two rooms run side by side, and their finishing times pile up beside the exact means.

import { sum } from "./model.js";
import { Room } from "./room.js";
import { readable, Stage, superscript } from "./stage.js";

/** @import { Random } from "./random.js" */

const RACE_SPEED = 4; // units of time a second
const MOST_RACES = 2000;
const BINS = 48;
const ROOM_COLORS = ["#2B8CCC", "#D55E00"];
const HISTOGRAM_HEIGHT = 140;
/** @type {[string, number][]} */
const UNITS = [
  ["years", 31_557_600],
  ["days", 86_400],
  ["hours", 3600],
  ["minutes", 60],
];

/** @param {number} time In updates per voter. */
function onTheReadersClock(time) {
  const seconds = time / RACE_SPEED;
  const [unit, length] = UNITS.find(([, each]) => seconds > 2 * each) ?? ["seconds", 1];
  return `${readable(Number((seconds / length).toPrecision(2)))} ${unit}`;
}

/**
 * `logTimes[opinions][voters]` holds the library's ln⟨T⟩ for each hundredth of p from `lowestP` on.
 * @param {HTMLElement} parent
 * @param {{p: number, voters: number, lowestP: number, logTimes: Record<number, Record<number, number[]>>}} settings
 * @param {Random} random
 */
export function raceFigure(parent, settings, random) {
  const { lowestP, logTimes } = settings;
  const stage = new Stage(
    parent,
    "Two rooms of voters, and a histogram of their times to consensus.",
  );
  const sizes = Object.keys(logTimes[2]).map(Number);
  const p = stage.homophily(
    settings.p,
    lowestP,
    lowestP + (logTimes[2][sizes[0]].length - 1) / 100,
  );
  const range = { min: 0, max: sizes.length - 1, step: 1, value: sizes.indexOf(settings.voters) };
  const size = stage.slider("voters N", range, (k) => readable(sizes[k]));
  const opinions = stage.slider("opinions", { min: 3, max: 10, step: 1, value: 3 });
  /** @type {Room[]} */
  let rooms = [];
  let fast = false;
  const faster = stage.button("Run faster", () => {
    setFast(!fast);
    stage.play(true);
  });

  /** @param {boolean} on */
  function setFast(on) {
    fast = on;
    faster.textContent = fast ? "Watch again" : "Run faster";
  }

  /** @param {number} opinionCount */
  function exactMean(opinionCount) {
    const row = logTimes[opinionCount]?.[sizes[size.value]];
    return row ? Math.exp(row[Math.round(100 * (p.value - lowestP))]) : undefined;
  }

  /** A race is stuck once it has lasted well beyond the time to update every voter. */
  function isStuck(/** @type {Room} */ { population, hearing }) {
    return !fast && population.opinionsLeft > 1 && population.time > Math.log(hearing.voters) + 6;
  }

  /** @param {Room} room */
  function describeStalemate({ population, hearing, start }) {
    // Restless voters have fallen to two opinions and forgotten how they started.
    const mean = exactMean(p.value < 0.5 ? 2 : start.length);
    if (mean) return `At this speed it lasts about ${onTheReadersClock(mean)}.`;
    const wait = 1 / sum(hearing.rates(population.counts).flat());
    return `At this speed the next change of mind takes about ${onTheReadersClock(wait)}.`;
  }

  /** @param {Room} room */
  function describeRoom(room) {
    const exact = exactMean(room.start.length);
    const { mean, error } = room.average();
    const races = room.times.length;
    const known = exact ? `exact mean ${readable(exact)}` : "no exact mean stored";
    const spread = races > 1 ? ` ± ${readable(Number(error.toPrecision(2)))}` : "";
    const seen = races ? `${races} finished, mean ${readable(mean)}${spread}` : "none finished";
    return `${room.start.length} opinions: ${known}; ${seen}.`;
  }

  /** @param {number} top */
  function drawHistogram(top) {
    const means = rooms.map((room) => exactMean(room.start.length));
    const decades = Math.max(
      2,
      Math.ceil(Math.log10(8 * Math.max(...means.map((mean) => mean ?? 1)))),
    );
    const [left, length, axis] = [14, stage.width - 34, top + HISTOGRAM_HEIGHT - 38];
    const along = (/** @type {number} */ time) =>
      Math.min(Math.max(Math.log10(time) / decades, 0), 0.9999);
    for (const [k, room] of rooms.entries()) {
      const piles = new Array(BINS).fill(0);
      for (const time of room.times) piles[Math.floor(BINS * along(time))]++;
      const unit = (axis - top - 18) / Math.max(...piles, 8);
      stage.pen.fillStyle = `${ROOM_COLORS[k]}99`;
      for (const [bin, pile] of piles.entries()) {
        stage.pen.fillRect(left + (length * bin) / BINS, axis, length / BINS - 1, -unit * pile);
      }
      const mean = means[k];
      if (!mean) continue;
      const x = left + length * along(mean);
      stage.line(
        [
          [x, axis],
          [x, top + 4],
        ],
        { color: ROOM_COLORS[k], width: 2, dash: [5, 3] },
      );
    }
    stage.line([
      [left, axis],
      [left + length, axis],
    ]);
    for (let power = 0; power <= decades; power += Math.ceil(decades / 6)) {
      const x = left + (length * power) / decades;
      stage.line([
        [x, axis],
        [x, axis + 4],
      ]);
      stage.write(power < 4 ? readable(10 ** power) : `10${superscript(power)}`, x, axis + 14);
    }
    stage.write("time to consensus (updates per voter)", stage.width / 2, axis + 30);
  }

  const radius = (/** @type {number} */ width) => Math.min(width / 4 - 6, 100);
  return stage.start({
    reset() {
      rooms = [2, opinions.value].map(
        (count) => new Room(count, sizes[size.value], p.value, random),
      );
      setFast(false);
    },
    step(seconds, hasTime) {
      if (!fast) {
        for (const room of rooms) room.watch(seconds, RACE_SPEED);
        return;
      }
      // The rooms finish equally many races, so that the slow one is not under-represented.
      const behind = () => rooms[Number(rooms[1].times.length < rooms[0].times.length)];
      const goal = Math.min(behind().times.length + 4, MOST_RACES);
      while (behind().times.length < goal && hasTime()) behind().hurry(hasTime);
      if (behind().times.length >= MOST_RACES) {
        setFast(false);
        stage.play(false);
      }
    },
    height: (width) => 2 * radius(width) + 48 + HISTOGRAM_HEIGHT,
    draw() {
      const reach = radius(stage.width);
      for (const [k, room] of rooms.entries()) {
        const x = stage.width * (0.25 + k / 2);
        const { time, opinionsLeft } = room.population;
        const clock = `${opinionsLeft === 1 ? "agreed at" : "t ="} ${readable(Number(time.toFixed(1)))}`;
        stage.write(`${room.start.length} opinions`, x, 9, "center", "bold");
        stage.line(
          [
            [x - 52, 9],
            [x - 42, 9],
          ],
          { color: ROOM_COLORS[k], width: 10 },
        );
        room.draw(stage, [x, 22 + reach], reach);
        stage.write(fast ? "skipping the waits" : clock, x, 2 * reach + 34);
      }
      drawHistogram(2 * reach + 48);
      const stuck = rooms.find(isStuck);
      faster.classList.toggle("plurality-offer", Boolean(stuck));
      const warning = stuck
        ? `Stalemate on the ${stuck === rooms[0] ? "left" : "right"}. ${describeStalemate(stuck)}`
        : "";
      stage.say(...rooms.map(describeRoom), warning);
    },
  });
}
