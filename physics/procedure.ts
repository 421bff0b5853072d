import type { Iterate } from "../shared/generated/iozi/v1/iteration.js";
import type { Diagnostic } from "../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import type { Ensemble, Tally } from "../shared/generated/iozi/v1/sampling.js";

/** What one iteration's tallies lead to. */
export interface Advance {
  outcome: Outcome;
  /** Absent when the run is over. */
  next?: Iterate;
  /** Where a run that is over would go on from. */
  onward?: Iterate;
}

/** The mathematics of one job, as pure functions: the same arguments give the same bits. */
export interface Procedure {
  /** One line on what was chosen: method, N, cutoff. */
  readonly summary: string;
  /** What is known to be amiss before any simulation, the job's own findings included. */
  readonly diagnostics: readonly Diagnostic[];
  first(): Iterate;
  /** One for each state point. */
  ensembles(iterate: Iterate): Ensemble[];
  /** `tallies` are whole, one for each of `ensembles`. */
  advance(iterate: Iterate, ensembles: readonly Ensemble[], tallies: readonly Tally[]): Advance;
  /** A forecast of the moves still to make, this iterate's included. */
  movesLeft(iterate: Iterate): number;
}

/** A procedure whose answers may come later, as from another thread. */
export type AwaitedProcedure = {
  [K in keyof Procedure]: Procedure[K] extends (...args: infer A) => infer R
    ? (...args: A) => R | Promise<R>
    : Procedure[K];
};
