// What is wrong with Newton's output besides its noise. The blocks of a simulation share one response
// matrix and one start, so their scatter shows none of it. All of it grows with the Newton decrement.
import type { Iterate } from "../../shared/generated/iozi/v1/iteration.js";
import type { Problem } from "../inversion/problem.js";
import { addScaled, rms, ROUNDING } from "../numerics/arrays.js";
import type { Proposal, SampledResponse, Step } from "./proposal.js";

export type ExactProposal = Proposal & { response: SampledResponse };

export const isExact = ({ method }: Problem, proposal: Proposal): proposal is ExactProposal =>
  method.isExact === true && proposal.response !== undefined;

/** Frames are not quite independent, so a covariance has this many times the variance that their number suggests. */
const INEFFICIENCY = 1.5;
/** The response is not quite linear: each unit of decrement biases u by up to this share of one frame's noise. */
const SKEW = 0.02;
/** The share of a step that a fluid misses in the next iteration. Molecules and a rare species miss more, until they have relaxed. */
const LAG = { usual: 0.05, slow: 1 / 3 };
/** In its own squared spacings: the travel in which a rare species forgets its places by a factor e. */
const RARE_TRAVEL = 0.25;

/** In standard errors: what may be cut off a step that still counts as whole, where pairs are (rms) and within a wall. */
const CUT = { occupied: 0.5, inWall: 2 };

/** Whether the step that may be taken is all of it, but for noise. */
export function isWhole({ rows }: Problem, proposal: Proposal): boolean {
  const { step, approach, linear } = proposal;
  const cut = linear.valuesOf(addScaled(step.change, -1, proposal.withinTrust(approach)));
  return (
    rms(rows.occupied(cut)) <= CUT.occupied * step.noise &&
    cut.every((value, row) => value ** 2 <= CUT.inWall ** 2 * step.varianceOfU[row] + ROUNDING)
  );
}

/** The noise of the response adds this share of one frame's variance to a step. */
export const responseError = (decrement: number, frames: number): number =>
  (INEFFICIENCY * decrement) / frames;

/** The step with that added to its variance. */
export function withResponseError({ step, response }: ExactProposal): Step {
  const share = responseError(step.decrement.found, response.frames);
  return { ...step, varianceOfU: addScaled(step.varianceOfU, share, response.frameVariance) };
}

/** The decrement that the step leaves. One frame's noise has a decrement of 1 for each coefficient. */
export const decrementLeft = ({ step, response }: ExactProposal): number =>
  step.decrement.ofNoise +
  step.change.length * responseError(step.decrement.found, response.frames);

const frameNoiseOf = ({ rows }: Problem, { frameVariance }: SampledResponse): number =>
  rms(rows.occupied(frameVariance.map(Math.sqrt)));

/** In kT: what the fluid has yet to follow of the step before. */
function lagOf({ job, rows }: Problem, { history }: Iterate, proposal: Proposal): number {
  const { theta, linear, comparisons } = proposal;
  const foldings = Math.min(
    ...comparisons.map(({ observation: { relaxation, rareTravel } }) =>
      Math.min(job.topology ? relaxation : Infinity, rareTravel / RARE_TRAVEL),
    ),
  );
  const remembered = foldings > 0 ? -Math.expm1(-foldings) / foldings : 1;
  const before = addScaled(theta, -1, history.at(-1)?.coefficients ?? theta);
  return Math.max(LAG.usual, LAG.slow * remembered) * rms(rows.occupied(linear.valuesOf(before)));
}

/** The factor by which biases raise the mean square error of the output. */
export function inflationOf(problem: Problem, iterate: Iterate, proposal: ExactProposal): number {
  const { step, response } = proposal;
  const skew = SKEW * step.decrement.found * frameNoiseOf(problem, response);
  return (
    1 + (skew ** 2 + lagOf(problem, iterate, proposal) ** 2) / Math.max(step.noise, ROUNDING) ** 2
  );
}

/** The variance that the response will add to the next step, over that of its noise. So this share of its work is lost, however long it runs. */
export function lossAfter(problem: Problem, proposal: ExactProposal): number {
  const { step, response } = proposal;
  const share = responseError(decrementLeft(proposal), response.frames);
  return isWhole(problem, proposal)
    ? share * (frameNoiseOf(problem, response) / step.noise) ** 2
    : Infinity;
}
