// The change of u that one iteration's simulations ask for, and how it stands to its noise.
import type { Evidence, SimulatedLandmarks } from "../../shared/generated/iozi/v1/iteration.js";
import { FEWEST_BLOCKS, type Observation } from "../ensemble/observe.js";
import type { Problem } from "../inversion/problem.js";
import type { Linearization } from "../inversion/table-rows.js";
import { addScaled, largest, rms, sum } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import type { StateModel } from "../targets/state-model.js";

/** A change of the coefficients. Its noise is held as vectors, the sum of whose outer products is the covariance. */
export interface Change {
  change: number[];
  simulationNoise: Rows;
  /** What the first half of production alone would change it by. */
  drift: number[];
}

/** A change, with what it does to u at the rows of the tables. */
export interface Step extends Change {
  changeOfU: number[];
  varianceOfU: number[];
  /** Their rms over the occupied rows, in kT. */
  residual: number;
  noise: number;
  /** Its square in the metric of the fluid's response (the Newton decrement), and what noise alone gives for that. */
  decrement: { found: number; ofNoise: number };
}

/** How the fluid responds to the coefficients, as its frames show it. */
export interface SampledResponse {
  matrix: Rows;
  frames: number;
  /** Of u at the rows of the tables, if a step rested on one frame. */
  frameVariance: number[];
}

export interface Simulated {
  state: StateModel;
  observation: Observation;
}

/** What the loop needs of any estimator. */
export interface Proposal {
  /** The coefficients that were simulated. */
  theta: number[];
  comparisons: readonly Simulated[];
  linear: Linearization;
  /** By the run's method, and by Newton's, which tells how far the simulated potential is from the best fit. */
  step: Step;
  newtonStep: Step;
  /** The one of the two that tells how far the answer is. */
  distance: Step;
  /** Where Newton's step rests on a sampled response. */
  response?: SampledResponse;
  /** The change to make while the steps are above their noise. */
  approach: number[];
  /** The rms difference between the simulation and its targets, in units of g or S. */
  misfit: number;
  /** The same beyond their noise, in the curve where it is largest. */
  excess: number;
  /** The two halves of production ask for different potentials. */
  isDrifting: boolean;
  /** For later iterations. */
  evidence?: Evidence[];
  landmarks?: SimulatedLandmarks[];
  /** The part of a change over which the fluid's response is still near linear. */
  withinTrust(change: readonly number[]): number[];
  /** Of u at the rows of the tables, from all but the simulation. */
  targetVariance(): number[];
  /** The frames that are still wanted to tell whether the data have a fault, or for molecules to relax. */
  framesToDecide(): number;
}

/** A g that is this far (rms) from its target is plainly another g. */
export const LARGE_MISFIT = 0.05;
// Errors along r are so correlated that an rms over the rows has only two or three degrees of freedom.
/** In standard errors: the rms of a drift that noise hardly ever gives, and that of a step that it seldom passes. */
const DRIFT = 3.5;
const USUAL_RMS = 2.2;
/** In standard errors: the same for the largest of some hundred rows. */
const USUAL_LARGEST = 5;
/** The decrement has a degree of freedom for each coefficient, so it seldom passes this many times its mean. */
const USUAL_DECREMENT = 2.5;
/** In kT. Changes smaller than this count as noise, however long the run. */
const NEGLIGIBLE = 2e-4;
/** In kT. The same within a core, where few pairs are seen and the blocks know little of the noise. */
const NEGLIGIBLE_IN_CORE = 0.3;

export function stepOf<C extends Change>(
  { rows }: Problem,
  linear: Linearization,
  found: C,
  decrementOf: (change: number[]) => number,
): C & Step {
  const [changeOfU, varianceOfU] = [
    linear.valuesOf(found.change),
    linear.varianceOf(found.simulationNoise),
  ];
  const [residual, noise] = [changeOfU, varianceOfU.map(Math.sqrt)].map((values) =>
    rms(rows.occupied(values)),
  );
  const decrement = {
    found: decrementOf(found.change),
    ofNoise: sum(found.simulationNoise.map(decrementOf)),
  };
  return { ...found, changeOfU, varianceOfU, residual, noise, decrement };
}

/** Half the frames less all of them has the noise of all of them. */
export function showsDrift(
  { rows }: Problem,
  linear: Linearization,
  step: Step,
  simulated: readonly Simulated[],
): boolean {
  return (
    simulated.every(({ observation }) => observation.blocks.length >= FEWEST_BLOCKS) &&
    rms(rows.occupied(linear.valuesOf(step.drift))) > DRIFT * step.noise
  );
}

/** Whether a step is no more than its noise and the variance `before` of the potential that it started from. */
export function isWithinNoise(
  { rows }: Problem,
  { changeOfU, varianceOfU, residual, noise, decrement }: Step,
  before: readonly number[] = [],
): boolean {
  // The potential simulated came from at least one run of this length, or of less.
  const errors = addScaled(varianceOfU, 1, before.length > 0 ? before : varianceOfU).map(
    (value) => Math.sqrt(value) + NEGLIGIBLE,
  );
  const ratios = changeOfU.map((value, row) => Math.abs(value) / errors[row]);
  const error = rms(rows.occupied(errors));
  return (
    residual < USUAL_RMS * error &&
    // Near condensation a fluid is so soft that a small step in u hides a long way to go. The decrement shows it.
    !(decrement.found > USUAL_DECREMENT * decrement.ofNoise * (error / noise) ** 2) &&
    largest(rows.occupied(ratios)) < USUAL_LARGEST &&
    ratios.every(
      (ratio, row) => ratio < USUAL_LARGEST || Math.abs(changeOfU[row]) < NEGLIGIBLE_IN_CORE,
    )
  );
}
