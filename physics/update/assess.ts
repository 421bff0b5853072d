// What one iteration's basis sums say: the change that the method asks for, and how sure that is.
import { workToRelax } from "../bonded/relaxation.js";
import { USUAL_PARTICLES } from "../ensemble/box.js";
import type { Problem } from "../inversion/problem.js";
import { linearize } from "../inversion/table-rows.js";
import { newton } from "../methods/newton.js";
import { dot, largest, sumOver } from "../numerics/arrays.js";
import { inverseOf, type Rows, times } from "../numerics/linear-algebra.js";
import type { Iterate } from "../../shared/generated/iozi/v1/iteration.js";
import { once } from "../../shared/once.js";
import type { StateModel } from "../targets/state-model.js";
import type { Comparison } from "./comparison.js";
import { densityErrors } from "./distortions.js";
import { bondedMisfits, excessMisfit, misfitOf } from "./misfit.js";
import { fitNuisances, type Suspect } from "./nuisance.js";
import { pressureConstraint } from "./pressure.js";
import { type Findings, joinedMetric, type Solution, solve } from "./solve.js";
import { type Proposal, type SampledResponse, showsDrift, type Step, stepOf } from "./proposal.js";
import { withinTrust, withoutSwings } from "./trust-region.js";

export interface Assessment extends Findings, Proposal {
  comparisons: readonly Comparison[];
  step: Step & Solution;
  newtonStep: Step & Solution;
  distance: Step & Solution;
  response: SampledResponse;
  /** For each state, the inverse of its covariance of the basis sums. */
  inverses: Rows[];
}

/** Variances of g and S are estimates, so taking off what they share leaves at least this share of their sum. */
const LEAST_LEFT = 1 / 3;

/** In kT: the error from one open fault that is worth so many frames. */
const [OPEN, MOST_TO_DECIDE] = [0.03, 8_000];

/** A frame of a larger box than the usual one tells that much more. */
const mostToDecide = ({ box }: StateModel): number =>
  MOST_TO_DECIDE * Math.min(1, USUAL_PARTICLES / box.total);

export function assess(problem: Problem, iterate: Iterate, comparisons: Comparison[]): Assessment {
  const { method, weights, states, rows } = problem;
  const { step: ruleOf = newton.step } = method;
  const linear = linearize(rows, iterate.coefficients);
  const atRows = (solution: Solution): Step & Solution =>
    stepOf(problem, linear, solution, (change) =>
      sumOver(
        weights.length,
        (i) =>
          weights[i] *
          states[i].beta ** 2 *
          dot(change, times(comparisons[i].basisCovariance, change)),
      ),
    );

  // The sampled response of the fluid fits the nuisance parameters and holds the pressure, for every method.
  const sampled = comparisons.map((comparison) => newton.step(problem, comparison));
  const inverses = sampled.map(({ metric }) => inverseOf(metric));
  const joined = joinedMetric(
    problem,
    sampled.map(({ metric }) => metric),
  );
  const inverse = inverseOf(joined);
  const findings: Findings = {
    theta: iterate.coefficients,
    comparisons,
    nuisances: comparisons.map((each, i) =>
      fitNuisances(each, inverses[i], iterate.evidence.at(i)),
    ),
    constrain: pressureConstraint(comparisons, inverse),
  };
  const newtonStep = atRows(solve(problem, findings, sampled, inverse));
  const step =
    ruleOf === newton.step
      ? newtonStep
      : atRows(
          solve(
            problem,
            findings,
            comparisons.map((each) => ruleOf(problem, each)),
          ),
        );
  const approaches = comparisons.flatMap((each) => method.approach?.(problem, each) ?? []);
  const assessment: Assessment = {
    ...findings,
    linear,
    step,
    newtonStep,
    distance: method.creeps ? newtonStep : step,
    response: {
      matrix: joined,
      frames: Math.min(...comparisons.map(({ observation }) => observation.frames)),
      frameVariance: linear.varianceUnder(inverse),
    },
    approach: withoutSwings(
      problem,
      comparisons,
      (approaches.length > 0 ? solve(problem, findings, approaches) : step).change,
      iterate.history.at(-1)?.change,
    ),
    inverses,
    evidence: findings.nuisances.map(({ evidence }) => evidence),
    misfit: Math.sqrt(sumOver(weights.length, (i) => weights[i] * misfitOf(comparisons[i]) ** 2)),
    excess: largest(
      comparisons.flatMap((each) => [
        ...problem.fitted.map(({ pair }) => excessMisfit(each, pair)),
        ...bondedMisfits(each).filter((_, type) => problem.bonded[type].size > 0),
      ]),
    ),
    isDrifting: showsDrift(problem, linear, step, comparisons),
    withinTrust: (change) => withinTrust(change, comparisons),
    targetVariance: once(() => targetVarianceOf(assessment, assessment.distance)),
    framesToDecide: () =>
      Math.max(
        framesToDecide(problem, assessment),
        workToRelax(problem.job, iterate, comparisons) / method.frameGap,
      ),
  };
  return assessment;
}

export function targetVarianceOf({ linear, nuisances }: Assessment, step: Solution): number[] {
  const { added, countedTwice } = step.targetNoise();
  const twice = linear.varianceOf(countedTwice);
  const [ofNuisances, inflation] = [
    linear.varianceOf(step.nuisanceNoise),
    Math.max(...nuisances.map((each) => each.inflation)),
  ];
  return linear
    .varianceOf(added)
    .map(
      (value, row) =>
        inflation * Math.max(value - twice[row], LEAST_LEFT * value) + ofNuisances[row],
    );
}

/** In kT: the most that a fault would move u. */
export function impactOf(
  { rows }: Problem,
  { distance, linear }: Assessment,
  state: number,
  { effect }: Pick<Suspect, "effect">,
): number {
  return rows.largestError(linear.varianceOf([distance.respond(state, effect)]));
}

/** In a few frames, one fault can pass for another by chance. */
export function isWellTested(
  { states }: Problem,
  { nuisances }: Assessment,
  state: number,
): boolean {
  return (
    nuisances[state].evidence.frames >=
    Math.min(mostToDecide(states[state]) / 4, 2 * states[state].frames)
  );
}

/** The frames that are still wanted, if the data leave open a fault that matters or could not yet show a wrong density. */
function framesToDecide(problem: Problem, assessment: Assessment): number {
  const wanted = assessment.nuisances.map(({ suspects, evidence, visibilityOf }, i) => {
    const left =
      Math.min(mostToDecide(problem.states[i]), 2 * problem.states[i].frames) - evidence.frames;
    if (evidence.miss.length === 0 || left <= 0) return 0;
    const impact = (fault: { effect: number[] }): number => impactOf(problem, assessment, i, fault);
    const isOpen =
      // Any factor near N/(N−1) passes for it at first.
      problem.revision.minusOne.includes(i) ||
      (!isWellTested(problem, assessment, i) &&
        suspects.some((each) => each.probability * impact(each) > OPEN)) ||
      suspects.some(
        (each) => Math.sqrt(each.probability * (1 - each.probability)) * impact(each) > OPEN,
      ) ||
      densityErrors(assessment.comparisons[i], 1 / 2).some(
        (each) => impact(each) > OPEN * Math.max(1, Math.sqrt(visibilityOf(each.effect))),
      );
    return isOpen ? left : 0;
  });
  return largest(wanted);
}
