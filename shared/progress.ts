import type { Diagnostic } from "./generated/iozi/v1/job.js";
import type { IterationSummary } from "./generated/iozi/v1/outcome.js";

/** What a run tells whoever watches it. */
export type Progress =
  | { kind: "note"; message: string }
  | { kind: "diagnostic"; diagnostic: Diagnostic }
  /** Of a trajectory. `total` is known once its files have been read through. */
  | { kind: "frames"; done: number; total?: number }
  /** Moves of the whole run: made so far, and forecast to remain. */
  | { kind: "sampling"; iteration: number; moves: number; movesLeft: number }
  | { kind: "iteration"; summary: IterationSummary };

/** The share of the forecast work that is done; 0 while there is no forecast. */
export function shareDone(progress: Extract<Progress, { kind: "frames" | "sampling" }>): number {
  if (progress.kind === "frames") return progress.total ? progress.done / progress.total : 0;
  return progress.moves / (progress.moves + Math.max(0, progress.movesLeft)) || 0;
}
