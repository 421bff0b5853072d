import type { Ensemble, Slice, Tally } from "./generated/iozi/v1/sampling.js";
import type { SliceTiming } from "./generated/iozi/v1/timing.js";

/** The simulations of one iteration. */
export interface SampleRequest {
  /** One for each state point, in order. */
  readonly ensembles: readonly Ensemble[];
  readonly signal: AbortSignal;
  /** The ranges of systems that are not merged yet. A sampler cuts them as it likes. */
  missing(): Slice[];
  /** Checks the tally of one slice and merges it. Throws, and merges nothing, if it fails. */
  accept(tally: Tally, timing: SliceTiming): Promise<void>;
}

/** The only seam between the inversion and the machines that simulate for it. */
export interface Sampler {
  /** Resolves when nothing is missing. Rejects soon after the signal aborts. */
  sample(request: SampleRequest): Promise<void>;
}
