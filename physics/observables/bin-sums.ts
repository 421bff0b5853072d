// Weighted sums of the pairs in bins. The engine takes their covariance over frames, and target and
// simulation give them by exactly the same rule.
import type { Feature } from "../../shared/generated/iozi/v1/sampling.js";
import { histogramsOf } from "../bonded/molecules.js";
import { sumOver } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import type { StateModel } from "../targets/state-model.js";

/** Σ weights[i] × counts[pair][firstBin + i]. Each weight is a whole number of 1/scale. */
export interface BinSum extends Feature {
  scale: number;
}

/** In the engine's units. A sum then fits an i32 even if g is 60 times its target. */
const USUAL_SUM = 2 ** 25;
const FINEST_SCALE = 2 ** 20;

/** About the most that a bin of a pair, or of a bonded type, holds in one frame. */
function usualCount(state: StateModel, row: number, bin: number): number {
  const { ideal, g } = state;
  if (row < ideal.length) return ideal[row][bin] * Math.max(1, g[row]?.g[bin] ?? 1);
  const { terms, target } = histogramsOf(state)[row - ideal.length];
  return terms * (target?.shares[bin] ?? 1);
}

/** `dense` has a weight for each bin, from the first on. The bonded types count as further pairs. */
export function binSum(state: StateModel, pair: number, dense: number[]): BinSum {
  const firstBin = Math.max(0, dense.findIndex(Boolean));
  const weights = dense.slice(firstBin, Math.max(firstBin, dense.findLastIndex(Boolean)) + 1);
  const usual = sumOver(
    weights.length,
    (i) => Math.abs(weights[i]) * (1 + usualCount(state, pair, firstBin + i)),
  );
  const scale = Math.min(FINEST_SCALE, 2 ** Math.floor(Math.log2(USUAL_SUM / (usual + 1))));
  return {
    pair,
    firstBin,
    scale,
    weights: weights.map((weight) => Math.round(weight * scale) / scale),
  };
}

export function featureOf({ pair, firstBin, weights, scale }: BinSum): Feature {
  return { pair, firstBin, weights: weights.map((weight) => weight * scale + 0) };
}

/** The sums of values given as [pair][bin]. */
export function sumsOf(sums: readonly BinSum[], values: Rows): number[] {
  return sums.map(({ pair, firstBin, weights }) =>
    sumOver(weights.length, (i) => weights[i] * values[pair][firstBin + i]),
  );
}

/** Σ B_k B_l × counts: the covariance of the sums if every bin were counted independently. */
export function countingCovariance(sums: readonly BinSum[], counts: Rows): Rows {
  return sums.map((a) =>
    sums.map((b) => {
      if (a.pair !== b.pair) return 0;
      const first = Math.max(a.firstBin, b.firstBin);
      const length = Math.min(a.firstBin + a.weights.length, b.firstBin + b.weights.length) - first;
      return sumOver(
        length,
        (i) =>
          a.weights[first + i - a.firstBin] *
          b.weights[first + i - b.firstBin] *
          counts[a.pair][first + i],
      );
    }),
  );
}
