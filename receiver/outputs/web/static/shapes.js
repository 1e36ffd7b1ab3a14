// An outline for each emitter category, nose up. Each is given as its right half.

function mirrored(size, ...half) {
  const path = new Path2D();
  const points = Array.from({ length: half.length / 2 }, (_, i) => [half[2 * i], half[2 * i + 1]]);
  for (const [x, y] of [...points, ...points.toReversed().map(([x, y]) => [-x, y])]) path.lineTo(x * size, y * size);
  path.closePath();
  return path;
}

const airliner = (size) => mirrored(size, 0, -11, 1.3, -9, 1.4, -3, 10.5, 2.6, 10.5, 4.2, 1.4, 1.6, 1.1, 7, 4.2, 9.5, 4.2, 10.8, 0, 9.8);
const heavy = mirrored(1.25, 0, -11, 1.5, -9, 1.6, -3.6, 4, -1.8, 4, -3.2, 5.4, -3.2, 5.4, -0.8, 11, 3.6, 11, 5, 1.6, 1.6, 1.2, 7, 4.4, 9.8, 4.4, 11, 0, 9.8);
const light = mirrored(0.9, 0, -8, 1.3, -7, 1.4, -4.4, 10, -4, 10, -1.4, 1.4, -0.8, 0.8, 5.4, 3.8, 6, 3.8, 8, 0, 8);
const fighter = mirrored(1, 0, -11, 1.6, -3, 7, 5, 7, 6.4, 2, 6, 3.6, 9.4, 0, 8.6);
// biome-ignore format: not a line for each number
const helicopter = mirrored(1, 0, -7, 2.2, -5.4, 2.4, -3.6, 7, -8.2, 7.8, -7.4, 2.6, -1.6, 7.8, 4.2, 7, 5, 2, 0.8, 0.8, 4, 0.6, 9, 2.6, 9.2, 2.6, 10.4, 0, 10.4);
const glider = mirrored(1, 0, -6, 1, -4.5, 1, -2.6, 12, -2, 12, -0.9, 0.8, -0.4, 0.5, 6, 3, 6.4, 3, 7.6, 0, 7.6);
const balloon = mirrored(1, 0, -8, 3.5, -7, 5.6, -4, 5.6, -1, 1.6, 5, 1.6, 8, 0, 8);
const vehicle = mirrored(1, 0, -4.5, 2.6, -4, 2.6, 4.5, 0, 4.5);
const unknown = mirrored(1, 0, -9, 6, 7.5, 0, 4);

// biome-ignore format: a line for each set of categories
const BY_CATEGORY = {
  A1: light, A2: airliner(0.85), A3: airliner(1.05), A4: airliner(1.15), A5: heavy, A6: fighter, A7: helicopter,
  B1: glider, B2: balloon, B3: balloon, B4: light, B6: fighter, C1: vehicle, C2: vehicle, C3: vehicle,
};

export const shapeOf = ({ category }) => BY_CATEGORY[category] ?? unknown;
