import type { Averages } from "../ensemble/observe.js";
import type { Problem } from "../inversion/problem.js";
import type { Rows } from "../numerics/linear-algebra.js";
import type { StateModel } from "../targets/state-model.js";
import type { Comparison } from "../update/comparison.js";
import type { BinSum } from "./bin-sums.js";
import type { FaultName } from "./faults.js";

/** One number that an instrument reads off a fluid: sums over its pair counts, plus Σ weight × S[pair][shell]. */
export interface LinearMap {
  sums?: BinSum[];
  waves?: { pair: number; shell: number; weight: number }[];
}

/** An unknown of the measurement, not of the fluid. The right data are the given ones plus amount × effect. */
export interface Nuisance {
  /** Those of one name are one parameter, across the observables of a state. */
  name: string;
  /** On each datum. */
  effect: number[];
  /** Gaussian. */
  prior: { mean?: number; error: number };
  /** The amount is zero unless the measurement has this fault. */
  fault?: FaultName;
}

/** What an instrument gave, in the order of its maps. */
export interface Measurement {
  values: number[];
  /** Of each value, beyond the noise that it has from the same frames as g. */
  variances: number[];
  /** Such noise that is correlated: vectors over the data, whose outer products sum to its covariance. */
  errors?: Rows;
  nuisances: Nuisance[];
}

/** How an instrument sees the fluid of one state. */
export interface Observable {
  name: string;
  /** None, if the state has no such data. `basis` has the sum of ∂u/∂θ_k over pairs, for each coefficient. */
  maps(problem: Problem, state: StateModel, basis: readonly BinSum[]): LinearMap[];
  measure(problem: Problem, state: StateModel, maps: LinearMap[], simulated: Averages): Measurement;
  /** Vectors over its data, whose outer products sum to their covariance. Only data that a method fits beside the basis sums need them. */
  noise?(comparison: Comparison, maps: LinearMap[]): Rows;
}
