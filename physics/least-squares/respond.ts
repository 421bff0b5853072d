// One state's simulated fluid, its noise, and its response to each coefficient.
import { bisectLeft } from "d3-array";
import type { SimulatedLandmarks } from "../../shared/generated/iozi/v1/iteration.js";
import type { Ensemble, Tally } from "../../shared/generated/iozi/v1/sampling.js";
import { type Averages, type Observation, observe } from "../ensemble/observe.js";
import { mergeClasses, pairSizesOf, splitClasses } from "../ensemble/size-classes.js";
import type { Fluid } from "../ensemble/wave-grid.js";
import { type FittedPair, ownPart, potentialsOf, type Problem } from "../inversion/problem.js";
import { tailShapes } from "../inversion/trial.js";
import { sum, tabulate } from "../numerics/arrays.js";
import { type Rows, transposed } from "../numerics/linear-algebra.js";
import type { RadialFunction } from "../potential/evaluate.js";
import { landmarksOf } from "../targets/landmarks.js";
import { linearResponse, type Perturbation } from "../theory/linear-response.js";
import { balanceCorrections, corrected } from "../update/force-balance.js";
import type { CurveState } from "./prepare.js";

export interface Response {
  state: CurveState;
  observation: Observation;
  fluid: Fluid;
  /** βu of each pair. */
  potentials: RadialFunction[];
  /** Of each block, and of the first half of production. */
  blocks: Fluid[];
  early?: Fluid;
  /** δβu of each coefficient, and the change of the fluid for it. */
  perturbations: Perturbation[];
  changes: Fluid[];
  /** The change for each shape that the potentials may have if they go on past the cutoff. */
  tails: Fluid[];
}

const POINTS_IN_BIN = 8;
/** In kT. No pair climbs higher. */
const REACHED = 200;
/** Errors are judged from this share of r past the rise of g on, since at a hard core the first peak is on the wall. */
const PAST_WALL = 1.04;

/** The points of a bin at which pairs of each size lie, in mean diameters, with their Boltzmann weights. */
function pointsIn(
  { edges, classes }: CurveState,
  bin: number,
  u: RadialFunction,
): { r: number; weight: number }[] {
  return pairSizesOf(classes).flatMap(({ diameter, share }) =>
    tabulate(
      POINTS_IN_BIN,
      (i) => edges[bin] + ((edges[bin + 1] - edges[bin]) * (i + 1 / 2)) / POINTS_IN_BIN,
    )
      .map((r) => r / diameter)
      .map((r) => ({ r, weight: (share / POINTS_IN_BIN) * Math.exp(-Math.min(u(r), REACHED)) })),
  );
}

/** The mean of ∂βu/∂θ over the pairs of each bin, as [coefficient][bin]. */
function gradientsOf(
  { cutoff }: Problem,
  state: CurveState,
  model: FittedPair,
  theta: number[],
  u: RadialFunction,
): Rows {
  return transposed(
    state.centres.map((_, bin) => {
      const row = tabulate(model.size, () => 0);
      const points = state.edges[bin] < state.cutoff ? pointsIn(state, bin, u) : [];
      const total = sum(points.map(({ weight }) => weight));
      for (const { r, weight } of points.filter((point) => point.r < cutoff))
        model.gradient(theta, r, (k, value) => (row[k] += (state.beta * value * weight) / total));
      return row;
    }),
  );
}

export function respond(
  problem: Problem,
  state: CurveState,
  theta: number[],
  ensemble: Ensemble,
  tally: Tally,
): Response {
  const { box, grid, classes, centres, beta } = state;
  const potentials = potentialsOf(problem, state, theta);
  const observation = mergeClasses(
    observe(splitClasses(state, potentials).setting, ensemble, tally),
    classes,
  );
  const corrections = balanceCorrections(observation);
  const fluidOf = (averages: Averages, correction: Rows): Fluid =>
    grid.fluidOf({ ...averages, structure: corrected(averages.structure, correction) });
  const fluid = fluidOf(observation, corrections.whole);
  const perturbations = problem.fitted.flatMap((model) =>
    gradientsOf(problem, state, model, ownPart(model, theta), potentials[model.pair]).map(
      (values) => ({ pair: model.pair, values }),
    ),
  );
  const tails = problem.fitted.flatMap(({ pair }) =>
    tailShapes(centres, problem.cutoff).map((shape) => ({
      pair,
      values: shape.map((value) => beta * value),
    })),
  );
  const size = Math.min(...problem.fitted.map(({ landmarks }) => landmarks.size));
  const changes = linearResponse(box, grid, fluid, size, [...perturbations, ...tails]);
  return {
    state,
    observation,
    fluid,
    potentials,
    blocks: observation.blocks.map((block, i) => fluidOf(block, corrections.blocks[i])),
    early: observation.early && corrections.early && fluidOf(observation.early, corrections.early),
    perturbations,
    changes: changes.slice(0, problem.size),
    tails: changes.slice(problem.size),
  };
}

/** Of the pairs that have the mean diameter. */
export function simulatedLandmarks(
  problem: Problem,
  { state, observation, fluid, potentials }: Response,
): (SimulatedLandmarks & { size: number })[] {
  return problem.fitted.map(({ pair }) => {
    const [{ edges, ideal, box, classes }, u] = [state, potentials[pair]];
    const factor = (of: CurveState, bin: number): number =>
      sum(pointsIn(of, bin, u).map(({ weight }) => weight));
    const g = fluid.g[pair].map((value, bin) =>
      classes && bin < bisectLeft(edges, state.cutoff)
        ? (value * factor({ ...state, classes: undefined }, bin)) / factor(state, bin)
        : value,
    );
    const variance = g.map((value, bin) => value / (ideal[pair][bin] * observation.frames));
    const { foot, rise, peak, size } = landmarksOf({ edges, g, variance }, box.spacing);
    return { foot, rise, peak: Math.max(peak, PAST_WALL * rise), size };
  });
}
