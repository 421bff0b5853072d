import { basename, resolve } from "node:path";
import { makeFolder } from "../shared/files/make-folder.js";
import { checkVacant } from "../coordinator/store/run-folder.js";
import { storageError } from "../shared/files/storage-error.js";
import { addressText } from "../shared/address.js";
import { CLUSTER_LIMITS } from "../shared/cluster/limits.js";
import { IoziError } from "../shared/errors.js";
import type { Job } from "../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { RunState } from "../shared/generated/iozi/v1/run_service.js";
import type { Progress } from "../shared/progress.js";
import { inSpan } from "../shared/telemetry/spans.js";
import { fetchRun } from "./cluster/fetch-run.js";
import type { RemoteFlags } from "../input/options/cluster-options.js";
import { checkEnding, followRun, OUTAGE_NOTE } from "./cluster/follow-run.js";
import { costText, runFacts } from "./cluster/listings.js";
import { RunClient } from "./cluster/run-client.js";
import { printResult } from "./output.js";

export interface RemoteOptions extends RemoteFlags {
  /** Needed unless `detach` is set. */
  out?: string;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** The folder's name, made fit for a run's. */
function nameAfter(out: string | undefined): string {
  return (out === undefined ? "" : basename(resolve(out)))
    .replace(/[^\p{L}\p{M}\p{N} ._-]+/gu, "_")
    .replace(/^[^\p{L}\p{N}]+/u, "")
    .slice(0, CLUSTER_LIMITS.nameLength)
    .replace(/\p{Cs}/u, "");
}

/** Runs a job on a cluster and writes `out` as a local run would. Detached, it prints the id. */
export async function runRemotely(job: Job, options: RemoteOptions): Promise<Outcome | undefined> {
  const { out, detach, signal, name = nameAfter(out), onProgress = () => {} } = options;
  const note = (message: string): void => onProgress({ kind: "note", message });
  if (!detach) await checkVacant(out!);
  const at = `--coordinator ${addressText(options.coordinator)}`;
  let id: string | undefined;

  const work = async (client: RunClient): Promise<Outcome | undefined> => {
    // A folder that cannot be made should not come to light only when the run is over.
    if (!detach) await makeFolder(out!).catch((cause) => Promise.reject(storageError(out!, cause)));
    const answer = await client.submit(job, name, options.priority);
    const submitted = answer.status!;
    id = submitted.id;
    note(costText(answer));
    if (detach) {
      if (submitted.state === RunState.WAITING) note(`Waiting: ${submitted.message}`);
      return void printResult(runFacts(submitted), id);
    }
    note(`Submitted as run ${id}.`);
    const ending = await followRun(client, id, onProgress);
    checkEnding(ending);
    return fetchRun(client, id, out!).catch((error: unknown) => {
      note(`The result is safe on the cluster: iozi fetch ${id} ${at} --out DIR`);
      throw error;
    });
  };
  const settings = { ...options, onOutage: () => note(OUTAGE_NOTE) };
  try {
    return await inSpan("client", {}, () => RunClient.using(settings, work), { root: true });
  } catch (cause) {
    if (!signal?.aborted) throw cause;
    if (id === undefined) {
      const remedy = `To see whether it arrived: iozi runs ${at}`;
      throw new IoziError("interrupted", "the submission was interrupted", { remedy, cause });
    }
    throw new IoziError("interrupted", `run ${id} goes on without this command`, {
      remedy: `Use: iozi watch ${id} ${at}; likewise cancel, or fetch with --out.`,
      cause,
    });
  }
}
