// The problem that a stored iterate belongs to, and the changes of course between iterations.
import { IoziError } from "../../shared/errors.js";
import { type Iterate, Revision } from "../../shared/generated/iozi/v1/iteration.js";
import type { Job } from "../../shared/generated/iozi/v1/job.js";
import type { Fit } from "../outcome/fit.js";
import { firstIterate, isOnKnots, revisedIterate } from "./iterate.js";
import { type Problem, problemOf, withLandmarks } from "./problem.js";
import { lastIteration, workLeft } from "./schedule.js";
import type { Assessment } from "../update/assess.js";
import type { Proposal } from "../update/proposal.js";

interface Turn {
  revision: Revision;
  remark: string;
  /** The potential so far is of no use for the revised problem. */
  isFresh?: true;
  /** What to go on from, if the revised problem has the same coefficients and takes another step. */
  next?: Iterate;
}
export type Reason<A extends Proposal = Assessment> = (fit: Fit<A>) => Turn | undefined;

/** The iterations that a revised problem needs. */
const FEWEST_AFTER = 4;
/** So that no run goes round in circles. */
const MOST_REVISIONS = 8;
const RESTARTED =
  "This version of iozi places other knots than the one that began the run, so this iteration began again from a first guess.";

/** A revised problem needs some iterations of its own, and as many moves again. */
function revisionAfter<A extends Proposal>(fit: Fit<A>, reasons: Reason<A>[]): Turn | undefined {
  const iterations = lastIteration(fit.problem);
  const made = fit.next.summaries.filter(({ remark }) => remark).length;
  const isSpent = workLeft(fit.problem, 2 * fit.next.moves) < 0;
  if (made >= MOST_REVISIONS || isSpent || iterations - fit.iterate.iteration < FEWEST_AFTER)
    return undefined;
  return reasons.reduce<Turn | undefined>((found, reason) => found ?? reason(fit), undefined);
}

export class Course {
  private last?: { key: string; problem: Problem };

  constructor(private readonly job: Job) {}

  problemAt(revision = Revision.create()): Problem {
    const key = Revision.encode(revision).finish().join();
    if (this.last?.key !== key) this.last = { key, problem: problemOf(this.job, revision) };
    return this.last.problem;
  }

  at(stored: Iterate): { problem: Problem; iterate: Iterate } {
    const problem = this.problemAt(stored.revision);
    return stored.coefficients.length > 0 && isOnKnots(problem, stored)
      ? { problem: withLandmarks(problem, stored.landmarks), iterate: stored }
      : { problem, iterate: firstIterate(problem, stored) };
  }

  /** A revised problem may pass a limit. The run then keeps its own, and warns of the fault that it found. */
  private isPossible(revision: Revision): boolean {
    try {
      return this.problemAt(revision) !== undefined;
    } catch (error) {
      if (error instanceof IoziError && error.code === "input") return false;
      throw error;
    }
  }

  /** Tells of any change of course in the iteration's summary, and gives what a revised problem starts from. */
  revise<A extends Proposal>(
    stored: Iterate,
    fit: Fit<A>,
    reasons: Reason<A>[],
  ): Iterate | undefined {
    const asked = revisionAfter(fit, reasons);
    const change = asked && this.isPossible(asked.revision) ? asked : undefined;
    const isRestarted = stored !== fit.iterate && stored.coefficients.length > 0;
    fit.next.summaries.at(-1)!.remark = [isRestarted ? RESTARTED : "", change?.remark]
      .filter(Boolean)
      .join(" ");
    if (!change) return undefined;
    const { revision, next, isFresh } = change;
    return next
      ? { ...next, revision, summaries: fit.next.summaries, evidence: [] }
      : revisedIterate(this.problemAt(revision), fit.next, isFresh);
  }
}
