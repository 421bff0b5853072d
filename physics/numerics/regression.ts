// Gaussian-weighted quadratic regression from sampled points onto any others. It is linear in the
// values, so the weights are found once and then serve values, blocks and noise alike.
import { bisectLeft } from "d3-array";
import { type Values } from "./arrays.js";

/** A value is Σ weights[i] × values[indices[i]]. */
export interface Stencil {
  indices: number[];
  weights: number[];
}

/** Past this many widths a weight is below 4e-6. */
const REACH = 5;

/** `source` is the index of each point among the values. */
function stencilAt(
  points: readonly number[],
  source: readonly number[],
  x: number,
  leastWidth: number,
): Stencil {
  const near = bisectLeft(points, x);
  const distances = points
    .slice(Math.max(0, near - 3), near + 3)
    .map((point) => Math.abs(point - x));
  // Three points fix a parabola, so where the data are coarse the width follows the third nearest.
  const third = distances.sort((a, b) => a - b)[Math.min(2, distances.length - 1)];
  const width = Math.max(leastWidth, 0.5 * third);
  const first = bisectLeft(points, x - REACH * width);
  const count = bisectLeft(points, x + REACH * width) - first;
  const [indices, weights]: number[][] = [[], []];
  let [m0, m1, m2, m3, m4] = [0, 0, 0, 0, 0];
  for (let i = 0; i < count; i++) {
    const t = (points[first + i] - x) / width;
    const kernel = Math.exp((-t * t) / 2);
    indices.push(source[first + i]);
    weights.push(kernel);
    m0 += kernel;
    m1 += kernel * t;
    m2 += kernel * t * t;
    m3 += kernel * t * t * t;
    m4 += kernel * t * t * t * t;
  }
  // The first row of the inverse of the normal matrix. Fewer than three points give their mean.
  const row = count < 3 ? [1, 0, 0] : [m2 * m4 - m3 * m3, m2 * m3 - m1 * m4, m1 * m3 - m2 * m2];
  const determinant = row[0] * m0 + row[1] * m1 + row[2] * m2;
  for (let i = 0; i < count; i++) {
    const t = (points[first + i] - x) / width;
    weights[i] *= (row[0] + t * (row[1] + t * row[2])) / determinant;
  }
  return { indices, weights };
}

/**
 * Stencils for an even function, such as g(r) or S(q), known at rising positive `points`. The data
 * are mirrored about zero, which is the one rule that extends every S to q = 0.
 * `leastWidth` is the standard deviation of the Gaussian where the data are dense.
 */
export function evenRegression(
  points: readonly number[],
  at: readonly number[],
  leastWidth: number,
): Stencil[] {
  const own = points.map((_, i) => i);
  const mirrored = own.filter((i) => points[i] > 0).reverse();
  const all = [...mirrored.map((i) => -points[i]), ...points];
  const source = [...mirrored, ...own];
  return at.map((x) => stencilAt(all, source, x, leastWidth));
}

export function applyStencils(stencils: readonly Stencil[], values: Values): number[] {
  return stencils.map(({ indices, weights }) => {
    let total = 0;
    for (let i = 0; i < indices.length; i++) total += weights[i] * values[indices[i]];
    return total;
  });
}

/** Along straight lines between the rows, and level beyond them. */
export function interpolated(x: readonly number[], y: readonly number[], at: number): number {
  const i = bisectLeft(x, at);
  if (i === 0 || i === x.length) return y[Math.min(i, x.length - 1)];
  return y[i - 1] + ((y[i] - y[i - 1]) * (at - x[i - 1])) / (x[i] - x[i - 1]);
}
