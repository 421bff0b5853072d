// Joins what the states ask into one change of the coefficients, and finds the noise in it.
import { addScaled, dot, sumOver, tabulate } from "../../numerics/arrays.js";
import { accumulate, inverseOf, type Rows, squareRoot, submatrix, times, zeros } from "../../numerics/linear-algebra.js";
import type { Problem } from "../problem/problem.js";
import { countingCovariance, sumsOf } from "./basis-sums.js";
import type { Calibration } from "./calibration.js";
import { type Comparison, structureAt } from "./comparison.js";
import type { Constraint } from "./pressure.js";
import type { Rule } from "./rule.js";

/** Noise is held as vectors of coefficients, the sum of whose outer products is the covariance. */
export interface Solution {
  change: number[];
  /** The part of it that holds the pressure. */
  forPressure: number[];
  simulationNoise: Rows;
  /** What the first half of production alone would change it by. */
  drift: number[];
  /** From the noise of the targets, and from what is not known of their boxes. */
  targetNoise(): Rows;
  doubt: Rows;
}

/** Σ weight β² metric over the states. */
export function joinedMetric({ size, weights, states }: Problem, rules: readonly Rule[]): Rows {
  const joined = zeros(size, size);
  rules.forEach(({ metric }, state) => accumulate(joined, weights[state] * states[state].beta ** 2, metric));
  return joined;
}

/** With fewer blocks than this, their scatter says too little. */
const FEWEST_BLOCKS = 8;

/**
 * The noise of the targets' basis sums. Blocks give it directly. An error column gives only single
 * bins, so their correlation is taken to be that of our own frames.
 */
function noiseOfSums({ state, compared, covariance }: Comparison, size: number): Rows {
  if (!state.noiseKnown) return [];
  const sums = compared.slice(0, size);
  const counts = state.g.flatMap((target) => target?.blocks.length ?? []);
  const blocks = counts[0];
  if (blocks >= FEWEST_BLOCKS && counts.every((count) => count === blocks)) {
    // (n − 1)/(n − 3) is the variance of Student's t.
    const factor = 1 / Math.sqrt(blocks * (blocks - 3));
    return tabulate(blocks, (i) => i).map((i) =>
      sumsOf(sums, state.ideal.map((ideal, pair) => ideal.map((pairs, bin) => factor * pairs * ((state.g[pair]?.blocks[i][bin] ?? 0) - (state.g[pair]?.g[bin] ?? 0))))),
    );
  }
  const own = tabulate(size, (k) => k);
  const total = submatrix(covariance, own, own).map((row) => row.map((value) => value / state.frames));
  // Errors well above counting noise, where a file has them, count as independent.
  const extra = state.ideal.map((ideal, pair) =>
    ideal.map((pairs, bin) => Math.max(0, pairs ** 2 * (state.g[pair]?.variance[bin] ?? 0) - (pairs * (state.g[pair]?.g[bin] ?? 0) + 1 / state.frames) / state.frames)),
  );
  accumulate(total, 1, countingCovariance(sums, extra));
  return squareRoot(total);
}

export interface Evidence {
  comparisons: readonly Comparison[];
  calibrations: readonly Calibration[];
  constrain: Constraint;
}

export function solve(problem: Problem, { comparisons, calibrations, constrain }: Evidence, rules: readonly Rule[], inverse = inverseOf(joinedMetric(problem, rules))): Solution {
  const { size, weights, states } = problem;
  const none = tabulate(size, () => 0);
  const changeFor = (state: number, force: number[]): number[] => times(inverse, force).map((value) => value * weights[state] * states[state].beta);
  const respond = (state: number, force: number[], pressure = 0): number[] => constrain(changeFor(state, force), states.map((_, each) => (each === state ? pressure : 0)));
  const respondToAll = (state: number, difference: number[]): number[] => {
    const structure = difference.slice(comparisons[state].compared.length, -1);
    const force = calibrations[state].correct(difference).map((value, k) => value + dot(rules[state].byStructure?.[k] ?? [], structure));
    return respond(state, force, difference[difference.length - 1]);
  };
  const total = (parts: number[][]): number[] => none.map((_, k) => sumOver(parts.length, (i) => parts[i][k]));
  const noiseOfStructure = (comparison: Comparison, { byStructure }: Rule): Rows =>
    comparison.state.s.flatMap((target, pair) =>
      byStructure && target?.noiseKnown
        ? target.variance.map((variance, shell) => byStructure.map((row) => row[structureAt(comparison, pair, shell) - comparison.compared.length] * Math.sqrt(variance)))
        : [],
    );

  const free = total(
    comparisons.map(({ difference }, state) => changeFor(state, total([calibrations[state].correct(difference), calibrations[state].shift, rules[state].force]))),
  );
  const change = constrain(free, comparisons.map(({ difference }) => difference[difference.length - 1]));
  return {
    change,
    forPressure: addScaled(change, -1, free),
    simulationNoise: comparisons.flatMap(({ noise }, state) => noise.map((each) => respondToAll(state, each))),
    drift: total(comparisons.map(({ drift }, state) => (drift ? respondToAll(state, drift) : none))),
    targetNoise: () =>
      comparisons.flatMap((comparison, state) => [...noiseOfSums(comparison, size), ...noiseOfStructure(comparison, rules[state])].map((force) => respond(state, force))),
    doubt: calibrations.flatMap(({ doubt }, state) => doubt.map((force) => respond(state, force))),
  };
}
