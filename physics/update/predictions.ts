// Data that no coefficient is fitted to, such as g beyond the cutoff and S at long waves, are
// predicted by the fitted potential. Less their regression on the basis sums, their residuals no
// longer depend on that potential, and so they test the measurement.
import { range } from "d3-array";
import { dot, sumOver } from "../numerics/arrays.js";
import {
  accumulate,
  outerSum,
  type Rows,
  times,
  timesTransposed,
} from "../numerics/linear-algebra.js";
import { applyStencils } from "../numerics/regression.js";
import { type Comparison, covarianceBetween, errorsOf, isCovariant } from "./comparison.js";
import { blockScatter } from "./target-noise.js";

export interface Predictions {
  /** Their places among the data. */
  places: number[];
  /** What they would miss by once the basis sums are fitted, for a vector like the comparison's residual. */
  missOf(residual: readonly number[]): number[];
  /** Of those misses, if earlier iterations leave only this share of the simulation's variance. */
  covarianceWith(share: number): Rows;
}

/**
 * Far from the answer the regression is itself in error, by this many times the Newton decrement over
 * the frames. That is about how many frames make an independent one.
 */
const REGRESSION_ERROR = 4;

/** `inverse` is that of this state's covariance of the basis sums. */
export function predictionsOf(comparison: Comparison, inverse: Rows): Predictions {
  const { state, observation, measurements, noise, residual, stencils } = comparison;
  const places = range(inverse.length, stencils.length).filter((datum) =>
    isCovariant(comparison, datum),
  );
  const cross = covarianceBetween(comparison, places, range(inverse.length));
  const regression = timesTransposed(cross, inverse);
  const missOf = (vector: readonly number[]): number[] =>
    places.map((at, i) => vector[at] - dot(regression[i], vector));

  const left = covarianceBetween(comparison, places, places);
  accumulate(left, -1, timesTransposed(regression, cross));
  // Frames are correlated, most of all in long waves: the blocks say by how much.
  const scatter = noise.map(missOf);
  const ofSimulation = left.map((row, i) =>
    Math.max(
      1 / observation.frames,
      row[i] > 0 ? sumOver(scatter.length, (k) => scatter[k][i] ** 2) / row[i] : 0,
    ),
  );
  // So are the frames of a target. Molecules are so slow that single bins tell too little of that.
  const ofBlocks = (state.molecules ? blockScatter(comparison, comparison.features) : []).map(
    (sums) => missOf(applyStencils(stencils, sums)),
  );
  const beyondBins = left.map((row, i) =>
    Math.max(
      0,
      sumOver(ofBlocks.length, (k) => ofBlocks[k][i] ** 2) / row[i] - 1 / state.frames || 0,
    ),
  );
  const decrement = dot(times(inverse, residual), residual);
  const nonlinear = (decrement / 2) ** 2 / state.box.total;
  const variances = measurements.flatMap((each) => each.variances);
  const errors = errorsOf(comparison).map(missOf);
  const covarianceWith = (share: number): Rows => {
    const shared =
      1 / state.frames + (share * REGRESSION_ERROR * decrement) / observation.frames + nonlinear;
    const total = left.map((row, i) =>
      row.map(
        (value, j) =>
          value *
            (share * Math.sqrt(ofSimulation[i] * ofSimulation[j]) +
              shared +
              Math.sqrt(beyondBins[i] * beyondBins[j])) +
          (i === j ? variances[places[i]] : 0),
      ),
    );
    if (errors.length > 0) accumulate(total, 1, outerSum(errors));
    return total;
  };
  return { places, missOf, covarianceWith };
}
