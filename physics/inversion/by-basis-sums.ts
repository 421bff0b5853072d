// The estimator of IO-ZI, Newton's method and IBI: the simulation must give the basis sums of g.
import { featureOf } from "../observables/bin-sums.js";
import { fitDiagnostics } from "../outcome/fit-diagnostics.js";
import { inputDiagnostics } from "../outcome/input-diagnostics.js";
import { fitOutcome } from "../outcome/state-fit.js";
import { errorOfForm, unresolvedAtRows } from "../outcome/unresolved.js";
import { extrapolated } from "../outcome/written-potential.js";
import { assess, type Assessment } from "../update/assess.js";
import { compare } from "../update/comparison.js";
import type { Estimator } from "./estimator.js";
import { REASONS } from "./revision.js";
import { trialsOf } from "./trial.js";

export const byBasisSums: Estimator<Assessment> = {
  diagnostics: inputDiagnostics,

  trials: (problem, theta) =>
    trialsOf(problem, theta).map(({ state, potentials, bonded, features }) => ({
      setting: state,
      potentials,
      bonded,
      features: features.map(featureOf),
      covariantShells: state.longShells,
      forceShells: state.forceShells,
    })),

  assess(problem, iterate, ensembles, tallies) {
    const trials = trialsOf(problem, iterate.coefficients);
    const comparisons = trials.map((trial, i) => compare(problem, trial, ensembles[i], tallies[i]));
    return assess(problem, iterate, comparisons);
  },

  reasons: REASONS,

  findings(fit) {
    const [{ problem, assessment }, written] = [fit, fit.updated.average.coefficients];
    const unresolved = unresolvedAtRows(problem, assessment.comparisons);
    return {
      diagnostics: [...fitDiagnostics({ ...fit, unresolved }), ...inputDiagnostics(problem)],
      errorOfForm: errorOfForm(problem, written, unresolved),
      states: assessment.comparisons.map((each) =>
        fitOutcome(
          extrapolated(problem, each, assessment.theta, written),
          assessment.step.forPressure,
        ),
      ),
      targetNoiseIncluded: problem.states.every(
        ({ noiseKnown, s }) =>
          noiseKnown &&
          !(problem.method.fitsStructure && s.some((each) => each?.noiseKnown === false)),
      ),
    };
  },
};
