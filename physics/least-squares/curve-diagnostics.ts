// What a fit by least squares shows to be amiss.
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import type { GoodnessOfFit } from "../../shared/generated/iozi/v1/outcome.js";
import { counted, rounded, withError } from "../../shared/message-text.js";
import { pairName } from "../../shared/pairs.js";
import { roundingNotes } from "../ensemble/state-outcome.js";
import { ownPart, type Problem } from "../inversion/problem.js";
import { rms, sum } from "../numerics/arrays.js";
import { interpolated } from "../numerics/regression.js";
import type { MeasuredCurve } from "../observables/curves/curve.js";
import { FAULTS } from "../observables/faults.js";
import { MATTERS } from "../outcome/causes.js";
import { ofAnyFit } from "../outcome/fit-diagnostics.js";
import { ofCutoff } from "../outcome/input-diagnostics.js";
import { isLost } from "../outcome/verdict.js";
import { naturalRange, potentialFunction } from "../potential/evaluate.js";
import { whereOf } from "../state-points.js";
import { mayBeEdges } from "../targets/bin-position.js";
import { UNSTATED } from "../targets/binned-s.js";
import { LIKELY } from "../update/nuisance.js";
import { tailImpact } from "./longer-tail.js";
import type { CurveState } from "./prepare.js";
import type { CurveFitting, WrittenCurve } from "./written-fit.js";

interface Judged extends CurveFitting {
  curves: WrittenCurve[];
  goodness: GoodnessOfFit;
}
type Test = (fit: Judged) => Iterable<Diagnostic>;

/** Stated errors are often a little small, so χ² may pass its mean by this share, and then by so many of its own errors. */
const MISSED = { share: 0.5, errors: 4 };
/** Past this mean χ², nuisance parameters only stand in for what the potential lacks. */
const GROSS = 10;
/** A scale that is this far from 1, or a background of this size in units of S, is worth a warning. */
const MISCALIBRATED = 0.01;
/** A parameter is left open if its error keeps this share of its prior's. */
const OPEN = 0.25;

/** Across this ratio of r, a g between these heights grows by far more on any wall. */
const SHELF = { width: 1.08, least: 0.02, most: 0.3, growth: 1.2 };

const nameOf = ({ quantity, data }: MeasuredCurve): string => data.source || quantity;

function* ofState({ job, fitted }: Problem, state: CurveState): Generator<Diagnostic> {
  const { curves, point } = state;
  const where = whereOf(job, state.state);
  yield* roundingNotes(state, job.species, point);
  for (const curve of curves.filter(({ noiseKnown }) => !noiseKnown))
    yield diagnostic(
      "target-noise-unknown",
      `${nameOf(curve)} has no errors, so its noise is estimated from its roughness and from what the fit misses by.`,
    );
  if (point.targets.some(mayBeEdges))
    yield diagnostic(
      "bin-position-unknown",
      `The r of g${where} may mark the edges of its bins. The error bars hold that.`,
    );
  // Totals whose weights are in proportion see the same.
  const contrasts = point.totals.map(({ weights }) => {
    const own = weights.map(({ y }) => y[0]);
    return own.map((weight) => (weight / Math.hypot(...own)).toFixed(2)).join();
  });
  const seen = new Set([
    ...contrasts,
    ...curves.flatMap(({ quantity, pair }) => (quantity === "F" ? [] : pair)),
  ]).size;
  const free = fitted.filter(({ knots }) => knots).length;
  if (seen < free && job.states.length === 1)
    yield diagnostic(
      "pairs-underdetermined",
      `${counted(seen, "distinct curve")} cannot fix ${counted(free, "free potential")}. What tells the pairs apart comes mostly from the prior, as their error bars show.`,
    );
}

export function diagnosticsBefore(problem: Problem): Diagnostic[] {
  const ofStates = problem.states.flatMap((state) => [...ofState(problem, state as CurveState)]);
  return [...problem.job.diagnostics, ...ofCutoff(problem), ...ofStates];
}

const misses: Test = function* (fit) {
  const { problem, curves, goodness, updated } = fit;
  const freedom = goodness.degreesOfFreedom / sum(curves.map(({ data }) => data!.x.length));
  const missed = curves.filter(({ own, data, chiSquared, excess }) => {
    const expected = freedom * data!.x.length;
    const isClear =
      chiSquared > (1 + MISSED.share) * expected + MISSED.errors * Math.sqrt(2 * expected);
    // Without stated errors, only the size of a miss can be judged.
    return isClear && (own.curve.noiseKnown || excess > UNSTATED.share);
  });
  if (missed.length === 0 || !(updated.isSettled || isLost(fit))) return;
  const by = missed
    .map(({ own, excess }) => `${nameOf(own.curve)} by ${rounded(excess, 2)} (rms)`)
    .join(" and ");
  const how = `misses ${by}, with χ² = ${rounded(goodness.chiSquared, 3)} for ${Math.round(goodness.degreesOfFreedom)} degrees of freedom`;
  const names = new Set(
    problem.job.pairs.map(({ form }) => form.map(({ name }) => name).join(" + ")).filter(Boolean),
  );
  yield names.size > 0
    ? diagnostic(
        "form-does-not-fit",
        `The form ${[...names].join(", ")} does not fit the data: at its best it ${how}.`,
      )
    : diagnostic(
        "data-not-reproduced",
        `The best potential still ${how}. The error bars are widened for that.`,
      );
};

const faults: Test = function* ({ problem: { states, cutoff }, assessment, curves, goodness }) {
  if (goodness.chiSquared > GROSS * goodness.degreesOfFreedom) return;
  const { posterior, unknowns, theta } = assessment;
  for (const [fault, probability] of posterior.probabilities) {
    if (probability < LIKELY || fault === "calibration") continue;
    const j = unknowns.findIndex((own) => own.fault === fault);
    const amount = posterior.mean[theta.length + j] * unknowns[j].error;
    const says = FAULTS[fault].says(amount, {
      density: sum(states[unknowns[j].state].point.densities),
      cutoff,
    });
    yield diagnostic(
      FAULTS[fault].code,
      `The data show that ${says}. The fit is corrected for that.`,
    );
  }
  for (const { own, scale, background } of curves) {
    if (
      !scale ||
      !background ||
      own.curve.calibrate ||
      (posterior.probabilities.get("calibration") ?? 0) < LIKELY
    )
      continue;
    const finding = `${nameOf(own.curve)} fits best with the scale ${withError(scale)} and the background ${withError(background)}, and the fit is corrected for both.`;
    const off = Math.max(
      Math.abs(scale.value - 1),
      Math.abs(background.value / rms(own.curve.unit)),
    );
    if (off > MISCALIBRATED) yield diagnostic("s-rescaled", finding);
  }
};

const tail: Test = function* (fit) {
  const impact =
    fit.updated.isSettled && fit.problem.fitted.some(({ knots }) => knots) ? tailImpact(fit) : 0;
  if (impact > MATTERS)
    yield diagnostic(
      "cutoff-too-short",
      `The data ask for a potential that reaches past the cutoff ${rounded(fit.problem.cutoff)}. That moves u by about ${rounded(impact, 2)} kT.`,
    );
};

/** The box may be too small for the cutoff that a named form asks for. */
const cutForms: Test = function* ({ problem: { fitted, cutoff, options }, updated }) {
  for (const model of options.cutoff === undefined
    ? fitted.filter(({ parameters }) => parameters)
    : []) {
    const potential = model.potential(ownPart(model, updated.average.coefficients));
    const left = potentialFunction(potential, naturalRange(potential))(cutoff);
    if (Math.abs(left) > MATTERS)
      yield diagnostic(
        "cutoff-too-short",
        `The fitted form is still ${rounded(left, 2)} kT at the cutoff ${rounded(cutoff)}, where it was cut and shifted to zero.`,
      );
  }
};

const openParameters: Test = function* ({ problem: { job, fitted }, assessment, updated }) {
  for (const model of updated.isSettled ? fitted : []) {
    const { offset, prior, pair } = model;
    const open = (model.parameters?.(ownPart(model, assessment.theta)) ?? [])
      .filter(({ slope }) => slope !== undefined)
      .filter(
        (_, k) =>
          assessment.posterior.covariance[offset + k][offset + k] * prior![k][k] > OPEN ** 2,
      );
    const of = fitted.length > 1 ? ` of ${pairName(job.species, job.pairs[pair])}` : "";
    if (open.length > 0)
      yield diagnostic(
        "parameters-undetermined",
        `The data do not fix ${open.map(({ name }) => name).join(" or ")}${of}, so the start has chosen that.`,
      );
  }
};

/** A wrong scale or density leaves ripples in the core of the transformed data, and a free wall can follow them. */
const shelves: Test = function* ({ problem: { job, fitted }, assessment, updated }) {
  for (const { state, fluid } of updated.isSettled ? assessment.comparisons : []) {
    for (const [i, { pair, knots }] of fitted.entries()) {
      const [{ rise }, g] = [
        assessment.landmarks[i],
        (r: number): number => interpolated(state.centres, fluid.g[pair], r),
      ];
      const at = state.centres.find(
        (r) =>
          r > rise / 2 &&
          r * SHELF.width < rise &&
          g(r) > SHELF.least &&
          g(r) < SHELF.most &&
          g(r * SHELF.width) < SHELF.growth * g(r),
      );
      const of = fitted.length > 1 ? ` of ${pairName(job.species, job.pairs[pair])}` : "";
      if (knots && at && g(rise / 2) < SHELF.least)
        yield diagnostic(
          "pairs-in-core",
          `The fitted wall${of} has a shelf from r = ${rounded(at, 2)}, well inside the particles, where g stays near ${rounded(g(at), 1)}.`,
        );
    }
  }
};

const TESTS: Test[] = [misses, faults, tail, cutForms, shelves, openParameters, ofAnyFit];

export const diagnosticsAfter = (fit: Judged): Diagnostic[] =>
  TESTS.flatMap((test) => [...test(fit)]);
