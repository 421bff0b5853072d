// From the words of `invert` and `simulate` to a run.

import type * as z from "zod/mini";
import { simulationJob } from "../input/job/build-job.js";
import {
  type InvertSettings,
  invertSchema,
  type SimulateSettings,
  simulateSchema,
} from "../input/options/options.js";
import { keyOf, type OptionSchema } from "../input/options/option.js";
import { type Given, parseOptions, withDefaults } from "../input/options/parse-options.js";
import { refusal } from "../shared/errors.js";
import { checkVacant } from "../coordinator/store/run-folder.js";
import { note } from "./output.js";
import { repeatCommand } from "./repeat-command.js";
import { isFolder, runInversion } from "./run-inversion.js";
import { runJob } from "./run-job.js";
import { atTerminal } from "./terminal-run.js";

/** The options of a job file, with the flags over them. */
async function settingsOf<S extends OptionSchema>(
  schema: S,
  jobFile: string | undefined,
  flags: Partial<z.output<S>>,
): Promise<z.output<S>> {
  if (jobFile === undefined) return withDefaults(schema, flags);
  const { readJobFile } = await import("../input/options/job-file.js");
  const keys = await readJobFile(schema, jobFile, note);
  const states = (keys.states as object[] | undefined) ?? [];
  // These two mean one thing at the top of a job, and another in a state.
  const hidden = Object.keys(flags).find(
    (name) => !["name", "temperature"].includes(name) && states.some((state) => name in state),
  );
  if (hidden !== undefined) {
    const problem = `--${keyOf(hidden)} is given as a flag and also in a state of the job`;
    throw refusal(problem, "Change it in the job file.", { file: jobFile });
  }
  return withDefaults(schema, keys, flags);
}

async function checkDestination({
  out,
  coordinator,
  detach,
}: InvertSettings | SimulateSettings): Promise<void> {
  if (detach && !coordinator) {
    throw refusal("--detach needs a cluster", "Give --coordinator HOST:PORT.");
  }
  if (detach) return;
  if (out === undefined) throw refusal("there is no folder for the results", "Give --out DIR.");
  await checkVacant(out);
}

async function isTrajectory(path: string, { fields }: Partial<InvertSettings>): Promise<boolean> {
  if (/^-$|\.(?:ya?ml|json)$/i.test(path)) return false;
  const detect = await import("../input/trajectories/formats/detect.js");
  // Only its --fields mark a table of positions that has no header.
  return fields !== undefined || detect.isTrajectory(path);
}

export async function startInversion(source: string | undefined, words: Given): Promise<void> {
  const flags = parseOptions(invertSchema, words);
  const isData = source !== undefined && (isFolder(source) || (await isTrajectory(source, flags)));
  if (isData && flags.from !== undefined)
    throw refusal("there are two sources", "Leave --from out.");
  const settings = isData
    ? withDefaults(invertSchema, flags, { from: source })
    : await settingsOf(invertSchema, source, flags);
  await checkDestination(settings);
  const command = repeatCommand("invert", source ?? flags.from, flags);
  await atTerminal(settings.out, (watch) => runInversion(settings, command, watch));
}

export async function startSimulation(jobFile: string | undefined, words: Given): Promise<void> {
  const flags = parseOptions(simulateSchema, words);
  const settings = await settingsOf(simulateSchema, jobFile, flags);
  await checkDestination(settings);
  const job = {
    ...(await simulationJob(settings)),
    command: repeatCommand("simulate", jobFile, flags),
  };
  await atTerminal(settings.out, async (watch) => ({
    job,
    outcome: await runJob(job, settings, watch),
  }));
}
