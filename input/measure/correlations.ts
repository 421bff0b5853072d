// From sums over frames to g and S.
import { ballVolume } from "../../shared/geometry.js";
import { pairsOf } from "../../shared/pairs.js";
import { meanWave, shellInView, windowDamping } from "./open-box.js";
import type { Plan } from "./plan.js";
import type { Sums } from "./sums.js";

/**
 * What pairs are divided by.
 * - `closed`: N_a N_b / V of each frame. g tends to 1 − S_ab(0)/√(N_a N_b), as in any closed box.
 * - `reopened`: the same, and then by that limit, for boxes that have no one size.
 * - `open`: the mean densities, for a field of view that particles enter and leave.
 */
export type Reference = "closed" | "reopened" | "open";

export interface Axes {
  r: number[];
  q: number[];
  /** The row of the sums behind each q. */
  rows: number[];
  /** The centres of the bins of each bonded type. */
  bonded: number[][];
}

/** By pair, then by position. */
export interface Correlations {
  g: number[][];
  s: number[][];
  /** The pairs that make g = 1 in each bin. */
  ideal: number[][];
  /** By bonded type, each with an area of 1. */
  distributions: number[][];
}

/** A row that a changing box fills only now and then would stand for those frames alone. */
export function axesOf(plan: Plan, blocks: Sums[], total: Sums): Axes {
  const filled = (row: number): boolean =>
    total.vectors[row] >= total.frames[0] / 2 && blocks.every(({ vectors }) => vectors[row] > 0);
  const rows = [...total.vectors.keys()].filter(filled);
  return {
    r: Array.from({ length: plan.shownBins }, (_, i) => (i + 0.5) * plan.binWidth),
    q: rows.map((row) => total.waveNumbers[row] / total.vectors[row]),
    rows,
    bonded: plan.histograms.map(({ from, width, bins }) =>
      Array.from({ length: bins }, (_, i) => from + (i + 0.5) * width),
    ),
  };
}

/**
 * A window gives the transform of h(r) D(r), not of h(r), which flattens the peaks of S. These
 * weights restore the transform of h (1 − D) from the edge-corrected g, by q and r. They fade over
 * the outer half of the range, since a sharp end would ripple S.
 */
function restoringWeights(r: number[], q: number[], shells: number[], sides: number[]): number[][] {
  const lost = r.map((at, i) => {
    const fade = Math.sin(Math.PI * Math.max(0.5, (i + 0.5) / r.length)) ** 2;
    return shells[i] * (1 - windowDamping(at, sides)) * fade;
  });
  return q.map((wave) => r.map((at, i) => lost[i] * meanWave(wave * at, sides.length)));
}

const ratio = (above: number, below: number): number => (below > 0 ? above / below : 0);

/** The count that gives a bin of each type a density of 1. */
export const unitCounts = ({ histograms }: Plan, { frames }: Sums): number[] =>
  histograms.map(({ particles, span, width }) => (frames[0] * width * particles.length) / span);

function distributionsOf(plan: Plan, sums: Sums): number[][] {
  let end = 0;
  return unitCounts(plan, sums).map((unit, type) =>
    Array.from(sums.bonded.subarray(end, (end += plan.histograms[type].bins)), (n) => n / unit),
  );
}

/** `sides` are those of an open box. */
export function estimator(
  plan: Plan,
  axes: Axes,
  reference: Reference,
  sides?: number[],
): (sums: Sums) => Correlations {
  const { bins, binWidth, dimension } = plan;
  const overBins = (of: (inner: number, outer: number) => number): number[] =>
    Array.from({ length: bins }, (_, i) => of(i * binWidth, (i + 1) * binWidth));
  const shells = overBins((low, high) => ballVolume(high, dimension) - ballVolume(low, dimension));
  const inView = sides ? overBins((low, high) => shellInView(low, high, sides)) : shells;
  const centres = overBins((low, high) => (low + high) / 2);
  const restoring = sides && restoringWeights(centres, axes.q, shells, sides);

  return (sums) => {
    const { frames, volume, particles, weights, vectors } = sums;
    const each = pairsOf(plan.species).map(({ a, b }, pair) => {
      const scale = Math.sqrt(weights[a] * weights[b]) / frames[0];
      const s = axes.rows.map((row) =>
        ratio(sums.products[pair * vectors.length + row], vectors[row] * scale),
      );
      const count = Math.sqrt(particles[a] * particles[b]);
      const tail = 1 - ratio((s[0] ?? 0) * frames[0], count);
      const pairs =
        reference === "open"
          ? count ** 2 / volume[0]
          : sums.idealPairs[pair] * (reference === "reopened" ? Math.max(0.5, tail) : 1);
      const ideal = inView.map((shell) => (pairs * shell) / (a === b ? 2 : 1));
      const g = ideal.map((expected, i) => ratio(sums.histogram[pair * bins + i], expected));
      restoring?.forEach((row, i) => {
        s[i] += (count / volume[0]) * row.reduce((sum, weight, j) => sum + weight * (g[j] - 1), 0);
      });
      return { g: g.slice(0, plan.shownBins), s, ideal };
    });
    return {
      g: each.map((p) => p.g),
      s: each.map((p) => p.s),
      ideal: each.map((p) => p.ideal),
      distributions: distributionsOf(plan, sums),
    };
  };
}
