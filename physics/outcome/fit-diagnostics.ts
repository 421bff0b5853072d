// What a fit shows to be amiss. Each test gives its diagnostics, or none.
import { diagnostic, harmless } from "../../shared/diagnostics/diagnostic.js";
import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import { rounded } from "../../shared/message-text.js";
import { pairName } from "../../shared/pairs.js";
import { phaseDiagnostics } from "../ensemble/phase-checks.js";
import { largest } from "../numerics/arrays.js";
import { whereOf } from "../state-points.js";
import { impactOf } from "../update/assess.js";
import { densityErrors } from "../update/distortions.js";
import { excessMisfit } from "../update/misfit.js";
import type { Proposal } from "../update/proposal.js";
import { ofMolecules } from "./bonded-diagnostics.js";
import { causes } from "./causes.js";
import { isLost } from "./verdict.js";
import { contradictions } from "./contradictions.js";
import type { Fit } from "./fit.js";
import type { Unresolved } from "./unresolved.js";

type Test = (fit: Fit & { unresolved: Unresolved }) => Iterable<Diagnostic>;
type AnyTest = (fit: Fit<Proposal>) => Iterable<Diagnostic>;

/** g may miss by this much (rms) beyond its noise before that is worth a warning. */
const MISFIT = 0.03;
/** In kT: the least that is worth a warning, from the targets' box and from a single bin. */
const [HARMLESS, SHARP] = [0.005, 0.05];
/** A simulation error of this share of the targets' adds 5% to the error bars. */
const POINTLESS = 1 / 3;
/** Within this share of the density, u follows it linearly. */
const SMALL = 0.1;

const phases: AnyTest = ({ problem, iterate, assessment }) =>
  assessment.comparisons.flatMap(({ state, observation }, i) =>
    phaseDiagnostics(state, observation, iterate.effort?.sweeps ?? 0, whereOf(problem.job, i)),
  );

const misfits: Test = function* (fit) {
  const [{ job, pairs }, { assessment }] = [fit.problem, fit];
  for (const [i, comparison] of assessment.comparisons.entries()) {
    for (const { pair, size } of pairs) {
      const [excess, name] = [
        excessMisfit(comparison, pair),
        pairName(job.species, job.pairs[pair]),
      ];
      const miss = `g${pairs.length > 1 ? ` of ${name}` : ""}${whereOf(job, i)} stays ${rounded(excess, 2)} (rms) from its target, beyond noise`;
      if (size === 0 && excess > MISFIT)
        yield diagnostic(
          "held-pair-misses",
          `With the potential that ${name} is held at, ${miss}, and the fitted pairs may make up for that.`,
        );
      if (size > 0 && excess > MISFIT && (fit.updated.isSettled || isLost(fit)))
        yield diagnostic(
          "g-not-reproduced",
          `No pair potential was found that gives this g: ${miss}.`,
        );
    }
  }
};

/** What g alone cannot check: the size of its box, and a small error in the density. */
const unchecked: Test = function* ({ problem, assessment }) {
  const [{ rows, states, method }, { linear, distance, comparisons }] = [problem, assessment];
  const perPercent = largest(
    comparisons
      .map((each) => densityErrors(each, SMALL).at(0))
      .map((each, i) =>
        each ? impactOf(problem, assessment, i, each) / (100 * (1 - each.amount)) : 0,
      ),
  );
  const density =
    perPercent > HARMLESS
      ? `g alone cannot show an error of a few percent in the density. The error bars take it as exact, and each percent would move u by about ${rounded(perPercent, 2)} kT.`
      : "";
  if (states.some(({ size, g }) => size.particles === undefined && g.some(Boolean))) {
    const error = rows.largestError(linear.varianceOf(distance.nuisanceNoise));
    const finding = `The number of particles behind the targets is not known, and an offset of 1/N in g moves u. The error bars hold the ${rounded(error, 2)} kT that offsets in g leave open.`;
    const remedy = `Give --target-particles to remove it. ${density}`;
    yield method.fitsStructure && error <= HARMLESS
      ? harmless("size-unknown", finding)
      : diagnostic("size-unknown", finding, remedy);
  } else if (density && states.some(({ densityCheck }) => densityCheck === "doubtful")) {
    yield diagnostic(
      "density-unchecked",
      `g ends near half the box that this density gives, but not at it, as if the density were wrong or r shifted. ${density}`,
    );
  } else if (density) yield harmless("density-unchecked", density);
};

const resolution: Test = function* ({ problem, updated, unresolved }) {
  const sharpest = largest(problem.rows.occupied(unresolved.features));
  const finding = `g has features that the spline cannot follow, worth up to ${rounded(sharpest, 2)} kT in single bins; the error bars there hold that.`;
  if (updated.isSettled && sharpest > SHARP) yield diagnostic("features-unresolved", finding);
};

const equilibration: AnyTest = function* ({ assessment }) {
  const finding =
    "The two halves of the last simulation ask for different potentials: the fluid was still relaxing.";
  if (assessment.isDrifting) yield diagnostic("equilibration-short", finding);
};

const tolerance: AnyTest = function* ({ problem: { rows, options }, updated }) {
  const error = rows.largestError(updated.average.targetVariance);
  const finding = `The noise of your data alone leaves a standard error of up to ${rounded(error, 2)} kT, so work for a tolerance below ${rounded(POINTLESS * error, 1)} is pointless.`;
  if ((options.tolerance ?? Infinity) < POINTLESS * error)
    yield diagnostic("tolerance-below-target-noise", finding);
};

const course: AnyTest = function* ({ problem: { revision, cutoff } }) {
  if (revision.cutoff)
    yield diagnostic(
      "cutoff-lengthened",
      `The data asked for another reach of the potential than the first guess, so the cutoff became ${rounded(cutoff)}.`,
    );
  if (revision.byNewton)
    yield diagnostic(
      "finished-by-newton",
      "Newton's method took the last steps, since it has less noise for these data.",
    );
};

/** The tests that hold for every method. */
export const ofAnyFit: AnyTest = (fit) =>
  [phases, equilibration, tolerance, course].flatMap((test) => [...test(fit)]);

const TESTS: Test[] = [
  misfits,
  ofMolecules,
  causes,
  contradictions,
  unchecked,
  resolution,
  ofAnyFit,
];

export const fitDiagnostics = (fit: Parameters<Test>[0]): Diagnostic[] =>
  TESTS.flatMap((test) => [...test(fit)]);
