// Joins what the states ask into one change of the coefficients, and finds the noise in it.
import { once } from "../../shared/once.js";
import type { Problem } from "../inversion/problem.js";
import type { Rule } from "../methods/method.js";
import { addScaled } from "../numerics/arrays.js";
import {
  accumulate,
  inverseOf,
  type Rows,
  times,
  timesSparse,
} from "../numerics/linear-algebra.js";
import type { Comparison } from "./comparison.js";
import type { NuisanceFit } from "./nuisance.js";
import type { Change } from "./proposal.js";
import type { Constraint } from "./pressure.js";
import { type TargetNoise, targetNoiseOf } from "./target-noise.js";

export interface Solution extends Change {
  /** The part of the change that holds the pressure. */
  forPressure: number[];
  targetNoise(): TargetNoise;
  /** From what stays unknown of the nuisance parameters. */
  nuisanceNoise: Rows;
  /** The change that a residual of one state would ask for. */
  respond(state: number, residual: number[]): number[];
}

/** The prior plus Σ weight β² metric over the states. */
export function joinedMetric({ prior, weights, states }: Problem, metrics: readonly Rows[]): Rows {
  const joined = prior.map((row) => [...row]);
  metrics.forEach((metric, state) =>
    accumulate(joined, weights[state] * states[state].beta ** 2, metric),
  );
  return joined;
}

export const joinedInverse = (problem: Problem, metrics: readonly Rows[]): Rows =>
  inverseOf(joinedMetric(problem, metrics));

export interface Findings {
  /** The coefficients that were simulated. */
  theta: number[];
  comparisons: readonly Comparison[];
  nuisances: readonly NuisanceFit[];
  constrain: Constraint;
}

export function solve(
  problem: Problem,
  { theta, comparisons, nuisances, constrain }: Findings,
  rules: readonly Rule[],
  inverse = joinedInverse(
    problem,
    rules.map(({ metric }) => metric),
  ),
): Solution {
  const { weights, states, prior } = problem;
  const changeFor = (state: number, force: number[]): number[] =>
    timesSparse(inverse, force).map((value) => value * weights[state] * states[state].beta);
  const forceOf = (state: number, residual: number[]): number[] =>
    rules[state].gain ? timesSparse(rules[state].gain, residual) : residual;
  const respond = (state: number, residual: number[]): number[] =>
    constrain(
      changeFor(state, forceOf(state, residual)),
      states.map((_, each) => (each === state ? residual[residual.length - 1] : 0)),
    );
  const total = (parts: Rows): number[] =>
    parts.reduce(
      (a, b) => addScaled(a, 1, b),
      theta.map(() => 0),
    );
  const ofStates = (vectors: (state: number) => Rows): Rows =>
    states.flatMap((_, state) => vectors(state).map((vector) => respond(state, vector)));

  const asked = nuisances.flatMap(({ residual }, state) =>
    [forceOf(state, residual), rules[state].remainder].flatMap((force) =>
      force ? [changeFor(state, force)] : [],
    ),
  );
  const free = addScaled(total(asked), -1, times(inverse, times(prior, theta)));
  const change = constrain(
    free,
    comparisons.map(({ residual }) => residual[residual.length - 1]),
  );
  return {
    change,
    forPressure: addScaled(change, -1, free),
    simulationNoise: ofStates((i) => comparisons[i].noise.map(nuisances[i].correct)),
    drift: total(
      ofStates((i) => (comparisons[i].drift ? [nuisances[i].correct(comparisons[i].drift)] : [])),
    ),
    targetNoise: once(() => {
      const noise = comparisons.map((each, i) => targetNoiseOf(each, rules[i].gain !== undefined));
      return {
        added: ofStates((i) => noise[i].added),
        countedTwice: ofStates((i) => noise[i].countedTwice),
      };
    }),
    respond,
    nuisanceNoise: ofStates((i) => nuisances[i].uncertainty),
  };
}
