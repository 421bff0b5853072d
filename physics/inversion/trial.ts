// One potential on trial at one state, and the sums that its simulation has to take.
import { bisectLeft } from "d3-array";
import { histogramsOf } from "../bonded/molecules.js";
import { clamp, ROUNDING, sum, tabulate } from "../numerics/arrays.js";
import { type Rows, transposed, zeros } from "../numerics/linear-algebra.js";
import { type BinSum, binSum } from "../observables/bin-sums.js";
import { OBSERVABLES } from "../observables/index.js";
import type { LinearMap } from "../observables/observable.js";
import type { RadialFunction } from "../potential/evaluate.js";
import { rangeOf, type StateModel } from "../targets/state-model.js";
import { bondedEnergiesOf, ownPart, potentialsOf, type Problem } from "./problem.js";

export interface Trial {
  state: StateModel;
  /** In kT of this state, for each pair. */
  potentials: RadialFunction[];
  /** The same for each bonded type. */
  bonded: RadialFunction[];
  /** The basis sums: for each coefficient, A_k = Σ ∂u/∂θ_k over the pairs or the terms of a frame. */
  basis: BinSum[];
  /** ∂(−Σ r u′)/∂θ_k, with the configurations fixed. */
  virialGradients: BinSum[];
  /** −Σ r u′ of each pair and each bonded type, if the pressure is held. */
  virials: BinSum[];
  /** Shapes that the potential of a fitted pair may have if it goes on past the cutoff. Each is 1 within it. */
  tails: BinSum[];
  /** Of each observable. */
  maps: LinearMap[][];
  /** All sums whose covariance the engine takes, the basis first. */
  features: BinSum[];
}

const POINTS_IN_BIN = 8;
/** In kT. Only how the virial varies is used, so the far side of a wall is left out, and a jump is bounded. */
const REACHED = 15;
const LARGEST_VIRIAL = 1e4;
/** The relative step of a numerical derivative. */
const STEP = 1e-5;
/** In cutoffs. Bins that end sooner cannot show a tail. */
const SHORTEST_TAIL = 1.05;

/** A row of the counts: that of a pair, or of a bonded type. */
interface Axis {
  row: number;
  edges: readonly number[];
  /** Where its potential ends. */
  cutoff: number;
  jacobian(r: number): number;
  isLength: boolean;
}

function axesOf(state: StateModel): Axis[] {
  const { edges, cutoff, box, ideal } = state;
  const shell = (r: number): number => r ** (box.dimension - 1);
  return [
    ...ideal.map((_, row) => ({ row, edges, cutoff, jacobian: shell, isLength: true })),
    ...histogramsOf(state).map(({ coordinate: { jacobian, isLength }, edges: own }, type) => ({
      row: ideal.length + type,
      edges: own,
      cutoff: own[own.length - 1],
      jacobian,
      isLength,
    })),
  ];
}

/** The mean over each bin of some functions of r, weighted as pairs are spread within the bin. */
function binMeans(
  { edges, cutoff, jacobian }: Axis,
  u: RadialFunction,
  size: number,
  add: (r: number, weight: number, into: number[]) => void,
): Rows {
  const rows = zeros(bisectLeft(edges, cutoff * (1 - ROUNDING)), size);
  rows.forEach((row, bin) => {
    const r = tabulate(
      POINTS_IN_BIN,
      (i) => edges[bin] + ((edges[bin + 1] - edges[bin]) * (i + 0.5)) / POINTS_IN_BIN,
    );
    const energies = r.map(u);
    const lowest = Math.min(...energies);
    const weights = r.map((at, i) => jacobian(at) * Math.exp(lowest - energies[i]));
    const total = sum(weights);
    r.forEach((at, i) => at < cutoff && add(at, weights[i] / total, row));
  });
  return rows;
}

function virialSum(state: StateModel, axis: Axis, u: RadialFunction): BinSum {
  // A bonded energy may hold any constant.
  const floor = axis.row < state.ideal.length ? 0 : Math.min(...axis.edges.map(u));
  const means = binMeans(axis, u, 1, (r, weight, into) => {
    const virial = (u(r * (1 - STEP)) - u(r)) / STEP;
    if (axis.isLength && u(r) < floor + REACHED)
      into[0] += weight * clamp(virial, -LARGEST_VIRIAL, LARGEST_VIRIAL);
  });
  return binSum(state, axis.row, means.flat());
}

/** The basis sums and the gradients of the virial. `potentials` say where the pairs, and then the terms, lie within a bin. */
export function basisOf(
  { fitted, bonded }: Problem,
  state: StateModel,
  theta: readonly number[],
  potentials: readonly RadialFunction[],
): Pick<Trial, "basis" | "virialGradients"> {
  const axes = axesOf(state);
  const models = [
    ...bonded.map(({ type, size, gradient }) => ({
      axis: axes[state.ideal.length + type],
      size,
      gradient,
    })),
    ...fitted.map((model) => ({
      axis: axes[model.pair],
      size: model.size,
      gradient: model.gradient.bind(model, ownPart(model, theta)),
    })),
  ];
  const sums = models.map(({ axis, size, gradient }) => {
    const means = binMeans(axis, potentials[axis.row], 2 * size, (r, weight, into) =>
      gradient(r, (k, value, slope) => {
        into[k] += weight * value;
        if (axis.isLength) into[size + k] -= weight * r * slope;
      }),
    );
    return transposed(means).map((weights) => binSum(state, axis.row, weights));
  });
  return {
    basis: sums.flatMap((own) => own.slice(0, own.length / 2)),
    virialGradients: sums.flatMap((own) => own.slice(own.length / 2)),
  };
}

/** Dispersion forces fall as r^−6; a straight line stands for all that falls slowly. Both end where the bins do. */
export function tailShapes(centres: readonly number[], cutoff: number): Rows {
  const end = centres[centres.length - 1];
  if (end < SHORTEST_TAIL * cutoff) return [];
  return [(r: number): number => r ** -6, (r: number): number => r].map((shape) =>
    centres.map((r) => (shape(Math.max(r, cutoff)) - shape(end)) / (shape(cutoff) - shape(end))),
  );
}

function trialOf(problem: Problem, state: StateModel, theta: readonly number[]): Trial {
  const potentials = potentialsOf(problem, state, theta);
  const bonded = bondedEnergiesOf(problem, state, theta);
  const all = [...potentials, ...bonded];
  const { basis, virialGradients } = basisOf(problem, state, theta, all);
  const maps = OBSERVABLES.map((observable) => observable.maps(problem, state, basis));
  const virials =
    state.point.pressure === undefined
      ? []
      : axesOf(state).map((axis) => virialSum(state, axis, all[axis.row]));
  const tails = problem.fitted.flatMap(({ pair }) =>
    tailShapes(state.centres, rangeOf(state, pair)).map((shape) => binSum(state, pair, shape)),
  );
  const features = [
    ...new Set([...basis, ...maps.flat().flatMap(({ sums = [] }) => sums), ...tails, ...virials]),
  ];
  return { state, potentials, bonded, basis, virialGradients, virials, tails, maps, features };
}

const latest = new WeakMap<Problem, { theta: readonly number[]; trials: Trial[] }>();

/** Of each state. The last are kept, since an iteration needs them before and after it samples. */
export function trialsOf(problem: Problem, theta: readonly number[]): Trial[] {
  if (!latest.get(problem)?.theta.every((value, k) => value === theta[k]))
    latest.set(problem, {
      theta,
      trials: problem.states.map((state) => trialOf(problem, state, theta)),
    });
  return latest.get(problem)!.trials;
}
