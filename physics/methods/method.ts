import type { Revision } from "../../shared/generated/iozi/v1/iteration.js";
import type { Closure, Job, Options } from "../../shared/generated/iozi/v1/job.js";
import type { Preparation, Problem } from "../inversion/problem.js";
import type { Rows } from "../numerics/linear-algebra.js";
import type { StateModel } from "../targets/state-model.js";
import type { Comparison } from "../update/comparison.js";

/** What one state asks of the coefficients: metric × β δθ = gain × residual + remainder. */
export interface Rule {
  metric: Rows;
  /** As [coefficient][datum]. Without it, each coefficient takes the residual of its own basis sum. */
  gain?: Rows;
  /** What is not linear in the residual. */
  remainder?: number[];
}

export interface InversionMethod {
  /** Its name at the start of a run. */
  title(options: Options): string;
  /** What it needs that a job lacks, as the end of a sentence, or nothing. */
  lacks(job: Job): string | undefined;
  /** It matches the basis sums of g, or fits the measured curves themselves. */
  fits: "basis sums" | "curves";
  prepare(job: Job, options: Options, revision: Revision, method: InversionMethod): Preparation;
  /** It fits S beside g, and so needs it for every pair and on all shells. Otherwise only long waves are simulated. */
  fitsStructure: boolean;
  /** Sweeps between two frames. */
  frameGap: number;
  /** In kT. Without a tolerance, no run aims below this. */
  finestTolerance: number;
  /** The factor on its standard errors, where its metric only approximates how the fluid responds. */
  errorFactor: number;
  /** Its metric is the fluid's own response, so a step of any size near the answer lands on it. */
  isExact?: true;
  /** Whether `--mixing` applies to its steps. */
  mixes: boolean;
  /** Its steps are small long before it has arrived. They are not averaged, and Newton's step judges the result. */
  creeps: boolean;
  /** Its answer leans more on the prior the shorter an iteration is, so none is shorter than the last. */
  neverShortens?: true;
  /** What to do if a run ends while u still moves. */
  advice: string;
  /** βu + ln g of the first guess, for each bin of one pair. Without it, each form has its own start. */
  seed?(problem: Problem, state: StateModel, pair: number, closure: Closure): number[];
  /** For basis sums. Without it, Newton's. */
  step?(problem: Problem, comparison: Comparison): Rule;
  /** Another step, or none, to take while `step` is above its noise. */
  approach?(problem: Problem, comparison: Comparison): Rule | undefined;
}
