// Gives a run another tolerance. The job stays as it is: the change is one write, of the last iteration.
import { refusal } from "../shared/errors.js";
import { ENGINE_VERSION } from "../shared/fixed-point.js";
import { Iterate, Revision } from "../shared/generated/iozi/v1/iteration.js";
import { JobKind } from "../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { IterationRecord } from "../shared/generated/iozi/v1/store.js";
import type { RunFolder } from "./store/run-folder.js";

export function checkTightens(kind: JobKind): void {
  if (kind === JobKind.INVERT) return;
  const remedy = "For smaller errors, simulate again with more --systems or --sweeps.";
  throw refusal("--tolerance is for an inversion, and this run is a simulation", remedy);
}

/** Format 1 kept no more of an ended run than its outcome, whose potentials become the first guess. */
function afterOutcome({ iterations, moves, pairs }: Outcome): Iterate {
  const revision = { starts: pairs.map(({ potential }) => potential!) };
  return Iterate.create({
    iteration: iterations.length + 1,
    summaries: iterations,
    moves,
    revision,
  });
}

/**
 * From now on the run goes on until it meets this tolerance, whatever `--iterations` or its budget said.
 * A run that has converged to it already is left alone. Returns a sentence on which of the two holds.
 */
export async function tighten(folder: RunFolder, tolerance: number): Promise<string> {
  checkTightens(folder.job.kind);
  const last =
    (await folder.latest()) ??
    IterationRecord.create({ engineVersion: ENGINE_VERSION, next: { iteration: 1 } });
  const { outcome, iteration: after } = last;
  const error = outcome?.simulationError ?? outcome?.iterations.at(-1)?.error ?? Infinity;
  if (!last.next && outcome?.converged && error <= tolerance)
    return `The run already meets a tolerance of ${tolerance} kT.`;

  const iterate = last.next ?? last.onward ?? afterOutcome(outcome!);
  const revision = iterate.revision ?? Revision.create();
  // The same command again, after an interruption, must end in the same bytes.
  if (!last.next || revision.tightenings.at(-1)?.tolerance !== tolerance) {
    const earlier = revision.tightenings.filter((one) => one.after < after);
    const tightenings = [...earlier, { after, tolerance }];
    const next = { ...iterate, revision: { ...revision, tightenings } };
    await folder.amend({ ...last, next, onward: undefined });
  }
  return `The tolerance is now ${tolerance} kT.`;
}
