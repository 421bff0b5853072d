// What one iteration hands to the next.
import { Effort, Iterate } from "../../shared/generated/iozi/v1/iteration.js";
import type { IterationSummary } from "../../shared/generated/iozi/v1/outcome.js";
import { relaxationAfter } from "../bonded/relaxation.js";
import { estimate } from "../ensemble/observe.js";
import { ROUNDING } from "../numerics/arrays.js";
import type { Proposal } from "../update/proposal.js";
import type { Update } from "../update/update.js";
import type { Problem } from "./problem.js";
import { effortToCheck, firstEffort, movesFor, scheduled } from "./schedule.js";
import { seedOf } from "./seed.js";

const knotsOf = ({ bonded, fitted }: Problem): number[] =>
  [...bonded, ...fitted].flatMap(({ knots = [] }) => knots);

/** The first guess. After a change of course, the run keeps its count of iterations and moves. */
export function firstIterate(problem: Problem, before?: Iterate): Iterate {
  const { iteration = 1, summaries, moves } = before ?? {};
  const [revision, coefficients] = [problem.revision, seedOf(problem)];
  return Iterate.create({
    iteration,
    summaries,
    moves,
    revision,
    coefficients,
    effort: firstEffort(problem),
    damping: 1,
    knots: knotsOf(problem),
  });
}

/** Stored coefficients mean nothing on other knots, such as those of a revised problem or of another version. */
export function isOnKnots(problem: Problem, { knots }: Iterate): boolean {
  const ours = knotsOf(problem);
  return (
    knots.length === ours.length &&
    knots.every((knot, i) => Math.abs(knot - ours[i]) <= ROUNDING * Math.abs(knot))
  );
}

/** Goes on with a revised problem: from where the run stands if that still holds, and else from a first guess. */
export function revisedIterate(problem: Problem, next: Iterate, isFresh = false): Iterate {
  if (isFresh || !isOnKnots(problem, next)) return firstIterate(problem, next);
  const average = next.average && { ...next.average, weight: 0, iterations: 0, pooled: undefined };
  return {
    ...next,
    revision: problem.revision,
    average,
    evidence: [],
    // Another cutoff may need another box.
    warmStarts: problem.revision.cutoff === next.revision?.cutoff ? next.warmStarts : [],
    effort: effortToCheck(problem, next),
  };
}

export function nextIterate(
  problem: Problem,
  iterate: Iterate,
  assessment: Proposal,
  updated: Update,
): Iterate {
  const { iteration, effort = Effort.create() } = iterate;
  const { step, misfit, comparisons, landmarks, evidence } = assessment;
  const { average, freezes, takenBack } = updated;
  const isNear = updated.isSettled || (!takenBack && average.weight > 0);
  const summary: IterationSummary = {
    iteration,
    residual: step.residual,
    noise: step.noise,
    misfit,
    error: problem.rows.largestError(average.simulationVariance),
    systems: effort.systems,
    sweeps: effort.sweeps,
    moves: movesFor(problem, effort),
    pressures: comparisons.map(({ observation }) =>
      estimate(observation, ({ pressure }) => pressure),
    ),
    takenBack,
    remark: "",
  };
  const next = Iterate.create({
    ...updated,
    iteration: iteration + 1,
    summaries: [...iterate.summaries, summary],
    moves: iterate.moves + summary.moves,
    relaxation: problem.job.topology && relaxationAfter(iterate, comparisons),
    workToDecide: isNear ? assessment.framesToDecide() * problem.method.frameGap : 0,
    knots: iterate.knots,
    revision: iterate.revision,
    evidence: updated.isSettled ? evidence : [],
    landmarks: takenBack ? iterate.landmarks : landmarks,
    // A fluid that froze once may hold a seed of the crystal, so it is never carried on.
    warmStarts:
      takenBack || freezes > 0 ? [] : comparisons.map(({ observation }) => observation.warmStart),
  });
  return scheduled(problem, iterate, next, assessment, updated);
}
