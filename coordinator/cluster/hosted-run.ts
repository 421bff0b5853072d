// One run in the coordinator's care, from its submission to its end, through any restart.
import { existsSync } from "node:fs";
import { backOff } from "../../shared/cluster/backoff.js";
import { IoziError, messageOf } from "../../shared/errors.js";
import {
  RunState,
  type RunStatus,
  type Submission,
} from "../../shared/generated/iozi/v1/run_service.js";
import type { Progress } from "../../shared/progress.js";
import type { Sampler, SampleRequest } from "../../shared/sampler.js";
import { movesPerSystem } from "../../shared/tally-layout.js";
import type { Logger } from "../../shared/telemetry/logger.js";
import { now, withTraceHeaders } from "../../shared/telemetry/spans.js";
import { writeTables } from "../write-results.js";
import { executeRun } from "../run.js";
import { readRun, RunFolder } from "../store/run-folder.js";
import { tighten } from "../tighten.js";
import type { Dispatcher } from "./dispatcher.js";
import type { ProcedureHost } from "./procedure-host.js";
import { nameOf, type WorkerKey } from "./roster.js";
import type { RoundOwner } from "./round.js";
import { RunJournal } from "./run-journal.js";
import { CANCELLED, type SubmissionFile } from "./submission-file.js";

const problemOf = (error: unknown): string => messageOf(error).replace(/\n\s*/g, ". ");
const hasCode = (error: unknown, code: string): boolean =>
  error instanceof IoziError && error.code === code;

/** What all runs of a coordinator share. */
export interface Hosting {
  dispatcher: Dispatcher;
  procedures: ProcedureHost;
  log: Logger;
  /** Why its owner's quota does not let a run grow to so many moves. */
  excess(run: HostedRun, moves: number): string | undefined;
}

export class HostedRun implements RoundOwner {
  readonly id: string;
  readonly dir: string;
  readonly user: string;
  readonly priority: number;
  readonly submission: Submission;
  readonly log: Logger;
  readonly journal = new RunJournal();
  /** When it was taken up or last merged anything, in seconds from 1970. */
  progressed = now();
  private readonly current: RunStatus;
  /** Why the folder cannot be used just now. */
  private obstacle?: string;
  /** Faulty workers whose tallies are still in the folder. */
  private readonly distrusted = new Set<WorkerKey>();
  private readonly stopping = new AbortController();
  private attempt?: AbortController;
  private life = Promise.resolve();
  private slices = 1;

  constructor(
    readonly file: SubmissionFile,
    private readonly hosting: Hosting,
  ) {
    ({ dir: this.dir, submission: this.submission } = file);
    this.current = this.submission.status!;
    ({ id: this.id, owner: this.user, priority: this.priority } = this.current);
    this.log = hosting.log.child({ run: this.id });
  }

  get unfinished(): boolean {
    return this.current.state === RunState.RUNNING;
  }

  get status(): RunStatus {
    const message = this.unfinished
      ? (this.obstacle ?? this.hosting.dispatcher.hindrance)
      : undefined;
    return { ...this.current, ...(message !== undefined && { state: RunState.WAITING, message }) };
  }

  /** Keeps its last value between two iterations, so that no autoscaler takes the run for over. */
  get outstandingSlices(): number {
    const slices = this.hosting.dispatcher.slicesOf(this.id)?.outstanding;
    return (this.slices = Math.max(1, slices ?? this.slices));
  }

  start(): void {
    if (!this.unfinished) return;
    const { dispatcher, procedures } = this.hosting;
    for (const worker of Object.keys(this.submission.unchecked)) {
      if (this.current.taintedBy.includes(nameOf(worker))) this.distrusted.add(worker);
    }
    dispatcher.ledgers.turn(this.id);
    this.life = withTraceHeaders(this.submission.trace, () => this.live())
      .catch((error) => {
        if (!this.stopping.signal.aborted) this.log.error({ cause: messageOf(error) }, "run lost");
      })
      .finally(() => {
        dispatcher.ledgers.close(this.id);
        procedures.forget(this.submission.jobDigest);
      });
  }

  /** Leaves the folder as the next coordinator will want it. */
  async stop(): Promise<void> {
    this.stopping.abort();
    this.attempt?.abort();
    await this.life;
  }

  async cancel(by: string): Promise<void> {
    if (!this.unfinished) return;
    Object.assign(this.current, CANCELLED, { ended: now() });
    if (by !== "") this.current.message += ` by ${by}`;
    this.log.info({ by, owner: this.user }, "run cancelled");
    await this.stop();
    this.journal.emit("change");
    await this.file.saveCancelled();
  }

  trust(worker: WorkerKey, iteration: number): void {
    if (worker in this.submission.unchecked) return;
    this.submission.unchecked[worker] = iteration;
    this.file.save().catch(() => {});
  }

  /** Takes the run back to before the first tally of this worker that no other confirmed. */
  distrust(worker: WorkerKey): void {
    const name = nameOf(worker);
    const since = this.submission.unchecked[worker] as number | undefined;
    if (this.unfinished) {
      const undone = since === undefined ? "" : ` The run goes back to iteration ${since}.`;
      const value = `Worker ${name} gave a wrong tally, and gets no more work.${undone}`;
      this.journal.add({ $case: "note", value });
    }
    if (since === undefined) return;
    if (this.unfinished) {
      this.distrusted.add(worker);
      this.attempt?.abort();
    }
    if (this.current.taintedBy.includes(name)) return;
    if (!this.unfinished) {
      this.log.error({ worker: name }, "this ended run holds unchecked tallies of a faulty worker");
    }
    this.current.taintedBy.push(name);
    void this.file.saveWhenPossible();
  }

  private async live(): Promise<void> {
    const open = async (): Promise<RunFolder | undefined> =>
      existsSync(this.dir) ? RunFolder.open(this.dir) : undefined;
    for (let ending; ;) {
      const folder = await this.persist(open, this.stopping.signal, () => true);
      if (!folder) return this.end({ state: RunState.FAILED, message: "its folder was removed" });
      try {
        ending = await this.attemptIn(folder);
      } finally {
        await folder.close();
      }
      this.stopping.signal.throwIfAborted();
      if (ending && this.distrusted.size === 0) return this.end(ending);
    }
  }

  /** How the run ends; or nothing, if it must be taken up again. */
  private async attemptIn(folder: RunFolder): Promise<Partial<RunStatus> | undefined> {
    const { signal } = (this.attempt = new AbortController());
    if (this.stopping.signal.aborted) return undefined;
    const { dispatcher, procedures } = this.hosting;
    const sampler: Sampler = {
      sample: async (request) => {
        this.checkQuota(request);
        await dispatcher.sample(this, request);
        await this.persist(() => this.file.flush(), signal);
      },
    };
    try {
      await this.persist(() => this.undoFaults(folder), signal);
      this.journal.recall((await readRun(this.dir)).outcome);
      // At every attempt, since going back before a faulty worker may have undone it.
      const { tolerance } = this.current;
      if (tolerance !== undefined) {
        const value = await this.persist(() => tighten(folder, tolerance), signal);
        this.journal.add({ $case: "note", value });
      }
      const { verdict, gaveUp, moves } = await executeRun(folder, sampler, {
        signal,
        procedure: await procedures.open(this.submission.jobDigest, folder.job, signal),
        onProgress: (progress) => this.note(progress),
        // The client draws the report, so that no other run waits for that.
        write: writeTables,
        persist: (write) => this.persist(write, signal),
        workerTimings: () => dispatcher.ledgers.turn(this.id),
      });
      return { state: RunState.FINISHED, message: verdict, gaveUp, moves };
    } catch (error) {
      if (signal.aborted || hasCode(error, "interrupted")) return undefined;
      if (!(error instanceof IoziError)) this.log.error({ err: error }, "a fault in iozi itself");
      return { state: RunState.FAILED, message: problemOf(error) };
    }
  }

  /** An inversion may outgrow the forecast that admitted it. */
  private checkQuota(request: SampleRequest): void {
    const movesOf = (state: number, to?: number): number =>
      movesPerSystem(request.ensembles[state], to ? { from: 0, to } : undefined);
    let { moves } = this.current;
    for (const { state, count } of request.missing()) moves += count * movesOf(state);
    for (const { tally, sweeps } of request.begun()) {
      moves -= tally!.slices[0].count * movesOf(tally!.slices[0].state, sweeps);
    }
    const excess = this.hosting.excess(this, moves);
    if (excess !== undefined) throw new IoziError("cluster", excess);
  }

  private async undoFaults(folder: RunFolder): Promise<void> {
    const { unchecked } = this.submission;
    const workers = [...this.distrusted];
    if (workers.length === 0) return;
    const iteration = Math.min(...workers.map((worker) => unchecked[worker]));
    this.log.warn({ iteration }, "going back to before a faulty worker's first unchecked tally");
    await folder.rewind(iteration);
    for (const [worker, since] of Object.entries(unchecked)) {
      if (since < iteration) continue;
      delete unchecked[worker];
      this.distrusted.delete(worker);
    }
    this.current.taintedBy = [...this.distrusted].map(nameOf);
    this.file.unsaved = true;
  }

  private note(progress: Progress): void {
    if (progress.kind === "sampling") {
      const { iteration, moves, movesLeft } = progress;
      Object.assign(this.current, { iteration, moves, movesLeft });
      this.progressed = now();
    } else if (progress.kind === "iteration") {
      const { iteration, residual } = progress.summary;
      this.log.info({ iteration, residual }, "iteration done");
      this.journal.add({ $case: "iteration", value: progress.summary });
    } else if (progress.kind === "note")
      this.journal.add({ $case: "note", value: progress.message });
    else if (progress.kind === "diagnostic")
      this.journal.add({ $case: "diagnostic", value: progress.diagnostic });
  }

  private async end(ending: Partial<RunStatus>): Promise<void> {
    Object.assign(this.current, ending, { movesLeft: 0, ended: now() });
    const { state, message } = this.current;
    this.log[state === RunState.FAILED ? "error" : "info"]({ state, cause: message }, "run ended");
    this.journal.emit("change");
    await this.file.saveWhenPossible();
  }

  /** Repeats a write until the disk takes it, and meanwhile tells everyone why the run waits. */
  private async persist<T>(
    write: () => Promise<T>,
    signal: AbortSignal,
    mayPass = (error: unknown) => hasCode(error, "storage") && existsSync(this.dir),
  ): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        const result = await write();
        if (this.obstacle !== undefined) this.log.info("the run goes on");
        this.obstacle = undefined;
        return result;
      } catch (error) {
        if (!mayPass(error)) throw error;
        if (attempt === 0) this.log.error({ cause: problemOf(error) }, "the run waits");
        this.obstacle = problemOf(error);
        await backOff(attempt, signal);
      }
    }
  }
}
