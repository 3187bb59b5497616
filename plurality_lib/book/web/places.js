// Where to draw the voters of a network, as points of the unit square.

export const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
// A circle gets another lane for every so many voters, so that their dots do not hide each other.
const VOTERS_PER_LANE = 60;
const [MOST_LAYOUT_ROUNDS, MOST_LAYOUT_PAIRS] = [300, 2e7];

/**
 * @param {number} radius
 * @param {number} angle
 */
function aroundCentre(radius, angle) {
  return [0.5 + radius * Math.sin(angle), 0.5 + radius * Math.cos(angle)];
}

/**
 * A sunflower, from the centre outwards.
 * @param {number} size
 */
export function discPlaces(size) {
  return Array.from({ length: size }, (_, k) =>
    aroundCentre(Math.sqrt((k + 0.5) / size) / 2, k * GOLDEN_ANGLE),
  );
}

/** @param {number} size */
export function circlePlaces(size) {
  const lanes = Math.ceil(size / VOTERS_PER_LANE);
  return Array.from({ length: size }, (_, k) =>
    aroundCentre(0.5 - (0.15 * (k % lanes)) / lanes, (2 * Math.PI * k) / size),
  );
}

/**
 * Fruchterman and Reingold's layout: all voters repel, and neighbours attract.
 * @param {number[][]} neighbours
 */
export function springPlaces(neighbours) {
  const size = neighbours.length;
  const [xs, ys] = [0, 1].map((k) => Float64Array.from(discPlaces(size), (at) => at[k] - 0.5));
  const rounds = Math.min(MOST_LAYOUT_ROUNDS, MOST_LAYOUT_PAIRS / size ** 2);
  for (let round = 0; round < rounds; round++) {
    const longestStep = 0.2 * (1 - round / rounds);
    for (let node = 0; node < size; node++) {
      // A pull to the centre keeps separate pieces in the picture.
      let [x, y] = [-xs[node], -ys[node]];
      for (let other = 0; other < size; other++) {
        const across = xs[node] - xs[other];
        const down = ys[node] - ys[other];
        const push = 1 / (size * (across * across + down * down + 1e-9));
        x += push * across;
        y += push * down;
      }
      for (const other of neighbours[node]) {
        const [across, down] = [xs[other] - xs[node], ys[other] - ys[node]];
        const pull = Math.sqrt(size * (across * across + down * down));
        x += pull * across;
        y += pull * down;
      }
      const scale = Math.min(longestStep / Math.hypot(x, y), 1);
      xs[node] += scale * x;
      ys[node] += scale * y;
    }
  }
  const [across, down] = [xs, ys].map((values) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return values.map((value) => (value - low) / (high - low || 1));
  });
  return neighbours.map((_, node) => [across[node], down[node]]);
}
