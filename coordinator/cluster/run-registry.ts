// Every run in the coordinator's data folder. Each lies in a folder named by its id, which the
// coordinator makes: nothing that a client sends becomes part of a path.
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { status } from "@grpc/grpc-js";
import { sha256 } from "../../shared/digest.js";
import { CLUSTER_LIMITS, plainText } from "../../shared/cluster/limits.js";
import { messageOf } from "../../shared/errors.js";
import { Job } from "../../shared/generated/iozi/v1/job.js";
import {
  RunState,
  type RunStatus,
  Submission,
  type SubmitRunRequest,
} from "../../shared/generated/iozi/v1/run_service.js";
import type { Logger } from "../../shared/telemetry/logger.js";
import { now, traceHeaders } from "../../shared/telemetry/spans.js";
import { checkJob } from "../../input/checks/check-job.js";
import { iterationsIn, namesIn } from "../store/layout.js";
import { RunFolder } from "../store/run-folder.js";
import { checkTightens } from "../tighten.js";
import type { Dispatcher } from "./dispatcher.js";
import { HostedRun, type Hosting } from "./hosted-run.js";
import { ProcedureHost } from "./procedure-host.js";
import { checkQuota, excessOfMoves, type Quota } from "./quota.js";
import { Refusal } from "./refusal.js";
import { SubmissionFile } from "./submission-file.js";

const ID_LENGTH = 12;
const RUN_ID = new RegExp(`^[0-9a-f]{${ID_LENGTH}}$`);

export class RunRegistry {
  readonly procedures = new ProcedureHost();
  private readonly runs = new Map<string, HostedRun>();
  private changing: Promise<unknown> = Promise.resolve();
  private readonly closing = new AbortController();
  private readonly hosting: Hosting;

  constructor(
    private readonly data: string,
    dispatcher: Dispatcher,
    private readonly quotaOf: (user: string) => Quota,
    private readonly log: Logger,
  ) {
    const excess = (run: HostedRun, moves: number): string | undefined => {
      const others = this.unfinishedOf(run.user).filter(({ id }) => id !== run.id);
      return excessOfMoves(
        run.user,
        quotaOf(run.user),
        moves,
        others.map((other) => other.moves),
      );
    };
    this.hosting = { dispatcher, procedures: this.procedures, log, excess };
  }

  get all(): HostedRun[] {
    return [...this.runs.values()];
  }

  get unfinished(): HostedRun[] {
    return this.all.filter((run) => run.unfinished);
  }

  /** The oldest first, without those whose folder was removed by hand. */
  list(): HostedRun[] {
    for (const [id, run] of this.runs) {
      if (!run.unfinished && !existsSync(run.dir)) this.runs.delete(id);
    }
    const submitted = (run: HostedRun): number => run.submission.status!.submitted;
    return this.all.sort((a, b) => submitted(a) - submitted(b));
  }

  /** Takes up every unfinished run. */
  async load(): Promise<void> {
    for (const id of (await namesIn(this.data)).filter((name) => RUN_ID.test(name))) {
      const file = await SubmissionFile.read(join(this.data, id)).catch(() => undefined);
      if (file?.submission.status!.id === id) this.host(file);
      else this.log.warn({ run: id }, "passed over a folder that holds no readable submission");
    }
  }

  /** Among runs of one name, the user's own come first. */
  find(idOrName: string, user: string): HostedRun {
    const named = this.list().filter((run) => run.submission.status!.name === idOrName);
    const own = named.filter((run) => run.user === user);
    const byId = this.runs.get(idOrName);
    const found = byId ? [byId] : own.length > 0 ? own : named;
    if (found.length === 1) return found[0];
    const shown = `"${plainText(idOrName, CLUSTER_LIMITS.nameLength)}"`;
    if (found.length === 0) {
      throw new Refusal(status.NOT_FOUND, `there is no run ${shown}; iozi runs lists them`);
    }
    const ids = found.map(({ id }) => id).join(", ");
    const problem = `several runs are named ${shown}; give an id: ${ids}`;
    throw new Refusal(status.INVALID_ARGUMENT, problem);
  }

  submit(request: SubmitRunRequest, owner: string): Promise<HostedRun> {
    return this.inTurn(() => this.admit(request, owner));
  }

  /** A run with nothing left to do is returned as it is. */
  resume(id: string, by: string, tolerance?: number): Promise<HostedRun> {
    return this.inTurn(async () => {
      const run = this.find(id, by);
      const current = run.submission.status!;
      const isSound = current.state === RunState.FINISHED && current.taintedBy.length === 0;
      if (tolerance !== undefined) checkTightens(current.kind);
      if (run.unfinished || (isSound && tolerance === undefined)) return run;
      await run.stop();
      this.checkRoom(run.user, current.moves);
      const before = { ...current, tolerance: current.tolerance };
      Object.assign(current, { state: RunState.RUNNING, message: "", gaveUp: false, ended: 0 });
      current.tolerance = tolerance ?? current.tolerance;
      await run.file.saveResumed().catch((error: unknown) => {
        Object.assign(current, before);
        throw error;
      });
      if (!run.unfinished) return run;
      run.log.info({ by, owner: run.user }, "run resumed");
      return this.host(run.file);
    });
  }

  delete(id: string, by: string): Promise<void> {
    return this.inTurn(async () => {
      const run = this.find(id, by);
      if (run.unfinished) {
        throw new Refusal(status.FAILED_PRECONDITION, `run ${id} has not ended; cancel it first`);
      }
      await this.remove(run, by);
    });
  }

  /** Deletes the runs that ended more than so many days ago. */
  expire(days: number): Promise<void> {
    return this.inTurn(async () => {
      for (const run of this.all) {
        if (run.unfinished || now() - run.submission.status!.ended < 86_400 * days) continue;
        await this.remove(run, "--keep-days").catch((error: unknown) => {
          this.runs.delete(run.id);
          run.log.error({ cause: messageOf(error) }, "cannot delete an old run");
        });
      }
    });
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.changing.catch(() => {});
    await Promise.all(this.all.map((run) => run.stop()));
    await this.procedures.close();
  }

  /** Changes go one at a time, so a repeat that overtakes the original finds what that did. */
  private inTurn<T>(change: () => Promise<T>): Promise<T> {
    return (this.changing = this.changing.then(change, change));
  }

  private unfinishedOf(user: string): RunStatus[] {
    return this.unfinished.filter((run) => run.user === user).map((run) => run.status);
  }

  private checkRoom(user: string, moves: number): void {
    if (this.unfinished.length >= CLUSTER_LIMITS.unfinishedRuns) {
      const problem = `it has ${CLUSTER_LIMITS.unfinishedRuns} unfinished runs, which is its limit`;
      throw new Refusal(status.RESOURCE_EXHAUSTED, problem);
    }
    const others = this.unfinishedOf(user).map((run) => run.moves + Math.max(0, run.movesLeft));
    checkQuota(user, this.quotaOf(user), moves, others);
  }

  private async admit(request: SubmitRunRequest, owner: string): Promise<HostedRun> {
    const [{ key, name, priority }, job] = [request, request.job!];
    const id = sha256(key).slice(0, ID_LENGTH);
    const jobDigest = sha256(Job.encode(job).finish());
    const known = this.runs.get(id);
    if (known?.submission.jobDigest === jobDigest && known.user === owner) return known;
    const dir = join(this.data, id);
    if (known || (await iterationsIn(dir, "iteration")).length > 0) {
      throw new Refusal(status.ALREADY_EXISTS, "this key was used before, for another job");
    }
    checkJob(job);
    try {
      const procedure = await this.procedures.open(jobDigest, job, this.closing.signal);
      const movesLeft = await procedure.movesLeft(await procedure.first());
      this.checkRoom(owner, movesLeft);
      const facts = { id, name, owner, priority: priority || 1, kind: job.kind, movesLeft };
      const submission = Submission.create({
        status: { ...facts, state: RunState.RUNNING, submitted: now() },
        jobDigest,
        trace: traceHeaders(),
      });
      const file = await createFolder(dir, job, submission);
      this.log.info({ run: id, name, owner, moves: movesLeft }, "run submitted");
      return this.host(file);
    } catch (error) {
      this.procedures.forget(jobDigest);
      throw error;
    }
  }

  private host(file: SubmissionFile): HostedRun {
    const run = new HostedRun(file, this.hosting);
    this.runs.set(run.id, run);
    run.start();
    return run;
  }

  private async remove(run: HostedRun, by: string): Promise<void> {
    await run.stop();
    await run.file.remove();
    this.runs.delete(run.id);
    run.log.info({ by, owner: run.user }, "run deleted");
  }
}

/** The submission is written last: a folder without one was never promised to a client. */
async function createFolder(
  dir: string,
  job: Job,
  submission: Submission,
): Promise<SubmissionFile> {
  const clear = (): Promise<void> => rm(dir, { recursive: true, force: true });
  const file = new SubmissionFile(dir, submission);
  await clear();
  try {
    await (await RunFolder.create(dir, job)).close();
    await file.save();
    return file;
  } catch (error) {
    await clear();
    throw error;
  }
}
