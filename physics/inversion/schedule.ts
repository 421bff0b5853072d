// How much to simulate. Only the data and the options decide, never the hardware. Work is systems × sweeps.
import { type Average, Effort, type Iterate } from "../../shared/generated/iozi/v1/iteration.js";
import { LIMITS } from "../../shared/limits.js";
import { LONGEST_FOR_MOLECULES, sweepsToForget } from "../bonded/relaxation.js";
import { movesOf, POOL } from "../ensemble/assemble.js";
import { FEWEST_BLOCKS } from "../ensemble/observe.js";
import { clamp, ROUNDING, sum } from "../numerics/arrays.js";
import { LARGE_MISFIT, type Proposal } from "../update/proposal.js";
import { isExact, lossAfter } from "../update/exact-steps.js";
import type { Update } from "../update/update.js";
import type { Problem } from "./problem.js";

/** A multiple of every usual gap between frames. */
const SWEEP_UNIT = 24;
/**
 * In sweeps. Work goes into more systems up to SHORT, then into runs as long as the fluid takes to relax,
 * up to LONGEST, and then into systems again, which is what fills a GPU.
 */
const [FEWEST_SWEEPS, SHORT, LONGEST] = [4, 10, 80].map((units) => units * SWEEP_UNIT);
const MOST_SYSTEMS = 2 ** 20;
/** Frames for each coefficient, so that their covariance can be inverted. */
const FRAMES_FOR_EACH = 12;
/** The first iteration's work for each coefficient. */
const FIRST_WORK = 72;
/** Iterations before a run gives up, unless it was asked for a number. */
const MOST_ITERATIONS = 60;
/** Sweeps of equilibration: from a packing, from the last iteration's fluid, and the most that a drift may ask for. */
const [FROM_PACKING, FROM_POOL, MOST_EQUILIBRATION] = [60, 20, 20_000];
/**
 * A packing is not the fluid: near freezing, its shells take as long to settle as particles take to
 * change places, and until then u is biased by hundredths of a kT. This is that travel, in squared spacings.
 */
const RELAXED = { travel: 0.7, mostSweeps: 1_000 };
/** A longer run shows a smaller bias, so this share of it goes before it, up to so many sweeps. */
const LEAD_IN = { share: 1 / 20, most: 500 };
/** Systems that share a start forget it by a factor e in so many sweeps, or in this share of a short run. */
const FORGETTING = { sweeps: 16, share: 1 / 24 };
/** Each freeze, up to this many, halves the runs and lengthens the start from a packing. */
const FREEZES_HEEDED = 3;
/** Each run is at most this many times the last, so that little is spent far from the answer. Exact steps whose noise is well known may go further. */
export const [GROWTH, EXACT_GROWTH] = [4, 10];
/** A forecast from a far shorter run is often half too high, so this share of it is done before the next. */
const TRUSTED = 0.75;
/** Runs of many systems go this much further, if that spares them an iteration. */
const LAST_STRIDE = 1.5;
/** Steps of less than this many standard errors, or this many iterations of one size, need a clearer view. */
const [CLEAR, PATIENCE] = [6, 8];
/** A little more work than is forecast spares a last iteration, which cannot be shorter than `workToCheck`. */
const MARGIN = { factor: 1.05, ofShortest: 1 / 3 };
/** Without a tolerance: the moves that a run may make for each square root of its fitted pairs, and its coarsest aim in kT. */
export const [BUDGET, COARSEST] = [3e8, 0.02];

/** Each new tolerance allows as many again. */
export const lastIteration = ({ options, revision }: Problem): number =>
  options.iterations ?? MOST_ITERATIONS + (revision.tightenings.at(-1)?.after ?? 0);

export const workOf = ({ systems, sweeps }: Effort): number => systems * sweeps;

/** The moves for each unit of work in later iterations, which go on from the fluid of the last. */
export const movesForWork = (problem: Problem, effort: Effort): number =>
  movesFor(problem, { ...effort, equilibration: FROM_POOL }) / workOf(effort);

export function movesFor({ states }: Problem, effort: Effort): number {
  return sum(states.map(({ box }) => movesOf(effort, box)));
}

/** Splits work between systems and sweeps, keeping whichever the user fixed. */
function effortFor(
  { options, job }: Problem,
  work: number,
  leastEquilibration: number,
  freezes: number,
  toRelax = LONGEST,
): Effort {
  const relaxed = SWEEP_UNIT * Math.floor(toRelax / SWEEP_UNIT);
  const ever = job.topology ? LONGEST_FOR_MOLECULES : LONGEST;
  const longest = clamp(relaxed, SHORT, ever / 2 ** Math.min(freezes, FREEZES_HEEDED));
  const needed = work / (options.sweeps ?? clamp(work / LIMITS.blocks, SHORT, longest)) - ROUNDING;
  const rounded =
    needed > LIMITS.blocks
      ? LIMITS.blocks * (options.sweeps ? Math.ceil : Math.round)(needed / LIMITS.blocks)
      : FEWEST_BLOCKS * Math.ceil(needed / FEWEST_BLOCKS);
  // Every system pays for its equilibration, so a long one is left to few.
  const affordable = options.sweeps
    ? Infinity
    : FEWEST_BLOCKS * Math.ceil(work / Math.min(leastEquilibration, LONGEST) / FEWEST_BLOCKS);
  const systems =
    options.systems ?? clamp(Math.min(rounded, affordable), FEWEST_BLOCKS, MOST_SYSTEMS);
  const most = Math.min(
    LIMITS.sweeps,
    SWEEP_UNIT * Math.floor(LIMITS.frames / systems / SWEEP_UNIT),
  );
  const sweeps =
    options.sweeps ??
    clamp(SWEEP_UNIT * Math.ceil(work / systems / SWEEP_UNIT), FEWEST_SWEEPS, most);
  // Shared starts must be forgotten to within the noise of all systems together.
  const forgetting =
    Math.min(FORGETTING.sweeps, FORGETTING.share * sweeps) * Math.log(Math.max(1, systems / POOL));
  // A user who asks for a few sweeps wants a short run.
  const least = Math.min(leastEquilibration, GROWTH * (options.sweeps ?? Infinity));
  const usual = Math.min(Math.ceil(LEAD_IN.share * sweeps + forgetting), LEAD_IN.most);
  return { systems, sweeps, equilibration: Math.max(least, usual) };
}

export function firstEffort(problem: Problem): Effort {
  return effortFor(
    problem,
    Math.max(FEWEST_BLOCKS * FEWEST_SWEEPS, FIRST_WORK * problem.size),
    FROM_PACKING,
    0,
  );
}

/**
 * Without a tolerance, the simulation's error aims at half the targets', where it adds an eighth to the
 * whole. Past COARSEST it aims at a quarter. The roughness of a g without errors does not show its
 * slow fluctuations, which about double the noise, so its finest aim is doubled too.
 */
export function toleranceOf(
  { options, method, rows, revision, states }: Problem,
  average: Average,
): number {
  const half = rows.largestError(average.targetVariance) / 2;
  const isGuess = method.fits === "basis sums" && states.some(({ noiseKnown }) => !noiseKnown);
  const finest = method.finestTolerance * (isGuess ? 2 : 1);
  return (
    options.tolerance ?? clamp(half, Math.max(finest, revision.aim), Math.max(COARSEST, half / 2))
  );
}

/** The work that a run may still do. */
export function workLeft({ options, states, fitted }: Problem, moves: number): number {
  if (options.tolerance !== undefined || (options.systems && options.sweeps)) return Infinity;
  return (
    (BUDGET * Math.sqrt(Math.max(1, fitted.length) * states.length) - moves) /
    sum(states.map(({ box }) => box.total))
  );
}

/** The work that would bring the error down to the tolerance, as far as the budget allows. */
export function workNeeded(problem: Problem, { average, summaries, moves }: Iterate): number {
  const last = summaries.at(-1);
  if (!average || !last) return 0;
  const done = average.weight || last.systems * last.sweeps;
  // The next iteration takes most of the error of the response away.
  const variance = average.pooled?.variance ?? average.lastVariance;
  const error = variance.length > 0 ? problem.rows.errorToLower(variance) : last.error;
  const whole = done * (error / toleranceOf(problem, average)) ** 2;
  const needed = MARGIN.factor * whole + MARGIN.ofShortest * workToCheck(problem) - average.weight;
  return Math.max(0, Math.min(needed, workLeft(problem, moves)));
}

/** Any iteration that may be the last does enough to tell whether the targets contradict the potential. */
export function workToCheck({ size, method }: Problem): number {
  return Math.max(LIMITS.blocks * FEWEST_SWEEPS, FRAMES_FOR_EACH * size * method.frameGap);
}

export function effortToCheck(problem: Problem, { effort, freezes }: Iterate): Effort {
  return effortFor(problem, workToCheck(problem), effort?.equilibration ?? FROM_POOL, freezes);
}

/** The mean squared distance that particles go in a sweep, in the slowest state or rare species. */
const paceOf = ({ comparisons }: Proposal, { sweeps }: Effort): number =>
  Math.min(
    ...comparisons.flatMap(({ observation }) => [observation.travel, observation.rareTravel]),
  ) / sweeps;

/** Whether systems that began from a packing were measured before they had forgotten it. */
export const recallsPacking = (proposal: Proposal, effort: Effort): boolean =>
  paceOf(proposal, effort) * effort.equilibration < RELAXED.travel;

/** Equilibration goes on until the fluid has forgotten its packing, and doubles for good if the halves of production differ. */
function equilibrationAfter(
  iterate: Iterate,
  next: Iterate,
  assessment: Proposal,
  { isSettled, takenBack, freezes }: Update,
): Pick<Iterate, "travel" | "leastEquilibration"> & { sweeps: number; toRelax: number } {
  const { sweeps, equilibration } = iterate.effort ?? Effort.create();
  const pace = paceOf(assessment, iterate.effort ?? Effort.create());
  const isPacked = next.warmStarts.length === 0;
  const travel = isPacked ? 0 : iterate.travel + pace * (equilibration + sweeps);
  const drifted = assessment.isDrifting && isSettled;
  const leastEquilibration = drifted
    ? Math.min(2 * equilibration, MOST_EQUILIBRATION)
    : iterate.leastEquilibration;
  const toForget = takenBack
    ? 0
    : Math.min(Math.max(0, RELAXED.travel - travel) / pace || 0, RELAXED.mostSweeps);
  const usual = isPacked ? FROM_PACKING * (1 + Math.min(freezes, FREEZES_HEEDED)) : FROM_POOL;
  return {
    travel,
    leastEquilibration,
    sweeps: Math.ceil(Math.max(usual, leastEquilibration, toForget)),
    // A drift shows a mode that is slower than the particles are.
    toRelax: Math.max(RELAXED.travel / pace, leastEquilibration / LEAD_IN.share),
  };
}

/** How many times the last iteration's work the next may do. After an exact step, (growth − 1) × loss ≤ 1: what it loses is at most the last one's work. */
function mostGrowth(problem: Problem, assessment: Proposal, updated: Update): number {
  if (updated.takenBack) return 1;
  if (!isExact(problem, assessment)) return updated.isSettled ? GROWTH : 1;
  const isSure = assessment.comparisons[0].observation.blocks.length > FEWEST_BLOCKS;
  const growth = 1 + 1 / lossAfter(problem, assessment) || 1;
  return clamp(growth, updated.average.weight > 0 ? 2 : 1, isSure ? EXACT_GROWTH : GROWTH);
}

function nextWork(
  problem: Problem,
  work: number,
  next: Iterate,
  assessment: Proposal,
  updated: Update,
): number {
  const [{ step, excess }, { method }] = [assessment, problem];
  const [needed, shortest] = [
    updated.takenBack ? 0 : workNeeded(problem, next),
    workToCheck(problem),
  ];
  const most = mostGrowth(problem, assessment, updated) * work;
  const trusted = Math.min(needed, Math.max(2 * work, TRUSTED * needed));

  const mayBeLast =
    !updated.takenBack && (updated.average.weight > 0 || (updated.isSettled && method.creeps));
  if (!mayBeLast) {
    const repeats = next.summaries.filter(
      ({ systems, sweeps }) => systems * sweeps === work,
    ).length;
    const isBlurred =
      excess < LARGE_MISFIT &&
      (step.residual < CLEAR * step.noise || repeats >= PATIENCE) &&
      needed > GROWTH * work;
    return Math.max(isBlurred ? 2 * work : work, Math.min(trusted, needed - shortest, most));
  }

  const isLast = work > POOL * LONGEST && needed <= LAST_STRIDE * GROWTH * work;
  const toDecide = Math.min(GROWTH * work, next.workToDecide);
  const fewest = method.neverShortens ? work : work / GROWTH;
  return Math.max(isLast ? needed : Math.min(trusted, most), fewest, shortest, toDecide);
}

/** `next` with the work that it is to do. */
export function scheduled(
  problem: Problem,
  iterate: Iterate,
  next: Iterate,
  assessment: Proposal,
  updated: Update,
): Iterate {
  const work = nextWork(
    problem,
    workOf(iterate.effort ?? Effort.create()),
    next,
    assessment,
    updated,
  );
  const { sweeps, toRelax, ...relaxation } = equilibrationAfter(iterate, next, assessment, updated);
  const slowest = Math.max(toRelax, sweepsToForget(problem.job, iterate, assessment.comparisons));
  return {
    ...next,
    ...relaxation,
    effort: effortFor(problem, work, sweeps, updated.freezes, slowest),
  };
}
