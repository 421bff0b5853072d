// Joins the output of an iteration with the estimate from the earlier ones. `share` is the weight of the latest.
import { PooledFrames } from "../../shared/generated/iozi/v1/iteration.js";
import { addScaled, dot } from "../numerics/arrays.js";
import { inverseOf, times } from "../numerics/linear-algebra.js";
import { type ExactProposal, responseError } from "./exact-steps.js";

interface Estimate {
  coefficients: number[];
  /** Of u at the rows of the tables. */
  variance: number[];
  pooled?: PooledFrames;
}

const blended = (earlier: number[], latest: number[], share: number): number[] =>
  latest.map((value, k) => (1 - share) * (earlier[k] ?? 0) + share * value);

export const meanOf = (earlier: Estimate, latest: Estimate, share: number): Estimate => ({
  coefficients: blended(earlier.coefficients, latest.coefficients, share),
  variance: latest.variance.map(
    (value, row) => (1 - share) ** 2 * (earlier.variance[row] ?? 0) + share ** 2 * value,
  ),
});

/**
 * One Newton step from all frames together. An iteration undoes most of the error of the last, so that step is
 * short, and the noise of the response matters far less than in the mean of the outputs.
 */
export function pooledStep(
  { theta, response, withinTrust }: ExactProposal,
  earlier: Estimate,
  latest: Estimate,
  share: number,
): Estimate {
  const size = theta.length;
  // An estimate that kept no frames stands for a simulation that asked for no step.
  const before =
    earlier.pooled ??
    PooledFrames.create({ ...earlier, frames: response.frames, response: response.matrix.flat() });
  const matrixBefore = theta.map((_, k) => before.response.slice(k * size, (k + 1) * size));
  const matrix = response.matrix.map((row, k) => blended(matrixBefore[k], row, share));
  const force = blended(
    share < 1 ? times(matrixBefore, addScaled(earlier.coefficients, -1, before.coefficients)) : [],
    times(response.matrix, addScaled(latest.coefficients, -1, theta)),
    share,
  );
  const pooled = {
    ...meanOf(before, { ...latest, coefficients: theta }, share),
    response: matrix.flat(),
    frames: 1 / ((1 - share) ** 2 / before.frames + share ** 2 / response.frames),
  };

  // As a correction of the mean, the step leaves alone what no frame can tell.
  const mean = blended(earlier.coefficients, latest.coefficients, share);
  const left = addScaled(force, -1, times(matrix, addScaled(mean, -1, pooled.coefficients)));
  const coefficients = addScaled(mean, 1, withinTrust(times(inverseOf(matrix), left)));
  const decrement = dot(force, addScaled(coefficients, -1, pooled.coefficients));
  const error = responseError(Math.max(0, decrement), pooled.frames);
  const variance = addScaled(pooled.variance, error, response.frameVariance);
  return { coefficients, variance, pooled };
}
