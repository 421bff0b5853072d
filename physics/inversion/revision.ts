// Changes to the problem that a table of g asks for while it is being solved.
import { Average, type Iterate } from "../../shared/generated/iozi/v1/iteration.js";
import { rounded } from "../../shared/message-text.js";
import { newton } from "../methods/newton.js";
import { sum } from "../numerics/arrays.js";
import { FAULTS } from "../observables/faults.js";
import { toleranceOf } from "./schedule.js";
import { causesOf } from "../outcome/causes.js";
import type { Fit } from "../outcome/fit.js";
import type { Reason } from "./course.js";
import { whereOf } from "../state-points.js";
import { grossFault } from "../theory/candidates.js";
import { isWellTested, targetVarianceOf } from "../update/assess.js";
import { LARGE_MISFIT } from "../update/proposal.js";
import { LIKELY } from "../update/nuisance.js";
import { update } from "../update/update.js";
import { longerCutoff } from "./cutoff.js";
import { nextIterate } from "./iterate.js";

/** Newton's method feels an unseen fault of g more, so it takes over only if it has at most this share of the error. */
const CLEARLY_LESS = 0.75;
/** A mean χ² of predictions that noise explains. */
const CONSISTENT = 3;
/** The iterations after which a large misfit means trouble. */
const TROUBLE = 3;
/** A smaller error in the level of g is left to its nuisance parameter. */
const LINEAR = 0.003;
/** Every iteration tests the normalisation, so a lesser probability would now and then be met by chance. */
const SURE = 0.99;

const binEdges: Reason = ({ problem, assessment }) => {
  const { job, revision } = problem;
  for (const [state, { suspects }] of assessment.nuisances.entries()) {
    const edges = suspects.find(({ fault }) => fault === "leftEdges" || fault === "rightEdges");
    const shifted = suspects.find(({ fault }) => fault === "shift");
    if (!edges || edges !== suspects[0] || edges.probability + (shifted?.probability ?? 0) < LIKELY)
      continue;
    const bins = edges.amount;
    if (Math.abs(bins) !== 1 / 2 || !isWellTested(problem, assessment, state)) continue;
    const shifts = job.states.map((_, i) => (i === state ? bins : (revision.shifts[i] ?? 0)));
    const remark = `The r of g${whereOf(job, state)} marks the ${bins > 0 ? "left" : "right"} edges of its bins, so the run begins again with their centres.`;
    return { revision: { ...revision, shifts }, remark, isFresh: true };
  }
  return undefined;
};

const normalization: Reason = (fit) => {
  const { job, revision } = fit.problem;
  const state = job.states.findIndex((_, i) =>
    causesOf(fit, i).some(({ fault, probability }) => fault === "minusOne" && probability > SURE),
  );
  if (state < 0 || fit.updated.takenBack) return undefined;
  const remark = `g${whereOf(job, state)} was divided by N(N−1), so the run begins again with that undone.`;
  return {
    revision: { ...revision, minusOne: [...revision.minusOne, state] },
    remark,
    isFresh: true,
  };
};

/** Far from any fluid's g a simulation says nothing of its level, so a run in trouble asks the theory. */
const level: Reason = ({ problem: { job, revision }, assessment, updated, next }) => {
  const own = next.summaries.slice(next.summaries.findLastIndex(({ remark }) => remark) + 1);
  const isInTrouble =
    own.length >= TROUBLE && own.slice(1 - TROUBLE).some(({ misfit }) => misfit > LARGE_MISFIT);
  for (const [state, { suspects, corrected }] of assessment.nuisances.entries()) {
    const before = revision.levels[state] ?? 0;
    const ofLevel = sum(
      suspects
        .filter(({ fault }) => FAULTS[fault].isCorrected)
        .map(({ probability }) => probability),
    );
    const found =
      corrected === "level" && ofLevel > LIKELY && !updated.takenBack
        ? suspects[0]
        : isInTrouble && before === 0
          ? grossFault(assessment.comparisons[state])
          : undefined;
    if (found?.fault !== "level" || Math.abs(found.amount) < LINEAR) continue;
    const levels = job.states.map((_, i) =>
      i === state ? (1 + before) * (1 + found.amount) - 1 : (revision.levels[i] ?? 0),
    );
    const remark = `g${whereOf(job, state)} is not normalised to 1, so the run begins again with it multiplied by ${rounded(1 + levels[state], 4)}.`;
    return { revision: { ...revision, levels }, remark, isFresh: true };
  }
  return undefined;
};

const longerTail: Reason = (fit) => {
  const { job, revision, cutoff, options, states } = fit.problem;
  const isAsked =
    fit.updated.isSettled &&
    job.states.some((_, state) => causesOf(fit, state)[0]?.fault === "tail");
  if (!isAsked || options.cutoff !== undefined) return undefined;
  const isUneven = states[0].ranges?.some((range) => range < cutoff);
  // The beads of real molecules always miss a little past the cutoff, and a longer one only leaves their pairs less well fixed.
  const further = job.topology ? undefined : longerCutoff(job, cutoff);
  const longer = isUneven ? cutoff : further;
  if (longer === undefined) return undefined;
  const remark = `The data ask for a longer potential, so the run begins again with the cutoff ${rounded(longer)}${isUneven ? " for every pair" : ""}.`;
  return { revision: { ...revision, cutoff: longer }, remark, isFresh: true };
};

/** Where Newton's own step from this iteration leads. IO-ZI's is much rougher, from the noise of S at short waves. */
function byNewton({ problem, iterate, assessment }: Fit): Iterate {
  const step = assessment.newtonStep;
  const exact = { ...problem, method: newton };
  const proposal = { ...assessment, step, distance: step, approach: step.change };
  const alone = {
    ...iterate,
    average: iterate.average && Average.create(),
    history: iterate.history.slice(-1),
  };
  return nextIterate(exact, alone, proposal, update(exact, alone, proposal));
}

/** Newton's method leans on g alone, so it needs a g whose noise and box are known, and that predicts its S. */
const lessNoise: Reason = (fit) => {
  const { problem, assessment, updated } = fit;
  const { job, method, revision, rows, states } = problem;
  const isFree =
    !job.options?.method && !job.options?.closure && !job.options?.mixing && method.fitsStructure;
  const isSound =
    states.every(({ noiseKnown, size }) => noiseKnown && size.particles !== undefined) &&
    assessment.nuisances.every(({ misses }) =>
      Object.values(misses).every(({ chiSquared }) => chiSquared < CONSISTENT),
    );
  const isNear = !updated.takenBack && assessment.excess < LARGE_MISFIT;
  if (!isFree || !isSound || !isNear) return undefined;
  const [own, newtons] = [assessment.step, assessment.newtonStep].map((step) =>
    rows.largestError(targetVarianceOf(assessment, step)),
  );
  // The inverse of a covariance from few frames is too large by about this much.
  const overstated = 1 + problem.size / assessment.response.frames;
  if (newtons / overstated > CLEARLY_LESS * method.errorFactor * own) return undefined;
  return {
    revision: { ...revision, byNewton: true, aim: toleranceOf(problem, updated.average) },
    remark: "Newton's method takes over: it has less noise for these data.",
    next: byNewton(fit),
  };
};

export const REASONS: Reason[] = [binEdges, normalization, level, longerTail, lessNoise];
