// What is left of ln(g/g_T) once all that the spline could follow is taken out. Beyond its noise,
// that is a feature of u between the knots, and so an error of the result.
import { firstNotBelow, tabulate } from "../numerics/arrays.js";
import { inverseOf, times } from "../numerics/linear-algebra.js";
import type { Problem } from "./problem/problem.js";
import { countingCovariance, sumsOf } from "./update/basis-sums.js";
import type { Comparison } from "./update/comparison.js";

/** In standard errors. Among some hundred bins, noise seldom passes this. */
const SIGNIFICANT = 4.5;
/** Further up a wall, bins hold too few pairs to tell. */
const LEAST_G = 0.1;

/** In kT of the first state, as [pair][bin]. */
function ofState(
  { state, compared, observation, targetCounts }: Comparison,
  size: number,
): number[][] {
  const sums = compared.slice(0, size);
  const excess = targetCounts.map((counts, pair) =>
    counts.map((count, bin) => observation.counts[pair][bin] - count),
  );
  const fit = times(inverseOf(countingCovariance(sums, targetCounts)), sumsOf(sums, excess));
  sums.forEach(({ pair, firstBin, weights }, k) =>
    weights.forEach(
      (weight, i) =>
        (excess[pair][firstBin + i] -= fit[k] * weight * targetCounts[pair][firstBin + i]),
    ),
  );
  return excess.map((left, pair) =>
    left.map((miss, bin) => {
      const [target, count] = [state.g[pair], targetCounts[pair][bin]];
      if (!target || target.g[bin] < LEAST_G) return 0;
      const variance =
        target.variance[bin] * state.ideal[pair][bin] ** 2 + count / observation.frames;
      return miss ** 2 > SIGNIFICANT ** 2 * variance ? Math.abs(miss) / count / state.beta : 0;
    }),
  );
}

/** At every row of the tables, the most that any state shows. */
export function unresolvedAtRows(
  { fitted, size, cutoff }: Problem,
  comparisons: readonly Comparison[],
): number[] {
  const misses = comparisons.map((comparison) => ofState(comparison, size));
  return fitted.flatMap(({ pair, rows }) =>
    tabulate(rows.length, (row) =>
      rows[row] < cutoff
        ? Math.max(
            ...comparisons.map(
              ({ state }, i) => misses[i][pair][firstNotBelow(state.edges, rows[row]) - 1] ?? 0,
            ),
          )
        : 0,
    ),
  );
}
