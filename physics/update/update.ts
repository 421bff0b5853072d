// From one potential to the next: take the step back, average it in, or take it.
import { Average, Effort, type Iterate } from "../../shared/generated/iozi/v1/iteration.js";
import { Mixing } from "../../shared/generated/iozi/v1/job.js";
import { hasStrayBlocks, isCaged } from "../ensemble/phase-checks.js";
import type { Problem } from "../inversion/problem.js";
import { recallsPacking, workOf } from "../inversion/schedule.js";
import { softenedSeed } from "../inversion/seed.js";
import { addScaled, ROUNDING } from "../numerics/arrays.js";
import { times, transposed } from "../numerics/linear-algebra.js";
import { averagedIn, latestOnly } from "./average.js";
import { decrementLeft, inflationOf, isExact, isWhole, withResponseError } from "./exact-steps.js";
import { ngWeights } from "./ng.js";
import { isWithinNoise, LARGE_MISFIT, type Proposal } from "./proposal.js";

export interface Update extends Pick<Iterate, "coefficients" | "history" | "damping" | "freezes"> {
  /** The estimate of the potential so far. */
  average: Average;
  /** The step is within its noise. */
  isSettled: boolean;
  takenBack: boolean;
}

/** Each step taken back shortens later ones by this, down to the least. Two good steps undo that. */
const DAMPING = 0.7;
const LEAST_DAMPING = 0.25;
/** An output with more than this many times the variance of its noise is too far off to count. */
const MOST_INFLATION = 4;

export function update(problem: Problem, iterate: Iterate, proposal: Proposal): Update {
  const { coefficients, freezes, average = Average.create(), effort = Effort.create() } = iterate;
  const { step, approach, misfit } = proposal;
  const { creeps } = problem.method;
  const exact = isExact(problem, proposal) ? proposal : undefined;

  // The fluid froze, or g got far worse: go back.
  const froze = isFrozen(proposal, effort);
  const blewUp = misfit > Math.max(LARGE_MISFIT, 2 * (iterate.history.at(-1)?.misfit ?? Infinity));
  if (froze || blewUp) return takeBack(problem, iterate, proposal, froze);

  // Far from the answer, a method may approach it by another step than the one that measures the distance.
  const history = [
    ...iterate.history,
    {
      coefficients,
      change: approach,
      noise: step.noise,
      misfit,
    },
  ];
  const damping = Math.min(1, iterate.damping / Math.sqrt(DAMPING));
  const isSettled = isWithinNoise(
    problem,
    exact ? withResponseError(exact) : step,
    average.lastVariance,
  );
  const kept = { history, damping, freezes, isSettled, takenBack: false };
  const after = (change: number[]): number[] =>
    addScaled(coefficients, 1, proposal.withinTrust(change));

  const inflation = exact ? inflationOf(problem, iterate, exact) : 1;
  const addedTo = (mean: Average, change: number[]): Average =>
    averagedIn(problem, mean, proposal, after(change), workOf(effort), inflation);

  // The step is noise: average its output in, and simulate the mean.
  const isBiased = exact && !iterate.average && recallsPacking(proposal, effort);
  if (isSettled && !creeps && !isBiased) {
    const mean = addedTo(average, step.change);
    return { ...kept, coefficients: mean.coefficients, average: mean };
  }

  // An exact step that went all the way may begin the mean.
  const isNear = iterate.damping === 1 && inflation < MOST_INFLATION && !isBiased;
  if (exact && isNear && isWhole(problem, exact)) {
    const mean = addedTo(Average.create(), approach);
    const { simulationVariance } = latestOnly(proposal, mean.coefficients);
    return { ...kept, coefficients: mean.coefficients, average: { ...mean, simulationVariance } };
  }

  // Otherwise mix the outputs so far, damped as this iteration began, and go there.
  // Of a rough exact step, only the share that is signal is taken.
  const change = addScaled(mixed(problem, proposal, history, iterate.damping), -1, coefficients);
  const signal = exact ? Math.max(1 / 2, 1 - decrementLeft(exact) / step.decrement.found || 0) : 1;
  const next = after(change.map((value) => signal * value));
  return { ...kept, coefficients: next, average: latestOnly(proposal, creeps ? undefined : next) };
}

/** A glassy liquid is caged too, but has the right g. */
function isFrozen({ comparisons, excess }: Proposal, { sweeps }: Effort): boolean {
  return comparisons.some(
    ({ state, observation }) =>
      hasStrayBlocks(state, observation) || (isCaged(observation, sweeps) && excess > LARGE_MISFIT),
  );
}

/** Halfway back to the last potential that worked. A seed has none, so it is softened. */
function takeBack(problem: Problem, iterate: Iterate, proposal: Proposal, froze: boolean): Update {
  const freezes = iterate.freezes + Number(froze);
  // Twice in a row shows that the last potential was not safe either.
  const history = iterate.summaries.at(-1)?.takenBack
    ? iterate.history.slice(0, -1)
    : iterate.history;
  const safe = history.at(-1)?.coefficients;
  return {
    coefficients:
      safe?.map((value, k) => (value + iterate.coefficients[k]) / 2) ??
      softenedSeed(problem, Math.max(1, freezes)),
    history,
    average: iterate.average ?? latestOnly(proposal),
    damping: Math.max(LEAST_DAMPING, iterate.damping * DAMPING),
    freezes,
    isSettled: false,
    takenBack: true,
  };
}

/** Picard takes the last output; Ng mixes all of them. */
function mixed(
  { options, method, rows }: Problem,
  { linear }: Proposal,
  history: Iterate["history"],
  damping: number,
): number[] {
  const used = method.mixes && options.mixing === Mixing.NG ? history : history.slice(-1);
  const weights = ngWeights(
    used.map(({ change }) => rows.occupied(linear.valuesOf(change))),
    used.map(({ noise }) => noise + ROUNDING),
  );
  return times(
    transposed(used.map(({ coefficients, change }) => addScaled(coefficients, damping, change))),
    weights,
  );
}
