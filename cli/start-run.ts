// From the words of `invert` and `simulate` to a run.
import { statSync } from "node:fs";
import type { z } from "zod/v3";
import { inversionJob, simulationJob } from "../coordinator/input/build-job.js";
import {
  type InvertSettings,
  invertSchema,
  keyOf,
  type SimulateSettings,
  simulateSchema,
} from "../coordinator/input/options.js";
import { asFlags, parseOptions, withDefaults } from "../coordinator/input/parse-options.js";
import { refusal } from "../coordinator/input/refusal.js";
import { checkVacant } from "../coordinator/store/run-folder.js";
import type { Job } from "../shared/generated/iozi/v1/job.js";
import { repeatCommand } from "./repeat-command.js";
import { runJob, type Watch } from "./run-job.js";
import { atTerminal } from "./terminal-run.js";

/** The options of a job file, with the flags over them. */
async function settingsOf<S extends z.AnyZodObject>(
  schema: S,
  jobFile: string | undefined,
  flags: Partial<z.output<S>>,
): Promise<z.output<S>> {
  if (jobFile === undefined) return withDefaults(schema, flags);
  const { readJobFile } = await import("../coordinator/input/job-file.js");
  const keys = await readJobFile(schema, jobFile);
  const states = (keys.states as object[] | undefined) ?? [];
  const hidden = Object.keys(flags).find(
    (name) => name !== "name" && states.some((state) => name in state),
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
  if (detach && !coordinator)
    throw refusal("--detach needs a cluster", "Give --coordinator HOST:PORT.");
  if (detach) return;
  if (out === undefined) throw refusal("there is no folder for the results", "Give --out DIR.");
  await checkVacant(out);
}

async function start<T extends InvertSettings | SimulateSettings>(
  settings: T,
  build: (settings: T, watch: Watch) => Promise<Job>,
  command: string[],
): Promise<void> {
  await checkDestination(settings);
  await atTerminal(async (watch) => {
    const job = { ...(await build(settings, watch)), command };
    return { dir: settings.out, job, outcome: await runJob(job, settings, watch) };
  });
}

export async function startInversion(source: string | undefined, words: object): Promise<void> {
  const flags = parseOptions(invertSchema, asFlags(words));
  const isData = source !== undefined && statSync(source, { throwIfNoEntry: false })?.isDirectory();
  const settings = isData
    ? withDefaults(invertSchema, flags, { from: source })
    : await settingsOf(invertSchema, source, flags);
  await start(settings, inversionJob, repeatCommand("invert", source ?? flags.from, flags));
}

export async function startSimulation(jobFile: string | undefined, words: object): Promise<void> {
  const flags = parseOptions(simulateSchema, asFlags(words));
  const settings = await settingsOf(simulateSchema, jobFile, flags);
  await start(settings, simulationJob, repeatCommand("simulate", jobFile, flags));
}
