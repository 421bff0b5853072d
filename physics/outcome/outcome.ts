import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import type { FittedParameter, Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import type { Proposal } from "../update/proposal.js";
import { bondedOutcomes } from "./bonded-outcome.js";
import type { Fit } from "./fit.js";
import { pairOutcomes } from "./pair-outcome.js";
import { endingOf } from "./verdict.js";

/** An estimator's part of the outcome. Errors are in kT, at the rows of the tables. */
export interface Findings
  extends
    Pick<Outcome, "states" | "targetNoiseIncluded">,
    Partial<Pick<Outcome, "goodnessOfFit" | "parameterCovariance">> {
  diagnostics: Diagnostic[];
  /** What the form cannot follow. It adds to the error bars. */
  errorOfForm?: number[];
  /** The part of the error bars that the prior leaves. */
  priorError?: number[];
  /** For each pair. */
  parameters?: FittedParameter[][];
}

/** A run whose problem is about to be revised may not end. */
export function outcomeOf(fit: Fit<Proposal>, findings: Findings, mayEnd: boolean): Outcome {
  const { problem, updated, next } = fit;
  const { states, targetNoiseIncluded, goodnessOfFit, parameterCovariance = [] } = findings;
  return {
    ...endingOf(fit, findings.diagnostics, mayEnd),
    method: problem.options.method,
    cutoff: problem.cutoff,
    pairs: pairOutcomes(problem, updated.average, findings),
    states,
    iterations: next.summaries,
    moves: next.moves,
    tightenings: problem.revision.tightenings,
    targetNoiseIncluded,
    goodnessOfFit,
    parameterCovariance,
    bonded: bondedOutcomes(problem, updated.average),
  };
}
