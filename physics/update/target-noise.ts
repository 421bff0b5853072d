// The noise of one state's targets, as vectors like its residual.
import { range } from "d3-array";
import { histogramsOf } from "../bonded/molecules.js";
import { addScaled } from "../numerics/arrays.js";
import { inverseOf, type Rows, squareRoot, times } from "../numerics/linear-algebra.js";
import { sumsOf } from "../observables/bin-sums.js";
import { OBSERVABLES } from "../observables/index.js";
import {
  type Comparison,
  covarianceBetween,
  embedded,
  errorsOf,
  isCovariant,
} from "./comparison.js";

/** The covariance is the sum of the outer products of `added`, less that of `countedTwice`. */
export interface TargetNoise {
  added: Rows;
  countedTwice: Rows;
}

/** A vector over the basis sums, as one like the residual. */
const padded = ({ residual }: Comparison, own: readonly number[]): number[] =>
  residual.map((_, datum) => own[datum] ?? 0);

/**
 * Blocks give the noise of the basis sums directly. An error column, or the roughness of a table, gives
 * only single bins, so their correlation is taken to be that of our own frames.
 */
function noiseOfBasis({ state, basis, basisCovariance }: Comparison): Rows {
  const { g, ideal, frames, blocks } = state;
  if (blocks === 0)
    return squareRoot(basisCovariance.map((row) => row.map((value) => value / frames)));
  // (n − 1)/(n − 3) is the variance of Student's t.
  const factor = 1 / Math.sqrt(blocks * (blocks - 3));
  const deviation = (i: number): Rows => [
    ...ideal.map((row, pair) =>
      row.map(
        (pairs, bin) => factor * pairs * (g[pair] ? g[pair].blocks[i][bin] - g[pair].g[bin] : 0),
      ),
    ),
    ...histogramsOf(state).map(({ terms, target }) =>
      (target?.shares ?? []).map((share, bin) => factor * terms * (target!.blocks[i][bin] - share)),
    ),
  ];
  return range(blocks).map((i) => sumsOf(basis, deviation(i)));
}

/** What the basis sums do when other data of the same frames happen to be off by `error`. */
function followedByBasis(comparison: Comparison, error: number[]): number[] | undefined {
  const own = range(error.length).filter((datum) => error[datum] !== 0);
  const isTied = own.every((datum) => isCovariant(comparison, datum));
  if (!isTied || own.length === 0) return undefined;
  const amounts = times(
    inverseOf(covarianceBetween(comparison, own, own)),
    own.map((datum) => error[datum]),
  );
  return padded(
    comparison,
    times(covarianceBetween(comparison, range(comparison.basis.length), own), amounts),
  );
}

/** `isAll` is false for a step that takes the basis sums alone. */
export function targetNoiseOf(comparison: Comparison, isAll: boolean): TargetNoise {
  const errors = (isAll ? OBSERVABLES : []).flatMap((each, i) =>
    (each.noise?.(comparison, comparison.maps[i]) ?? []).map((own) => embedded(comparison, i, own)),
  );
  const throughG = errors.map((error) => followedByBasis(comparison, error));
  return {
    added: [
      ...noiseOfBasis(comparison).map((own) => padded(comparison, own)),
      ...errorsOf(comparison),
      ...errors.map((error, i) => (throughG[i] ? addScaled(error, 1, throughG[i]) : error)),
    ],
    countedTwice: throughG.filter((each) => each !== undefined),
  };
}
