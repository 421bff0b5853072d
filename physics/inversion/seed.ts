import { Closure } from "../../shared/generated/iozi/v1/job.js";
import { histogramsOf } from "../bonded/molecules.js";
import { addScaled, tabulate } from "../numerics/arrays.js";
import { times } from "../numerics/linear-algebra.js";
import { countingCovariance, sumsOf } from "../observables/bin-sums.js";
import { joinedInverse } from "../update/solve.js";
import { withGivenStarts } from "./given-start.js";
import type { PairModel, Problem } from "./problem.js";
import { basisOf } from "./trial.js";

/** The first guess: the method's βu + ln g, less ln g, fitted to each form over all states by least squares. */
export function seedCoefficients(problem: Problem, closure: Closure): number[] {
  const { states, weights, pairs, fitted, bonded, method } = problem;
  const ofBonded = bonded.flatMap(({ size }) => tabulate(size, () => 0));
  const start = ofBonded.concat(
    fitted.flatMap((model) => model.start ?? tabulate(model.size, () => 0)),
  );
  if (!method.seed) return start;
  const fits = states.map((state) => {
    const { basis } = basisOf(
      problem,
      state,
      start,
      [...pairs, ...bonded].map(() => () => 0),
    );
    const counts = pairs.map(({ pair, landmarks }) =>
      state.ideal[pair].map((ideal, bin) =>
        state.edges[bin] >= (landmarks?.foot ?? 0) && state.centres[bin] < state.cutoff
          ? ideal * (state.g[pair]?.g[bin] ?? 0)
          : 0,
      ),
    );
    const pulls = counts.map((row, pair) => {
      const indirect = method.seed!(problem, state, pair, closure);
      return row.map(
        (count, bin) => count && count * (indirect[bin] - Math.log(count / state.ideal[pair][bin])),
      );
    });
    const none = histogramsOf(state).map(({ edges }) => edges.map(() => 0));
    return {
      metric: countingCovariance(basis, [...counts, ...none]),
      force: sumsOf(basis, [...pulls, ...none]),
    };
  });
  const force = fits.reduce(
    (total, fit, i) => addScaled(total, weights[i] * states[i].beta, fit.force),
    start.map(() => 0),
  );
  const theta = times(
    joinedInverse(
      problem,
      fits.map(({ metric }) => metric),
    ),
    force,
  );
  return ofBonded.concat(
    fitted.flatMap((model) => model.start ?? theta.slice(model.offset, model.offset + model.size)),
  );
}

/** Each softening leaves this share of a potential that is linear in its coefficients. */
const SOFTER = 0.7;

/** For a first guess that froze the fluid so many times. */
export function softenedSeed(problem: Problem, freezes: number): number[] {
  const seed = seedCoefficients(problem, Closure.KINOSHITA);
  const models: Pick<PairModel, "offset" | "size" | "softer">[] = [
    ...problem.bonded,
    ...problem.fitted,
  ];
  return models.flatMap(({ offset, size, softer }) =>
    seed
      .slice(offset, offset + size)
      .map((value, k) => (softer ? value + freezes * softer[k] : value * SOFTER ** freezes)),
  );
}

const seeds = new WeakMap<Problem, number[]>();

/** With the run's own closure. Checking a job should cost little, so this waits until it is needed. */
export function seedOf(problem: Problem): number[] {
  if (!seeds.has(problem))
    seeds.set(
      problem,
      withGivenStarts(problem, seedCoefficients(problem, problem.options.closure)),
    );
  return seeds.get(problem)!;
}
