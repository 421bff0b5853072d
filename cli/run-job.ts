// Where a job meets the machines that run it.
import type { MachineSettings } from "../input/options/cluster-options.js";
import type { InvertSettings, SimulateSettings } from "../input/options/options.js";
import { procedureFor } from "../physics/procedure-for.js";
import { executeRun, type RunOptions } from "../coordinator/run.js";
import { RunFolder } from "../coordinator/store/run-folder.js";
import { tighten } from "../coordinator/tighten.js";
import type { Job } from "../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { openEngine } from "../worker/backend.js";
import { localSampler } from "../worker/local-sampler.js";
import { warn } from "./output.js";

export type Watch = Required<Pick<RunOptions, "signal" | "onProgress">>;

type EndedRun = { job: Job; outcome: Outcome };

/** The engine opens first, so that a GPU that is not there leaves no folder behind. */
async function runHere(
  open: () => Promise<RunFolder>,
  machine: MachineSettings,
  { tolerance, ...options }: RunOptions & { tolerance?: number },
): Promise<EndedRun> {
  const engine = await openEngine({ ...machine, warn: (message) => warn(message, "iozi") });
  try {
    const folder = await open();
    try {
      if (tolerance !== undefined) {
        const message = await tighten(folder, tolerance);
        options.onProgress?.({ kind: "note", message });
      }
      options.onProgress?.({ kind: "note", message: `Running on ${engine.device}.` });
      return { job: folder.job, outcome: await executeRun(folder, localSampler(engine), options) };
    } finally {
      await folder.close();
    }
  } finally {
    await engine.close();
  }
}

/** Runs a new job here or on a cluster. There is no outcome after `detach`. */
export async function runJob(
  job: Job,
  settings: InvertSettings | SimulateSettings,
  watch: Watch,
): Promise<Outcome | undefined> {
  const { out, coordinator } = settings;
  // A wrong unit is often why the sizes that follow are refused, so its warning comes first.
  for (const message of job.readings) watch.onProgress({ kind: "note", message });
  for (const diagnostic of job.diagnostics) watch.onProgress({ kind: "diagnostic", diagnostic });
  const procedure = procedureFor(job);
  if (coordinator) {
    const { runRemotely } = await import("./remote-run.js");
    return runRemotely(job, { ...settings, coordinator, ...watch });
  }
  const create = (): Promise<RunFolder> => RunFolder.create(out as string, job);
  return (await runHere(create, settings, { ...watch, procedure })).outcome;
}

export function resumeRun(
  dir: string,
  { tolerance, ...machine }: MachineSettings & { tolerance?: number },
  watch: Watch,
): Promise<EndedRun> {
  return runHere(() => RunFolder.open(dir), machine, { ...watch, tolerance });
}
