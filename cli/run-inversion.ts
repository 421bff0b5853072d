// An inversion from its options, by way of a measurement where they name a trajectory.
import { existsSync, statSync } from "node:fs";
import { mkdtemp, rm, rmdir } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inversionJob, ownAndCommon } from "../input/job/build-job.js";
import { hasMolecules } from "../input/job/read-molecules.js";
import {
  type MeasureOptions,
  MOLECULE_OPTIONS,
  TRAJECTORY_OPTIONS,
} from "../input/options/measure-options.js";
import { keyOf } from "../input/options/option.js";
import type { InvertSettings, StateSettings } from "../input/options/options.js";
import { jobPath } from "../coordinator/store/layout.js";
import { IoziError, refusal } from "../shared/errors.js";
import type { Job } from "../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { runJob, type Watch } from "./run-job.js";

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

async function measureInto(
  out: string,
  file: string,
  options: MeasureOptions,
  watch: Watch,
): Promise<void> {
  const { measure } = await import("../input/measure/measure.js");
  try {
    await measure([file], { ...options, out, ...watch });
  } catch (cause) {
    if (!watch.signal.aborted) throw cause;
    const remedy = "Run the command again.";
    throw new IoziError("interrupted", "the measurement was interrupted", { remedy, cause });
  }
}

/** Equal runs record equal jobs, wherever they are kept. */
function nameWithin(job: Job, parent: string): void {
  const within = (text: string): string => text.replaceAll(join(parent, "measured"), "measured");
  job.readings = job.readings.map(within);
  for (const { targets, distributions } of job.states) {
    for (const curve of [...targets.flatMap(({ g, s }) => [g, s]), ...distributions])
      if (curve) curve.source = within(curve.source);
  }
}

/** Those that describe molecules serve their tables too. */
function refuseTrajectoryOptions(state: StateSettings): void {
  const serves = (name: string): boolean =>
    name === "bonded" || (name in MOLECULE_OPTIONS && hasMolecules(state));
  const unused = Object.keys(TRAJECTORY_OPTIONS).find((name) => name in state && !serves(name));
  if (unused === undefined) return;
  const remedy = `Leave it out${unused in MOLECULE_OPTIONS ? ", or add --bonded for molecules" : ""}.`;
  throw refusal(`--${keyOf(unused)} is for a trajectory, and none is given`, remedy);
}

/** Each trajectory is measured into the run's folder, and stays there unless no run comes of it. */
export async function runInversion(
  settings: InvertSettings,
  command: string[],
  watch: Watch,
): Promise<{ job: Job; outcome?: Outcome }> {
  const states = ownAndCommon(settings).map(({ own, common }): StateSettings => ({
    ...common,
    ...own,
  }));
  const trajectories = states.map(({ from }) =>
    from === undefined || isFolder(from) ? undefined : from,
  );
  if (trajectories.every((file) => file === undefined)) {
    states.forEach(refuseTrajectoryOptions);
    const job = { ...(await inversionJob(settings)), command };
    return { job, outcome: await runJob(job, settings, watch) };
  }
  const { out, dimension, threads } = settings;
  const existed = out !== undefined && existsSync(out);
  const parent = out ?? (await mkdtemp(join(tmpdir(), "iozi-")));
  const made: string[] = [];
  let submitted = false;
  try {
    const folders = trajectories.map((_, i) =>
      join(parent, states.length > 1 ? `measured.${i + 1}` : "measured"),
    );
    for (const [i, file] of trajectories.entries()) {
      if (file === undefined) continue;
      if (!existsSync(folders[i])) made.push(folders[i]);
      await measureInto(folders[i], file, { ...states[i], dimension, threads }, watch);
    }
    const measured = <T extends object>(state: T, i: number): T =>
      trajectories[i] ? { ...state, from: folders[i] } : state;
    const ready = settings.states
      ? { ...settings, states: settings.states.map(measured) }
      : measured(settings, 0);
    const job = { ...(await inversionJob(ready)), command };
    nameWithin(job, parent);
    const outcome = await runJob(job, settings, watch);
    submitted = true;
    return { job, outcome };
  } finally {
    if (out === undefined || !(submitted || existsSync(jobPath(out)))) {
      for (const folder of made) await rm(folder, { recursive: true, force: true });
      if (!existed) await rmdir(parent).catch(() => {});
    }
  }
}
