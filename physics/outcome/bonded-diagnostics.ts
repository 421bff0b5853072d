// What a run with molecules shows to be amiss.
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import { rounded } from "../../shared/message-text.js";
import { bondedName } from "../../shared/molecules.js";
import { unrelaxedChains } from "../bonded/relaxation.js";
import { whereOf } from "../state-points.js";
import { bondedMisfits } from "../update/misfit.js";
import type { Fit } from "./fit.js";
import { isLost } from "./verdict.js";

/** A distribution may miss by this share (rms) beyond its noise before that is worth a warning. */
const MISFIT = 0.03;

export function* ofMolecules(fit: Fit): Generator<Diagnostic> {
  const { problem, assessment, updated, next } = fit;
  const { job, bonded } = problem;
  if (!job.topology) return;
  yield* unrelaxedChains(next.relaxation);
  for (const [i, comparison] of assessment.comparisons.entries()) {
    for (const [type, excess] of bondedMisfits(comparison).entries()) {
      const name = bondedName(job.topology.types[type]);
      const miss = `The distribution of ${name}${whereOf(job, i)} stays ${rounded(100 * excess, 2)}% (rms) from its target, beyond noise`;
      if (excess <= MISFIT) continue;
      if (bonded[type].size === 0)
        yield diagnostic(
          "distribution-not-reproduced",
          `${miss}, with the potential that it is held at.`,
          "Check that potential, or fit this term too.",
        );
      else if (updated.isSettled || isLost(fit))
        yield diagnostic("distribution-not-reproduced", `${miss}.`);
    }
  }
}
