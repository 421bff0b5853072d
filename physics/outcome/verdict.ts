// When a run ends, and the words for how it began and how it stands.
import { min } from "d3-array";
import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import { diagnostic, isGrave, warningsFirst } from "../../shared/diagnostics/diagnostic.js";
import { Effort, type Iterate } from "../../shared/generated/iozi/v1/iteration.js";
import type { IterationSummary, Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { counted, rounded } from "../../shared/message-text.js";
import { pairName } from "../../shared/pairs.js";
import type { Problem } from "../inversion/problem.js";
import { COARSEST, lastIteration, toleranceOf, workLeft, workOf } from "../inversion/schedule.js";
import { isWithinNoise, LARGE_MISFIT, type Proposal } from "../update/proposal.js";
import type { Fit } from "./fit.js";

/** In iterations like the last. With less budget left a run settles for its error; one that still moves may overdraw. */
const [WORTHWHILE, GRACE] = [0.3, 4];
/** Iterations without progress that end a run: while g is plainly wrong, and while only u moves, as along a long valley. */
const PATIENCE = { g: 6, u: 16 };
/** A step of over so many standard errors is far from the answer. Progress is to reach this share of the best so far. */
const [FAR, PROGRESS] = [3, 0.8];

export function summaryOf({ job, options, method, states, cutoff, size }: Problem): string {
  const particles = states.map(({ box }) => box.total).join(" and ");
  const shorter = (states[0].ranges ?? []).flatMap((range, pair) =>
    range < cutoff && !job.pairs[pair].potential
      ? `${rounded(range)} for ${pairName(job.species, job.pairs[pair])}`
      : [],
  );
  const reach = rounded(cutoff, 6) + (shorter.length > 0 ? ` (${shorter.join(", ")})` : "");
  return `${method.title(options)}: ${particles} particles, cutoff ${reach}, ${counted(size, "coefficient")}.`;
}

/** One step within noise may be luck, so it takes two. */
function hasArrived({ problem, assessment, updated }: Fit<Proposal>): boolean {
  if (!updated.isSettled || assessment.isDrifting) return false;
  return problem.method.creeps
    ? isWithinNoise(problem, assessment.distance)
    : updated.average.iterations >= 2;
}

/** For how many iterations a run that is far from its answer has come no nearer, if that is too many. Else 0. */
export function stalledFor({ method }: Problem, { summaries }: Iterate): number {
  const own = summaries.slice(summaries.findLastIndex(({ remark }) => remark) + 1);
  const isStalled = (count: number, isFar: (summary: IterationSummary) => boolean): boolean => {
    const [earlier, last] = [own.slice(0, -count), own.slice(-count)];
    const hasFallen = (key: "misfit" | "residual"): boolean =>
      last.some(
        (each) => !each.takenBack && each[key] < PROGRESS * min(earlier, (other) => other[key])!,
      );
    return (
      earlier.length > 0 &&
      last.every((each) => each.takenBack || isFar(each)) &&
      !hasFallen("misfit") &&
      !hasFallen("residual")
    );
  };
  if (
    isStalled(
      PATIENCE.g,
      ({ misfit, residual, noise }) => misfit > LARGE_MISFIT && residual > FAR * noise,
    )
  )
    return PATIENCE.g;
  return !method.creeps && isStalled(PATIENCE.u, ({ residual, noise }) => residual > FAR * noise)
    ? PATIENCE.u
    : 0;
}

/** The run has stalled, or has arrived at another g than its target. */
export function isLost({ problem, assessment, updated, next }: Fit<Proposal>): boolean {
  return stalledFor(problem, next) > 0 || (updated.isSettled && assessment.excess > LARGE_MISFIT);
}

function whyNot(fit: Fit<Proposal>, amount: string): [cause: string, remedy: string] {
  const { problem, assessment, next } = fit;
  if (stalledFor(problem, next) > 0) {
    const cause = `The last ${stalledFor(problem, next)} iterations brought no progress, with the simulation still ${rounded(assessment.misfit, 2)} (rms) from its targets.`;
    return [
      cause,
      "Check the density, the units and the normalisation of the data, and that the target is a uniform fluid of free particles.",
    ];
  }
  if (!hasArrived(fit))
    return [
      `u is still about ${amount} from the potential that fits the targets, and the error bars hold that distance.`,
      problem.method.advice,
    ];
  return assessment.excess > LARGE_MISFIT
    ? ["The steps are noise, but the targets are not reproduced.", ""]
    : [
        `The steps are noise, but the simulation's error of ${amount} is above the tolerance.`,
        "Go on with: iozi resume DIR --tolerance KT.",
      ];
}

/** The first sentence of the gravest warning, and the codes of the others. */
function caveatOf(found: Diagnostic[]): string {
  const [first, ...others] = found.filter(isGrave);
  if (!first) return "";
  const more =
    others.length > 0
      ? ` See also ${[...new Set(others.map(({ code }) => code))].join(", ")}.`
      : "";
  return ` The result may be wrong (${first.code}): ${first.message.split(/(?<=\.) (?=[A-Z])/)[0]}${more}`;
}

export function endingOf(
  fit: Fit<Proposal>,
  found: Diagnostic[],
  mayEnd: boolean,
): Pick<
  Outcome,
  "finished" | "converged" | "gaveUp" | "verdict" | "diagnostics" | "simulationError"
> {
  const { problem, iterate, assessment, updated, next } = fit;
  const { options, rows } = problem;
  const error = rows.errorToLower(updated.average.simulationVariance);
  const budget = workLeft(problem, next.moves) / workOf(iterate.effort ?? Effort.create());
  const isPrecise =
    error <= Math.max(toleranceOf(problem, updated.average), budget < WORTHWHILE ? COARSEST : 0);
  const isReproduced = assessment.excess <= LARGE_MISFIT;
  const isCounted = options.iterations !== undefined;
  const isTested = isCounted || budget < WORTHWHILE || assessment.framesToDecide() === 0;
  const converged = mayEnd && isTested && hasArrived(fit) && isPrecise && isReproduced;
  // More work cannot help a run that has stalled, has arrived at another g, or has spent its budget.
  const isHopeless =
    stalledFor(problem, next) > 0 ||
    budget < -GRACE ||
    (hasArrived(fit) && (!isReproduced || budget < WORTHWHILE));
  const isLast = next.summaries.length >= lastIteration(problem);
  const stopsEarly = isCounted
    ? options.tolerance !== undefined && converged
    : converged || isHopeless;
  const finished = mayEnd && (isLast || stopsEarly);

  const [count, amount] = [
    counted(next.summaries.length, "iteration"),
    `${error.toPrecision(2)} kT`,
  ];
  const standing = !finished
    ? `Still running after ${count}.`
    : converged
      ? `Converged after ${count}; the simulation adds at most ${amount} to the standard error.`
      : `Not converged after ${count}.`;
  const [cause, remedy] = whyNot(fit, amount);
  const failure =
    finished && !converged
      ? [diagnostic("not-converged", `The run did not converge. ${cause}`, remedy)]
      : [];
  return {
    finished,
    converged,
    gaveUp: finished && !converged && !isCounted,
    verdict: standing + (finished ? caveatOf(found) : ""),
    diagnostics: warningsFirst([...failure, ...found]),
    simulationError: error,
  };
}
