// What is left of ln(g/g_T) once all that the spline could follow is taken out. It tells how far the
// form of the spline may hold u from the truth.
import { bisectLeft } from "d3-array";
import { addScaled, clamp, dot, tabulate } from "../numerics/arrays.js";
import { inverseOf, type Rows, times } from "../numerics/linear-algebra.js";
import { SAMPLED } from "../targets/landmarks.js";
import { energyOf, type Problem } from "../inversion/problem.js";
import type { RadialFunction } from "../potential/evaluate.js";
import { countingCovariance, sumsOf } from "../observables/bin-sums.js";
import type { Comparison } from "../update/comparison.js";

/** In kT of the first state. */
export interface Unresolved {
  /** Features between the knots: what is left in single bins, beyond their noise. */
  features: number[];
  /** How much of the term that the form leaves out u may have, as at the centre of a soft core. */
  omitted: number[];
}

/** In standard errors. Among some hundred bins, noise seldom passes this. */
const SIGNIFICANT = 4.5;

const product = (a: readonly number[], b: readonly number[]): number[] =>
  a.map((value, bin) => value * b[bin]);

/** Gives the spline that best follows counts over the targets' counts. Both are [pair][bin]. */
function follower({ basis: sums, targetCounts }: Comparison): (counts: Rows) => Rows {
  const inverse = inverseOf(countingCovariance(sums, targetCounts));
  return (counts) => {
    const fit = times(inverse, sumsOf(sums, counts));
    const spline = counts.map((row) => row.map(() => 0));
    sums.forEach(({ pair, firstBin, weights }, k) =>
      weights.forEach((weight, i) => (spline[pair][firstBin + i] += fit[k] * weight)),
    );
    return spline;
  };
}

/** For each pair, at each bin. */
function ofState({ pairs }: Problem, comparison: Comparison): Unresolved[] {
  const { state, observation, targetCounts } = comparison;
  const follow = follower(comparison);
  const excess = targetCounts.map((counts, pair) =>
    addScaled(observation.counts[pair], -1, counts),
  );
  const terms = targetCounts.map((counts, pair) =>
    counts.map((_, bin) => pairs.at(pair)?.omitted?.(state.centres[bin]) ?? 0),
  );
  const followedExcess = follow(excess);
  const followedTerms = follow(terms.map((term, pair) => product(term, targetCounts[pair])));
  return state.g.map((target, pair) => {
    const counts = targetCounts[pair];
    if (!target) return { features: [], omitted: [] };
    const ofTarget = product(target.variance, product(state.ideal[pair], state.ideal[pair]));
    const ofSimulation = counts.map((count) => count / observation.frames);
    const features = addScaled(excess[pair], -1, product(followedExcess[pair], counts)).map(
      (miss, bin) =>
        target.g[bin] >= SAMPLED &&
        miss ** 2 > SIGNIFICANT ** 2 * (ofTarget[bin] + ofSimulation[bin])
          ? Math.abs(miss) / counts[bin] / state.beta
          : 0,
    );
    // The data ask for so much of that term, or cannot rule so much out.
    const shape = addScaled(terms[pair], -1, followedTerms[pair]);
    const squares = product(shape, shape);
    const asked = dot(shape, excess[pair]) ** 2 - dot(squares, ofSimulation);
    const amount = Math.sqrt(Math.max(asked, dot(squares, ofTarget))) / (dot(squares, counts) || 1);
    return { features, omitted: shape.map((value) => (amount * Math.abs(value)) / state.beta) };
  });
}

/** At every row of the tables. Any state may show a feature, and the best one bounds the omitted term. */
export function unresolvedAtRows(problem: Problem, comparisons: readonly Comparison[]): Unresolved {
  const ofStates = comparisons.map((comparison) => ofState(problem, comparison));
  const atRows = (part: keyof Unresolved, choose: typeof Math.max): number[] =>
    problem.rows.places.map(({ model: { pair }, r }) => {
      const found = comparisons.flatMap(
        ({ state }, i) => ofStates[i][pair][part][bisectLeft(state.edges, r) - 1] ?? [],
      );
      return r < problem.cutoff && found.length > 0 ? choose(...found) : 0;
    });
  return { features: atRows("features", Math.max), omitted: atRows("omitted", Math.min) };
}

/** The data are means over bins, so between their centres u is off as a cubic is: by 3/128 of the fourth difference. */
function withinBin(u: RadialFunction, edges: readonly number[], foot: number, r: number): number {
  const bin = clamp(bisectLeft(edges, r), 1, edges.length - 1);
  const width = edges[bin] - edges[bin - 1];
  const first = Math.max(foot, r - 2 * width);
  return (
    (3 / 128) *
    Math.abs(
      dot(
        [1, -4, 6, -4, 1],
        tabulate(5, (i) => u(first + i * width)),
      ),
    )
  );
}

/** All that the form may be off by, at every row of the tables. */
export function errorOfForm(
  problem: Problem,
  theta: readonly number[],
  { features, omitted }: Unresolved,
): number[] {
  const energies = problem.pairs.map((model) => energyOf(problem, model, theta));
  return problem.rows.places.map(({ model: { pair, edges, landmarks }, r }, row) =>
    Math.hypot(
      features[row],
      omitted[row],
      r < problem.cutoff ? withinBin(energies[pair], edges, landmarks.foot, r) : 0,
    ),
  );
}
