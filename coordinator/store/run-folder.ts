import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { IoziError } from "../../shared/errors.js";
import { Job } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { Checkpoint, IterationRecord } from "../../shared/generated/iozi/v1/store.js";
import { IterationTiming } from "../../shared/generated/iozi/v1/timing.js";
import { isTemporary, syncFolder, writeAtomic } from "../../shared/files/atomic-write.js";
import { FolderLock } from "./folder-lock.js";
import {
  checkFormat,
  checkpointPath,
  damaged,
  FORMAT_VERSION,
  formatPath,
  isRunData,
  iterationsIn,
  jobPath,
  namesIn,
  noRun,
  seriesPath,
  storeOf,
} from "./layout.js";
import { readMessage, sealed } from "./message-file.js";
import { storageError } from "../../shared/files/storage-error.js";
import { makeFolder } from "../../shared/files/make-folder.js";

/** What a run writes beside its store. Letter case does not count on every file system. */
const RESULT_FILE =
  /^((potential|g|S|convergence|pressure)(\..+)?\.(dat|svg)|result\.json|report\.html)$/i;

/** Throws an `input` error if a new run in `dir` would overwrite anything. */
export async function checkVacant(dir: string): Promise<void> {
  const clash = (await namesIn(dir)).find((name) => RESULT_FILE.test(name));
  if (existsSync(jobPath(dir))) {
    throw new IoziError("input", "this folder already holds a run", {
      file: dir,
      remedy: `Choose another --out, or go on with that run: iozi resume ${dir}`,
    });
  }
  if (clash !== undefined) {
    throw new IoziError("input", `this folder already holds ${clash}, which a run may overwrite`, {
      file: dir,
      remedy: "Choose another --out.",
    });
  }
}

/** Format 1 recorded that g was rescaled only as a warning, which stood for every target. */
function fromFormat1(job: Job): Job {
  const rescaled = job.diagnostics.some(({ code }) => code === "g-rescaled");
  for (const target of job.states.flatMap(({ targets }) => targets)) target.rescaled = rescaled;
  return job;
}

async function readJob(dir: string): Promise<Job> {
  const format = await checkFormat(dir);
  const job = await readMessage(Job, jobPath(dir));
  if (!job) throw existsSync(jobPath(dir)) ? damaged(jobPath(dir)) : noRun(dir);
  return format === 1 ? fromFormat1(job) : job;
}

/** The last iteration that is whole. A damaged one is passed over, since it can be made again. */
async function readLatest(dir: string): Promise<IterationRecord | undefined> {
  for (const iteration of (await iterationsIn(dir, "iteration")).reverse()) {
    const record = await readMessage(IterationRecord, seriesPath(dir, "iteration", iteration));
    if (record) return record;
  }
  return undefined;
}

/** Takes no lock, so it reads a run in progress too. There is an outcome after one iteration. */
export async function readRun(dir: string): Promise<{ job: Job; outcome?: Outcome }> {
  return { job: await readJob(dir), outcome: (await readLatest(dir))?.outcome };
}

/** Takes no lock. In order of iteration; one that a crash cost is left out. */
export async function readTimings(dir: string): Promise<IterationTiming[]> {
  await checkFormat(dir);
  const timings = [];
  for (const iteration of await iterationsIn(dir, "timing")) {
    const timing = await readMessage(IterationTiming, seriesPath(dir, "timing", iteration));
    if (timing) timings.push(timing);
  }
  return timings;
}

/** A run folder that this process owns until `close`. */
export class RunFolder {
  private constructor(
    readonly dir: string,
    readonly job: Job,
    private readonly lock: FolderLock,
  ) {}

  /** Never overwrites a run, or the results of one. */
  static async create(dir: string, job: Job): Promise<RunFolder> {
    await checkVacant(dir);
    await makeFolder(storeOf(dir)).catch((cause: unknown) => {
      throw storageError(dir, cause);
    });
    return RunFolder.locked(dir, async () => {
      // Another process may have come and gone since the first look.
      await checkVacant(dir);
      await writeAtomic(formatPath(dir), `{ "format": ${FORMAT_VERSION} }\n`);
      await writeAtomic(jobPath(dir), sealed(Job, job));
      await syncFolder(dir);
      // The job as a resumed run will read it, so that both compute the same bits.
      return Job.decode(Job.encode(job).finish());
    });
  }

  static async open(dir: string): Promise<RunFolder> {
    const job = await readJob(dir);
    return RunFolder.locked(dir, async () => {
      for (const folder of [dir, storeOf(dir)]) {
        for (const name of (await namesIn(folder)).filter(isTemporary)) {
          await rm(join(folder, name), { force: true });
        }
      }
      return job;
    });
  }

  private static async locked(dir: string, prepare: () => Promise<Job>): Promise<RunFolder> {
    const lock = await FolderLock.acquire(storeOf(dir), dir);
    try {
      return new RunFolder(dir, await prepare(), lock);
    } catch (error) {
      await lock.release();
      throw storageError(dir, error);
    }
  }

  latest(): Promise<IterationRecord | undefined> {
    return readLatest(this.dir);
  }

  /** The one durable write of an iteration. Returns the record as a resumed run would read it. */
  async commit(record: IterationRecord): Promise<IterationRecord> {
    const bytes = sealed(IterationRecord, record);
    await this.lock.confirm();
    await writeAtomic(seriesPath(this.dir, "iteration", record.iteration), bytes);
    await this.dropCheckpoint();
    return IterationRecord.decode(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
  }

  /** Replaces the last iteration, and keeps the checkpoint of the next. */
  async amend(record: IterationRecord): Promise<void> {
    await this.lock.confirm();
    const path = seriesPath(this.dir, "iteration", record.iteration);
    await writeAtomic(path, sealed(IterationRecord, record));
  }

  /** No result depends on timings, so they are worth neither an fsync nor a failed run. */
  async saveTiming(timing: IterationTiming): Promise<void> {
    const path = seriesPath(this.dir, "timing", timing.iteration);
    await writeAtomic(path, sealed(IterationTiming, timing), { durable: false }).catch(() => {});
  }

  checkpoint(): Promise<Checkpoint | undefined> {
    return readMessage(Checkpoint, checkpointPath(this.dir));
  }

  /** The checkpoint is encoded before this returns, so its tallies may go on growing. */
  async saveCheckpoint(checkpoint: Checkpoint): Promise<void> {
    const bytes = sealed(Checkpoint, checkpoint);
    await this.lock.confirm();
    await writeAtomic(checkpointPath(this.dir), bytes);
  }

  private async dropCheckpoint(): Promise<void> {
    await rm(checkpointPath(this.dir), { force: true });
  }

  /** Takes a file from another folder of the same job. Any other name is passed over. */
  async copyIn(name: string, bytes: Uint8Array): Promise<void> {
    if (!isRunData(name)) return;
    await this.lock.confirm();
    await writeAtomic(join(storeOf(this.dir), name), bytes);
  }

  /** Forgets `iteration` and all after it, the latest first, so a crash leaves no gap. */
  async rewind(iteration: number): Promise<void> {
    await this.lock.confirm();
    await this.dropCheckpoint();
    for (const series of ["iteration", "timing"] as const) {
      for (const held of (await iterationsIn(this.dir, series)).reverse()) {
        if (held >= iteration) await rm(seriesPath(this.dir, series, held), { force: true });
      }
    }
    await syncFolder(storeOf(this.dir));
  }

  close(): Promise<void> {
    return this.lock.release();
  }
}
