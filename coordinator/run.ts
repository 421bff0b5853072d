// The inversion loop. A simulation is the same loop with one turn.
import { basename, resolve } from "node:path";
import { IoziError } from "../shared/errors.js";
import { ENGINE_VERSION } from "../shared/fixed-point.js";
import type { Iterate } from "../shared/generated/iozi/v1/iteration.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import type { IterationRecord } from "../shared/generated/iozi/v1/store.js";
import type { WorkerTiming } from "../shared/generated/iozi/v1/timing.js";
import type { Progress } from "../shared/progress.js";
import type { Sampler } from "../shared/sampler.js";
import { countIteration, countRunEnd } from "../shared/telemetry/metrics.js";
import { inSpan } from "../shared/telemetry/spans.js";
import { procedureFor } from "../physics/procedure-for.js";
import type { AwaitedProcedure } from "../physics/procedure.js";
import { IterationClock } from "./iteration-clock.js";
import { writeResults } from "./write-results.js";
import { sampleIteration } from "./sample-iteration.js";
import type { RunFolder } from "./store/run-folder.js";
import { storageError } from "../shared/files/storage-error.js";

export interface RunOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** `procedureFor(folder.job)`, if the caller has made it already. */
  procedure?: AwaitedProcedure;
  /** Writes the user's files; `writeResults` by default. */
  write?: typeof writeResults;
  /** Makes each write that the run cannot do without. It may wait for room and try again. */
  persist?: <T>(write: () => Promise<T>) => Promise<T>;
  /** What a cluster's workers have done besides this run's slices, since it was last asked. */
  workerTimings?: () => WorkerTiming[];
}

interface Run extends Required<Omit<RunOptions, "write">> {
  id: string;
  folder: RunFolder;
  sampler: Sampler;
}

/** Potential → simulate → g and S → compare with the targets → next potential. */
async function runIteration(run: Run, iterate: Iterate, before: number): Promise<IterationRecord> {
  const { procedure, folder, sampler, signal, onProgress } = run;
  const { iteration } = iterate;
  const clock = new IterationClock(iteration);
  const forecast = await procedure.movesLeft(iterate);
  const onMoves = (moves: number): void =>
    onProgress({ kind: "sampling", iteration, moves: before + moves, movesLeft: forecast - moves });

  const ensembles = await clock.time("prepare", () => procedure.ensembles(iterate));
  const { tallies, timings, mergeTime } = await clock.time("sample", () =>
    sampleIteration(folder, sampler, ensembles, signal, onMoves),
  );
  const { outcome, next, onward } = await clock.time("update", () =>
    procedure.advance(iterate, ensembles, tallies),
  );
  const record = await clock.time("store", () =>
    run.persist(() =>
      folder.commit({ iteration, engineVersion: ENGINE_VERSION, tallies, outcome, next, onward }),
    ),
  );

  const workers = run.workerTimings();
  await folder.saveTiming({ ...clock.timing, merge: mergeTime, slices: timings, workers });
  const summary = outcome.iterations.at(-1);
  countIteration(run.id, clock.seconds, summary?.residual);
  if (summary) onProgress({ kind: "iteration", summary });
  return record;
}

async function runToEnd(run: Run, last: IterationRecord | undefined): Promise<Outcome> {
  announce(run, last);
  let outcome = last?.outcome;
  let next = last ? last.next : await run.procedure.first();
  while (next) {
    run.signal.throwIfAborted();
    const [iterate, moves] = [next, outcome?.moves ?? 0];
    ({ outcome, next } = await inSpan("iteration", { "iozi.iteration": iterate.iteration }, () =>
      runIteration(run, iterate, moves),
    ));
  }
  return outcome!;
}

function announce({ procedure, onProgress }: Run, last: IterationRecord | undefined): void {
  const note = (message: string): void => onProgress({ kind: "note", message });
  note(procedure.summary);
  for (const diagnostic of procedure.diagnostics) onProgress({ kind: "diagnostic", diagnostic });
  if (!last?.outcome) return;
  note(`Going on after iteration ${last.iteration}.`);
  if (last.engineVersion !== ENGINE_VERSION) {
    note(
      `Engine version ${last.engineVersion} began this run and version ${ENGINE_VERSION} ends it: ` +
        "the result is as valid, but a fresh run will agree with it only within the error bars.",
    );
  }
}

/**
 * Takes a run from wherever its folder stands to its end, and writes its results. If the signal
 * aborts it throws an `interrupted` error, and leaves a folder that resumes.
 */
export async function executeRun(
  folder: RunFolder,
  sampler: Sampler,
  options: RunOptions = {},
): Promise<Outcome> {
  const { dir, job } = folder;
  const id = basename(resolve(dir));
  const { signal = new AbortController().signal, onProgress = () => {} } = options;
  const { write = writeResults, persist = (once) => once(), workerTimings = () => [] } = options;
  const execute = async (): Promise<Outcome> => {
    const last = await folder.latest();
    let outcome = last?.next ? undefined : last?.outcome;
    if (!outcome) {
      const procedure = options.procedure ?? procedureFor(job);
      const run = { id, folder, sampler, signal, onProgress, persist, procedure, workerTimings };
      outcome = await runToEnd(run, last);
    }
    await persist(() =>
      write(dir, job, outcome).catch((cause: NodeJS.ErrnoException) => {
        throw cause.syscall === undefined ? cause : storageError(dir, cause);
      }),
    );
    return outcome;
  };
  try {
    return await inSpan("run", { "iozi.run": id }, execute, { root: true });
  } catch (cause) {
    if (!signal.aborted) throw cause;
    const remedy = `Go on with: iozi resume ${dir}`;
    throw new IoziError("interrupted", "the run was interrupted", { remedy, cause });
  } finally {
    countRunEnd(id);
  }
}
