// Where things go in a frame. Nothing here is random, so a page looks the same each time.

/** Return a point for each of `count` things, near those to which `links` join it: the stronger, the nearer. */
function arrange(count, links) {
  const lengths = Array.from({ length: count }, () => new Float64Array(count).fill(Infinity));
  for (const { ends: [a, b], pull } of links) lengths[a][b] = lengths[b][a] = 2 - pull;
  for (const [via, onward] of lengths.entries()) {
    for (const from of lengths) for (let to = 0; to < count; to++) from[to] = Math.min(from[to], from[via] + onward[to]);
  }
  const longest = lengths.reduce((most, from) => Math.max(most, ...from.filter(Number.isFinite)), 1);
  // Stress majorisation (Gansner, Koren and North, 2004), from a sunflower with the first in its middle.
  const points = lengths.map((_, place) => [Math.sqrt(place) * Math.cos(2.4 * place), Math.sqrt(place) * Math.sin(2.4 * place) * 0.6]);
  for (let round = 0; round < 150 && count > 1; round++) {
    points.forEach(([x, y], a) => {
      let [sumX, sumY, weights] = [0, 0, 0];
      points.forEach(([otherX, otherY], b) => {
        if (a === b) return;
        const length = Math.min(lengths[a][b], longest);
        const [weight, stretch] = [1 / length ** 2, length / (Math.hypot(x - otherX, y - otherY) || 1)];
        sumX += weight * (otherX + (x - otherX) * stretch);
        sumY += weight * (otherY + (y - otherY) * stretch);
        weights += weight;
      });
      points[a] = [sumX / weights, sumY / weights];
    });
  }
  return onItsSide(points);
}

/** Turn the points so that their long axis lies across. */
function onItsSide(points) {
  const mean = (of) => points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [midX, midY] = [mean(([x]) => x), mean(([, y]) => y)];
  const angle = Math.atan2(2 * mean(([x, y]) => (x - midX) * (y - midY)), mean(([x, y]) => (x - midX) ** 2 - (y - midY) ** 2)) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return points.map(([x, y]) => [x * cos + y * sin, y * cos - x * sin]);
}

/** Stretch the points over a room of that size around 0. With `evenness` at 1 they keep only their order along each axis. */
function spread(points, room, evenness) {
  const turned = room[0] < room[1] ? points.map(([long, short]) => [short, long]) : points;
  const [across, down] = room.map((length, axis) => {
    const values = turned.map((point) => point[axis]);
    const order = Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
    const [low, high] = [values[order[0]], values[order.at(-1)]];
    if (high - low < 1e-6) return values.map(() => 0);
    const share = (value, place) => ((1 - evenness) * (value - low)) / (high - low) + (evenness * order.indexOf(place)) / (order.length - 1);
    return values.map((value, place) => (share(value, place) - 0.5) * length);
  });
  return across.map((x, place) => [x, down[place]]);
}

/**
 * Move each box { x, y, w, h }, known by its middle, to the nearest place in the frame that no earlier one has taken.
 * Return whether all found one.
 */
function settle(boxes, width, height) {
  const STEP = 6;
  let fitted = true;
  boxes.forEach((box, place) => {
    const earlier = boxes.slice(0, place);
    const free = (x, y) => earlier.every((other) => 2 * Math.abs(x - other.x) >= box.w + other.w || 2 * Math.abs(y - other.y) >= box.h + other.h);
    box.x = Math.max(box.w / 2, Math.min(box.x, width - box.w / 2));
    box.y = Math.max(box.h / 2, Math.min(box.y, height - box.h / 2));
    if (free(box.x, box.y)) return;
    let best = { distance: Infinity };
    for (let y = box.h / 2; y <= height - box.h / 2; y += STEP) {
      for (let x = box.w / 2; x <= width - box.w / 2; x += STEP) {
        const distance = (x - box.x) ** 2 + (y - box.y) ** 2;
        if (distance < best.distance && free(x, y)) best = { x, y, distance };
      }
    }
    if (best.distance < Infinity) [box.x, box.y] = [best.x, best.y];
    else fitted = false;
  });
  return fitted;
}
