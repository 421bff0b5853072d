import { Curve } from "../../shared/generated/iozi/v1/job.js";
import type { StateOutcome } from "../../shared/generated/iozi/v1/outcome.js";
import { stateOutcome } from "../ensemble/state-outcome.js";
import { dot, sum } from "../numerics/arrays.js";
import { inverseOf, times } from "../numerics/linear-algebra.js";
import { countingCovariance } from "../observables/bin-sums.js";
import type { Comparison } from "../update/comparison.js";

/** The rms change of g, by pairs, that a change of the coefficients brings. */
export function changeOfG(
  { basis, basisCovariance, targetCounts, state }: Comparison,
  change: readonly number[],
): number {
  const sums = times(basisCovariance, change).map((value) => state.beta * value);
  const ideal = targetCounts.map((counts, pair) =>
    counts.map((count, bin) => (count > 0 ? (state.ideal.at(pair)?.[bin] ?? count) : 0)),
  );
  const within = sum(
    ideal
      .slice(0, state.ideal.length)
      .flatMap((counts) => counts.filter((_, bin) => state.centres[bin] < state.cutoff)),
  );
  return Math.sqrt(dot(sums, times(inverseOf(countingCovariance(basis, ideal)), sums)) / within);
}

/** A state's last simulation beside its targets. */
export function fitOutcome(comparison: Comparison, forPressure: readonly number[]): StateOutcome {
  const { state, observation, targetCounts } = comparison;
  const simulated = stateOutcome(state, observation, false);
  const curve = (
    x: number[],
    y: number[],
    { variance, noiseKnown }: { variance: number[]; noiseKnown: boolean },
  ): Curve => Curve.create({ x, y, error: noiseKnown ? variance.map(Math.sqrt) : [] });
  return {
    ...simulated,
    fits: simulated.fits.map((fit, pair) => {
      const [g, s] = [state.g[pair], state.s[pair]];
      return {
        ...fit,
        targetG:
          g &&
          curve(
            state.centres,
            targetCounts[pair].map((count, bin) => count / state.ideal[pair][bin]),
            g,
          ),
        targetS:
          s &&
          curve(
            state.shells.map(({ q }) => q),
            s.s,
            s,
          ),
      };
    }),
    pressureCost:
      state.point.pressure === undefined ? undefined : changeOfG(comparison, forPressure),
  };
}
