// Faults that move all of g: a shifted grid and a wrong density. Their effect on the predictions is a
// small difference of large, nonlinear terms, which sampling noise would drown. So each is tried at a few
// sizes through the Ornstein–Zernike equation.
import { range } from "d3-array";
import { pairsOf } from "../../shared/pairs.js";
import { inverseOf, less, type Rows, times, transposed } from "../numerics/linear-algebra.js";
import { applyStencils } from "../numerics/regression.js";
import { countingCovariance, sumsOf } from "../observables/bin-sums.js";
import type { FaultName } from "../observables/faults.js";
import { rangeOf } from "../targets/state-model.js";
import { type Candidate, candidatesOf } from "../theory/candidates.js";
import { type Comparison, covarianceBetween, isCovariant } from "./comparison.js";

/** A fault at one size, and what it would take off the comparison's residual. */
export interface Distortion {
  fault: FaultName;
  amount: number;
  effect: number[];
}

function effectOf(comparison: Comparison, given: Candidate, other: Candidate): number[] {
  const g = less(other.g, given.g);
  const [gamma, structure] = (["gamma", "structure"] as const).map((key) =>
    less(other.continued()[key], given.continued()[key]),
  );
  const { state, basis, features, stencils, targetCounts } = comparison;
  const perPair = (values: Rows, weights: Rows): Rows =>
    values.map((row, pair) => row.map((value, bin) => value * weights[pair][bin]));
  // Beyond the cutoff g is 1 + γ. Within it, HNC's βu = γ − ln g says how the potential would differ.
  // In a closed box all of g also lies S(0)/N low, and the two fluids differ in S(0).
  const { particles } = state.box;
  const offsets = pairsOf(particles.length).map(
    ({ a, b }, pair) => structure[pair][0] / Math.sqrt(particles[a] * particles[b]),
  );
  const unfitted = less(g, gamma).map((row, pair) =>
    row.map(
      (value, bin) =>
        (state.centres[bin] > rangeOf(state, pair) ? value : 0) +
        offsets[pair] * given.g[pair][bin],
    ),
  );
  const missed = applyStencils(stencils, [
    ...sumsOf(features, perPair(unfitted, state.ideal)),
    ...transposed(structure)
      .flat()
      .map((value) => -value),
  ]);
  const pulls = less(perPair(g, state.ideal), perPair(gamma, targetCounts));
  const change = times(inverseOf(countingCovariance(basis, targetCounts)), sumsOf(basis, pulls));
  const predicted = range(stencils.length).filter((datum) => isCovariant(comparison, datum));
  const effect = [...missed.map(() => 0), 0];
  times(covarianceBetween(comparison, predicted, range(basis.length)), change).forEach(
    (response, i) => (effect[predicted[i]] = response + missed[predicted[i]]),
  );
  return effect;
}

/** Each costs a solution of the equation, so they are tried only where `isWanted`. */
export function distortionsOf(
  comparison: Comparison,
  isWanted: (fault: FaultName, amount: number) => boolean,
): Distortion[] {
  const [given, ...others] = candidatesOf(comparison);
  return others.flatMap((other) => {
    const { fault, amount } = other;
    return fault && isWanted(fault, amount)
      ? [{ fault, amount, effect: effectOf(comparison, given, other) }]
      : [];
  });
}

/** Whether nothing but g beyond the cutoff checks the density. */
export function isDensityUnchecked({ state }: Comparison): boolean {
  return state.densityCheck !== "confirmed" && !state.s.some(Boolean);
}

/** The wrong densities within some share of the given one, unless that is checked otherwise. */
export function densityErrors(comparison: Comparison, within: number): Distortion[] {
  const isWanted = (fault: FaultName, share: number): boolean =>
    fault === "density" && Math.abs(share - 1) < within;
  return isDensityUnchecked(comparison) ? distortionsOf(comparison, isWanted) : [];
}
