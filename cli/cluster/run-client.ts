import { randomUUID } from "node:crypto";
import { logVerbosity, Metadata, setLogVerbosity } from "@grpc/grpc-js";
import {
  answersTo,
  answerTo,
  callError,
  dial,
  type Endpoint,
  throughOutages,
} from "../../shared/cluster/channel.js";
import { CLUSTER_LIMITS } from "../../shared/cluster/limits.js";
import { refusal } from "../../shared/errors.js";
import { Job } from "../../shared/generated/iozi/v1/job.js";
import {
  type CancelRunResponse,
  type FetchRunResponse,
  type ListRunsResponse,
  type ListWorkersResponse,
  RunServiceClient,
  type RunStatus,
  type SubmitRunResponse,
  type WatchRunResponse,
} from "../../shared/generated/iozi/v1/run_service.js";
import type { WorkerStatus } from "../../shared/generated/iozi/v1/worker_service.js";
import { endpointOf } from "./credentials.js";
import type { ConnectionFlags } from "../../input/options/cluster-options.js";

/** How long a coordinator that has never answered is tried: the address may simply be wrong. */
const FIRST_CONTACT_MS = 5_000;
/** For one that takes the connection and is slow to answer. */
const FIRST_ANSWER_MS = 60_000;

export interface ClientOptions extends ConnectionFlags {
  signal?: AbortSignal;
  /** Told once an outage that the coordinator is away. */
  onOutage?: () => void;
}

/** A user's calls to a coordinator. Once that has answered, each call rides out any outage. */
export class RunClient {
  private readonly stub: RunServiceClient;
  private readonly endpoint: Endpoint;
  private away = false;

  private constructor(private readonly options: ClientOptions) {
    if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
    this.endpoint = endpointOf(options);
    this.stub = dial(RunServiceClient, this.endpoint);
  }

  static async using<T>(
    options: ClientOptions,
    work: (client: RunClient) => Promise<T>,
  ): Promise<T> {
    const client = new RunClient(options);
    try {
      await client.greet();
      return await work(client);
    } catch (error) {
      throw client.explain(error);
    } finally {
      client.stub.close();
    }
  }

  async submit(job: Job, name: string, priority = 1): Promise<SubmitRunResponse> {
    const [bytes, most] = [Job.encode(job).finish().length, CLUSTER_LIMITS.jobBytes];
    if (bytes > most) {
      const remedy = "Give the targets on a coarser grid, or in fewer blocks.";
      throw refusal(`the job has ${bytes} bytes, and a cluster takes ${most}`, remedy);
    }
    const request = { key: randomUUID(), name, job, priority };
    return this.ask((done) => this.stub.submitRun(request, done));
  }

  async change(
    how: "cancel" | "resume" | "delete",
    run: string,
    tolerance?: number,
  ): Promise<RunStatus> {
    const request = { run, tolerance };
    return (await this.ask<CancelRunResponse>((done) => this.stub[`${how}Run`](request, done)))
      .status!;
  }

  /** A failed call in the user's words. */
  explain(error: unknown): unknown {
    return callError(error, this.endpoint);
  }

  async runs(): Promise<RunStatus[]> {
    return (await this.ask<ListRunsResponse>((done) => this.stub.listRuns({}, done))).runs;
  }

  async workers(): Promise<WorkerStatus[]> {
    return (await this.ask<ListWorkersResponse>((done) => this.stub.listWorkers({}, done))).workers;
  }

  /** Follows a run until `hear` returns false or the run ends. Events repeat after an outage. */
  watch(run: string, hear: (news: WatchRunResponse) => boolean): Promise<RunStatus> {
    let status: RunStatus | undefined;
    return this.patiently(async () => {
      // A name may have come to mean two runs meanwhile.
      const call = this.stub.watchRun({ run: status?.id ?? run });
      for await (const news of answersTo(call, this.options.signal)) {
        [status, this.away] = [news.status, false];
        if (!hear(news)) break;
      }
      return status!;
    });
  }

  /** `read` is called again from the start after an outage. */
  fetch(
    run: string,
    read: (parts: AsyncIterable<FetchRunResponse>) => Promise<void>,
  ): Promise<void> {
    return this.patiently(() => read(answersTo(this.stub.fetchRun({ run }), this.options.signal)));
  }

  private async greet(): Promise<void> {
    const { signal } = this.options;
    const start = Date.now();
    const deadline = start + FIRST_ANSWER_MS;
    const call = (): Promise<unknown> =>
      answerTo((done) => this.stub.listWorkers({}, new Metadata(), { deadline }, done), signal);
    await throughOutages(call, signal, (error) => {
      if (Date.now() - start > FIRST_CONTACT_MS) throw error;
    });
  }

  private ask<T>(start: Parameters<typeof answerTo<T>>[0]): Promise<T> {
    return this.patiently(() => answerTo(start, this.options.signal));
  }

  private async patiently<T>(call: () => Promise<T>): Promise<T> {
    const result = await throughOutages(call, this.options.signal, () => {
      if (!this.away) this.options.onOutage?.();
      this.away = true;
    });
    this.away = false;
    return result;
  }
}
