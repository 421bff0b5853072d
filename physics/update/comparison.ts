// One state's simulation beside its targets, as one vector of residuals: the data of each observable
// in turn, and last the pressure.
import { range } from "d3-array";
import type { Ensemble, Tally } from "../../shared/generated/iozi/v1/sampling.js";
import {
  type Averages,
  blockFactors,
  frameCovariance,
  type Observation,
  observe,
  structureScales,
} from "../ensemble/observe.js";
import type { Problem } from "../inversion/problem.js";
import type { Trial } from "../inversion/trial.js";
import { addScaled, sumOver } from "../numerics/arrays.js";
import {
  inverseOf,
  type Rows,
  submatrix,
  times,
  timesTransposed,
  transposed,
} from "../numerics/linear-algebra.js";
import { applyStencils, type Stencil } from "../numerics/regression.js";
import { sumsOf } from "../observables/bin-sums.js";
import { OBSERVABLES } from "../observables/index.js";
import type { Measurement } from "../observables/observable.js";
import { correctedCounts } from "../targets/finite-size.js";
import { balanceCorrections, corrected } from "./force-balance.js";

export interface Comparison extends Trial {
  observation: Observation;
  /** Of each observable. */
  measurements: Measurement[];
  /** The pairs that a frame of our box should hold, as [pair][bin]. A pair with no target has its own. */
  targetCounts: Rows;
  /** The simulation's, less the noise that its forces explain, as [pair][shell]. */
  structure: Rows;
  /** Simulation minus target. */
  residual: number[];
  /** Vectors like `residual`, the sum of whose outer products is its covariance from the simulation. */
  noise: Rows;
  /** The first half of production minus the whole. */
  drift?: number[];
  /** Within one frame: of the features, then of the long waves of S as [shell][pair]. */
  covariance: Rows;
  /** Its first block, Cov(A). */
  basisCovariance: Rows;
  /** Each datum as a sum over the features and all shells, in that order. */
  stencils: Stencil[];
}

function stencilsOf({ maps, features, state }: Trial): Stencil[] {
  return maps.flat().map(({ sums = [], waves = [] }) => ({
    indices: [
      ...sums.map((sum) => features.indexOf(sum)),
      ...waves.map(({ pair, shell }) => features.length + shell * state.ideal.length + pair),
    ],
    weights: [...sums.map(() => 1), ...waves.map(({ weight }) => weight)],
  }));
}

function covarianceOf({ features }: Trial, ensemble: Ensemble, tally: Tally): Rows {
  const shellScales = structureScales(ensemble);
  const units = [
    ...features.map(({ scale }) => 1 / scale),
    ...ensemble.shells
      .slice(0, ensemble.covariantShells)
      .flatMap(({ shift }, shell) => shellScales.map((scales) => scales[shell] * 2 ** shift)),
  ];
  return frameCovariance(ensemble, tally).map((row, k) =>
    row.map((value, l) => value * units[k] * units[l]),
  );
}

/** The covariance within one frame between two lists of data. */
export function covarianceBetween(
  { covariance, stencils }: Comparison,
  rows: number[],
  columns: number[],
): Rows {
  const right = columns.map((datum) => stencils[datum]);
  return rows.map((datum) => {
    const { indices, weights } = stencils[datum];
    return indices.reduce(
      (total, index, i) => addScaled(total, weights[i], applyStencils(right, covariance[index])),
      columns.map(() => 0),
    );
  });
}

/** Whether the engine takes the covariance of a datum. It does not for short waves. */
export function isCovariant({ covariance, stencils }: Comparison, datum: number): boolean {
  return stencils[datum].indices.every((index) => index < covariance.length);
}

export function compare(
  problem: Problem,
  trial: Trial,
  ensemble: Ensemble,
  tally: Tally,
): Comparison {
  const { state, features, maps } = trial;
  const observation = observe(state, ensemble, tally);
  const [covariance, stencils] = [covarianceOf(trial, ensemble, tally), stencilsOf(trial)];
  // The features follow the long waves, so they lose their share of the noise that the forces explain.
  const corrections = balanceCorrections(observation);
  const following = observation.imbalance.map((_, shell) => {
    const own = state.ideal.map((__, pair) => features.length + shell * state.ideal.length + pair);
    return timesTransposed(
      submatrix(covariance, range(features.length), own),
      inverseOf(submatrix(covariance, own, own)),
    );
  });
  const dataOf = ({ counts, structure, pressure }: Averages, correction: Rows): number[] => {
    const sums = transposed(correction).reduce(
      (values, ofShell, shell) => addScaled(values, 1, times(following[shell], ofShell)),
      sumsOf(features, counts),
    );
    return [
      ...applyStencils(stencils, [...sums, ...transposed(corrected(structure, correction)).flat()]),
      pressure,
    ];
  };
  const mean = dataOf(observation, corrections.whole);
  const measurements = OBSERVABLES.map((each, i) =>
    each.measure(problem, state, maps[i], observation),
  );
  const target = [
    ...measurements.flatMap(({ values }) => values),
    state.point.pressure ?? observation.pressure,
  ];
  const [{ blocks, early }, factors] = [observation, blockFactors(observation)];
  return {
    ...trial,
    observation,
    measurements,
    targetCounts: correctedCounts(state, observation),
    structure: corrected(observation.structure, corrections.whole),
    residual: addScaled(mean, -1, target),
    noise: blocks.map((block, i) =>
      dataOf(block, corrections.blocks[i]).map((value, k) => factors[i] * (value - mean[k])),
    ),
    drift: early && corrections.early && addScaled(dataOf(early, corrections.early), -1, mean),
    covariance,
    basisCovariance: submatrix(covariance, range(problem.size), range(problem.size)),
    stencils,
  };
}

/** A vector over the data of one observable, as one like `residual`. */
export function embedded(
  { maps }: Comparison,
  observable: number,
  own: readonly number[],
): number[] {
  const first = sumOver(observable, (i) => maps[i].length);
  const vector = new Array<number>(sumOver(maps.length, (i) => maps[i].length) + 1).fill(0);
  maps[observable].forEach((_, k) => (vector[first + k] = own[k] ?? 0));
  return vector;
}

/** The `errors` of all measurements, as vectors like `residual`. */
export function errorsOf(comparison: Comparison): Rows {
  return comparison.measurements.flatMap(({ errors = [] }, i) =>
    errors.map((own) => embedded(comparison, i, own)),
  );
}
