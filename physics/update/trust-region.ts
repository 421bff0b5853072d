import type { Problem } from "../inversion/problem.js";
import { clamp, dot, largest } from "../numerics/arrays.js";
import { times } from "../numerics/linear-algebra.js";
import { sumsOf } from "../observables/bin-sums.js";
import type { Comparison } from "./comparison.js";

/** The most that a step may spread the energy of a frame, in kT for each √N: the Newton decrement. */
const DECREMENT = 0.2;
/** The most that any coefficient may move, in kT. */
const REACH = 1;
/** A spline with fewer pairs a particle than this lies on a wall. It is clipped alone, so as not to hold up the rest. */
const RARE = 0.004;
/** In kT. Noise alone swings a coefficient by less. */
const LARGE_SWING = 0.3;

function areRare(comparisons: readonly Comparison[]): boolean[] {
  const pairs = comparisons.map(({ basis, targetCounts, state }) =>
    sumsOf(basis, targetCounts).map((count) => count / state.box.total),
  );
  return pairs[0].map((_, k) => pairs.every((each) => each[k] < RARE));
}

/** The part of a change over which the fluid's response is still near linear. */
export function withinTrust(
  change: readonly number[],
  comparisons: readonly Comparison[],
): number[] {
  const isRare = areRare(comparisons);
  const clipped = change.map((value, k) => (isRare[k] ? clamp(value, -REACH, REACH) : value));
  const spreads = comparisons.map(({ basisCovariance, state }) => {
    const variance = dot(clipped, times(basisCovariance, clipped));
    return state.beta * Math.sqrt(Math.max(variance, 0) / state.box.total);
  });
  const share = Math.min(1, DECREMENT / largest(spreads), REACH / largest(clipped.map(Math.abs)));
  return clipped.map((value) => value * share);
}

/**
 * The response of a wall to its first coefficient is not in the covariance, so that one can swing back
 * and forth for ever. A large change that undoes the last goes only to where their secant is zero.
 * Off the wall the changes of neighbouring coefficients balance each other, so none is cut alone.
 */
export function withoutSwings(
  { fitted }: Problem,
  comparisons: readonly Comparison[],
  change: number[],
  last: number[] = [],
): number[] {
  const isOnWall = areRare(comparisons);
  for (const { offset } of fitted) isOnWall[offset] = true;
  return change.map((value, k) =>
    isOnWall[k] && value * last[k] < -(LARGE_SWING ** 2)
      ? (value * last[k]) / (last[k] - value)
      : value,
  );
}
