// The inverse problem: the potential that gives the targets.
import { Effort } from "../../shared/generated/iozi/v1/iteration.js";
import type { Job } from "../../shared/generated/iozi/v1/job.js";
import { assembleEnsemble, checkEffort } from "../ensemble/assemble.js";
import { byCurves } from "../least-squares/by-curves.js";
import { outcomeOf } from "../outcome/outcome.js";
import { summaryOf } from "../outcome/verdict.js";
import type { Procedure } from "../procedure.js";
import type { Proposal } from "../update/proposal.js";
import { update } from "../update/update.js";
import { byBasisSums } from "./by-basis-sums.js";
import { Course } from "./course.js";
import type { Estimator } from "./estimator.js";
import { movesLeft } from "./forecast.js";
import { firstIterate, nextIterate } from "./iterate.js";
import { firstEffort } from "./schedule.js";

export function inversion(job: Job): Procedure {
  const course = new Course(job);
  return course.problemAt().method.fits === "curves"
    ? loop(course, byCurves)
    : loop(course, byBasisSums);
}

function loop<A extends Proposal>(course: Course, estimator: Estimator<A>): Procedure {
  const given = course.problemAt();
  checkEffort(firstEffort(given), given.method.frameGap);
  return {
    summary: summaryOf(given),
    diagnostics: estimator.diagnostics(given),
    movesLeft: (stored) => movesLeft(course.at(stored)),

    // 1. Guess u from the targets.
    first: () => firstIterate(given),

    // 2. Simulate M systems of each state with u.
    ensembles(stored) {
      const { problem, iterate } = course.at(stored);
      const { iteration, coefficients, warmStarts, effort = Effort.create() } = iterate;
      const round = { seed: problem.options.seed, iteration, effort };
      return estimator
        .trials(problem, coefficients)
        .map(({ setting, ...trial }, i) =>
          assembleEnsemble(setting, { ...round, ...trial, warmStart: warmStarts.at(i) }),
        );
    },

    advance(stored, ensembles, tallies) {
      const { problem, iterate } = course.at(stored);
      // 3. Compare them with the targets, and find the change of u that the method asks for.
      const assessment = estimator.assess(problem, iterate, ensembles, tallies);
      // 4. Mix that with the earlier ones into the next u.
      const updated = update(problem, iterate, assessment);
      const next = nextIterate(problem, iterate, assessment, updated);
      // 5. Stop if u has converged and the data ask for no other problem. Else go back to 2.
      const fit = { problem, iterate, assessment, updated, next };
      const revised = course.revise(stored, fit, estimator.reasons);
      const outcome = outcomeOf(fit, estimator.findings(fit), revised === undefined);
      return outcome.finished ? { outcome, onward: next } : { outcome, next: revised ?? next };
    },
  };
}
