import { once } from "node:events";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { status as grpcStatus } from "@grpc/grpc-js";
import { CHUNK_BYTES, CLUSTER_LIMITS, plainText } from "../../shared/cluster/limits.js";
import type {
  FetchRunResponse,
  RunServiceServer,
  SubmitRunRequest,
  WatchRunResponse,
} from "../../shared/generated/iozi/v1/run_service.js";
import { checkTolerance } from "../../input/checks/check-job.js";
import { isRunData, namesIn, storeOf } from "../store/layout.js";
import { readRun } from "../store/run-folder.js";
import { errnoOf } from "../../shared/files/storage-error.js";
import { type Caller, credentialsOf, type Gate, mayManage } from "./access.js";
import { type Call, streaming, unary } from "./handlers.js";
import type { HostedRun } from "./hosted-run.js";
import { demand, Refusal } from "./refusal.js";
import type { Roster } from "./roster.js";
import type { RunRegistry } from "./run-registry.js";
import { usableSpeed } from "./slice-size.js";

/** How often a watcher hears of the moves made. */
const WATCH_MS = 250;
const RUN_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._-]*$/u;

function checkSubmission({ key, name, job, priority }: SubmitRunRequest): void {
  const { nameLength } = CLUSTER_LIMITS;
  demand(key.length >= 8 && key.length <= 128, "a submission's key must have 8 to 128 characters");
  demand(
    name === "" || (name.length <= nameLength && RUN_NAME.test(name)),
    `a run cannot be named "${plainText(name, nameLength)}": a name has up to ${nameLength} ` +
      'letters, digits, spaces and "._-", and starts with a letter or digit',
  );
  const { least, most } = CLUSTER_LIMITS.priority;
  demand(
    priority === 0 || (priority >= least && priority <= most),
    `a priority is ${least} to ${most}`,
  );
  demand(job, "a submission holds no job");
}

async function* watch(run: HostedRun, signal: AbortSignal): AsyncGenerator<WatchRunResponse> {
  const { journal } = run;
  if (!run.unfinished && journal.events.length === 0) {
    journal.recall((await readRun(run.dir).catch(() => undefined))?.outcome);
  }
  for (let [told, last] = [0, ""]; !signal.aborted;) {
    const { status, unfinished } = run;
    const events = journal.events.slice(told);
    const text = JSON.stringify(status);
    if (events.length > 0 || text !== last) yield { status, events };
    if (!unfinished) return;
    [told, last] = [told + events.length, text];
    if (run.unfinished) {
      await once(journal, "change", { signal: AbortSignal.timeout(WATCH_MS) }).catch(() => {});
    }
  }
}

/** Each file is replaced whole or not at all, so an open one is consistent. */
async function* storeFiles(run: HostedRun): AsyncGenerator<FetchRunResponse> {
  const store = storeOf(run.dir);
  const names = (await namesIn(store)).filter(isRunData).sort();
  for (const file of ["job.binpb", ...names]) {
    const handle = await open(join(store, file)).catch((error: unknown) => {
      if (errnoOf(error) !== "ENOENT") throw error;
    });
    for await (const chunk of handle?.createReadStream({ highWaterMark: CHUNK_BYTES }) ?? []) {
      yield { file, chunk: chunk as Buffer };
    }
  }
}

export function runService(runs: RunRegistry, roster: Roster, gate: Gate): RunServiceServer {
  const callerOf = (call: Call): Caller => gate.client(credentialsOf(call, call.metadata));
  const find = (run: string, call: Call): HostedRun => runs.find(run, callerOf(call).name);
  /** The run and the caller's name, if the caller may do this to it. */
  const managed = (idOrName: string, call: Call, action: string): [HostedRun, string] => {
    const [run, caller] = [find(idOrName, call), callerOf(call)];
    if (mayManage(caller, run.user)) return [run, caller.name];
    run.log.warn({ by: caller.name, owner: run.user, action }, "refused a change to another's run");
    const owner = run.user || "the holders of the shared token";
    const problem = `only ${owner} or an admin may ${action} run ${run.id}`;
    throw new Refusal(grpcStatus.PERMISSION_DENIED, problem);
  };
  return {
    submitRun: unary(async (request, call) => {
      checkSubmission(request);
      const { status } = await runs.submit(request, callerOf(call).name);
      const [{ devices }, { options, states }] = [roster, request.job!];
      const systems = options?.systems ? options.systems * Math.max(1, states.length) : undefined;
      const seconds = (status.moves + status.movesLeft) / usableSpeed(devices, systems);
      return { status, seconds, workers: devices.length };
    }),
    watchRun: streaming(({ run }, call, signal) => watch(find(run, call), signal)),
    cancelRun: unary(async (request, call) => {
      const [run, by] = managed(request.run, call, "cancel");
      await run.cancel(by);
      return { status: run.status };
    }),
    resumeRun: unary(async (request, call) => {
      const [run, by] = managed(request.run, call, "resume");
      checkTolerance(request.tolerance);
      return { status: (await runs.resume(run.id, by, request.tolerance)).status };
    }),
    deleteRun: unary(async (request, call) => {
      const [run, by] = managed(request.run, call, "delete");
      await runs.delete(run.id, by);
      return { status: run.status };
    }),
    fetchRun: streaming(({ run }, call) => storeFiles(find(run, call))),
    listRuns: unary(() => ({ runs: runs.list().map((run) => run.status) })),
    listWorkers: unary(() => ({ workers: roster.all.map((member) => member.status) })),
  };
}
