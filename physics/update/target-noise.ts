// The noise of one state's targets, as vectors like its residual.
import { range } from "d3-array";
import { histogramsOf } from "../bonded/molecules.js";
import { addScaled } from "../numerics/arrays.js";
import { inverseOf, type Rows, squareRoot, times } from "../numerics/linear-algebra.js";
import { type BinSum, sumsOf } from "../observables/bin-sums.js";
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

/** Chains remember their shapes for longer than their g shows, so their blocks are joined until there are so few. */
const BLOCKS_OF_MOLECULES = 8;

/**
 * Some sums less their mean, for each stretch of the targets' blocks. Their outer products sum to the
 * covariance of that mean. Stretches of several blocks overlap (Meketon and Schmeiser 1984).
 */
export function blockScatter({ state }: Comparison, sums: readonly BinSum[]): Rows {
  const { g, ideal, blocks } = state;
  if (blocks === 0) return [];
  const length = state.molecules ? Math.floor(blocks / BLOCKS_OF_MOLECULES) || 1 : 1;
  const stretches = blocks - length + 1;
  // With k degrees of freedom, Student's t has the variance k/(k − 2).
  const freedom = (length > 1 ? 3 / 2 : 1) * (blocks / length - 1);
  const factor = Math.sqrt(freedom / (freedom - 2) / (length * (stretches - 1) * stretches));
  const deviation = (i: number): Rows => [
    ...ideal.map((row, pair) =>
      row.map(
        (pairs, bin) => factor * pairs * (g[pair] ? g[pair].blocks[i][bin] - g[pair].g[bin] : 0),
      ),
    ),
    ...histogramsOf(state).map(({ terms, edges, target }) =>
      edges.map((_, bin) =>
        target ? factor * terms * (target.blocks[i][bin] - target.shares[bin]) : 0,
      ),
    ),
  ];
  const ofBlocks = range(blocks).map((i) => sumsOf(sums, deviation(i)));
  return range(stretches).map((first) =>
    ofBlocks.slice(first, first + length).reduce((a, b) => addScaled(a, 1, b)),
  );
}

/**
 * Blocks give the noise of the basis sums directly. An error column, or the roughness of a table, gives
 * only single bins, so their correlation is taken to be that of our own frames.
 */
function noiseOfBasis(comparison: Comparison): Rows {
  const { state, basis, basisCovariance } = comparison;
  if (state.blocks > 0) return blockScatter(comparison, basis);
  // A bonded distribution may come from fewer frames than g does.
  const factors = basis.map(({ pair }) => {
    const { terms = 0, target } = histogramsOf(state)[pair - state.ideal.length] ?? {};
    return target ? Math.sqrt(Math.max(1, (state.frames * terms) / target.samples)) : 1;
  });
  return squareRoot(
    basisCovariance.map((row, k) =>
      row.map((value, l) => (factors[k] * factors[l] * value) / state.frames),
    ),
  );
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
