// What `import ... from "iozi"` gives.
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as z from "zod/mini";
import { checkVacant } from "../coordinator/store/run-folder.js";
import { simulationJob } from "../input/job/build-job.js";
import { MACHINE_OPTIONS, TIGHTEN_OPTIONS } from "../input/options/cluster-options.js";
import { measureSchema } from "../input/options/measure-options.js";
import type { OptionSchema } from "../input/options/option.js";
import {
  type InvertSettings,
  invertSchema,
  type SimulateSettings,
  simulateSchema,
} from "../input/options/options.js";
import { asProperties, parseOptions, withDefaults } from "../input/options/parse-options.js";
import { type Positions, positionsText } from "../input/trajectories/positions.js";
import type { ExportResult } from "../results/export/export-result.js";
import { IoziError, refusal } from "../shared/errors.js";
import { usePortablePowers } from "../shared/portable-powers.js";
import { type Progress, shareDone } from "../shared/progress.js";
import { EXPORT_OPTIONS } from "./export-options.js";
import {
  type Inversion,
  load,
  type Measurement,
  type Simulation,
  withTables,
} from "./library-results.js";
import { repeatCommand } from "./repeat-command.js";
import { runInversion } from "./run-inversion.js";
import { resumeRun, runJob, type Watch } from "./run-job.js";

export type { ResultDiagnostic } from "../shared/diagnostics/result-diagnostic.js";
export type { TotalSettings } from "../input/options/experiment-values.js";
export type { TableArrays } from "../input/options/option-values.js";
export type {
  InversionResult,
  PairResult,
  SimulationResult,
  StateResult,
} from "../results/result.js";
export type { ExportResult, Positions };
export {
  type Inversion,
  load,
  type Measurement,
  type PairTables,
  type Simulation,
} from "./library-results.js";
export { type ErrorCode, IoziError } from "../shared/errors.js";

/** The keys of a job file, in camel case. Without `out`, no files are kept. */
export type InvertOptions = Omit<z.input<typeof invertSchema>, "detach">;
/** The keys of a job file, in camel case. Without `out`, no files are kept. */
export type SimulateOptions = Omit<z.input<typeof simulateSchema>, "detach">;
/** The flags of `iozi measure`, in camel case. Without `out`, no files are kept. */
export type MeasureOptions = Partial<z.input<typeof measureSchema>>;
/** The flags of `iozi resume` on this machine, in camel case. */
export type ResumeOptions = z.input<
  z.ZodMiniObject<typeof TIGHTEN_OPTIONS & typeof MACHINE_OPTIONS>
>;
/** The flags of `iozi export`, in camel case. */
export type ExportOptions = z.input<z.ZodMiniObject<typeof EXPORT_OPTIONS>>;

export interface RunControl {
  /** Stops the work with an `interrupted` error. `resume` goes on with a run's `out`. */
  signal?: AbortSignal;
  /**
   * `fraction` is the share of the forecast work that is done. It falls if the forecast grows.
   * A measurement has the iteration 0.
   */
  onProgress?: (progress: { iteration: number; fraction: number }) => void;
}

/** Only work of the kind `counted` is told of. */
function watchOf(
  { signal = new AbortController().signal, onProgress }: RunControl,
  counted: "sampling" | "frames" = "sampling",
): Watch {
  const tell = (progress: Progress): void => {
    if (progress.kind !== counted) return;
    const iteration = progress.kind === "sampling" ? progress.iteration : 0;
    onProgress?.({ iteration, fraction: shareDone(progress) });
  };
  return { signal, onProgress: tell };
}

const checked = <S extends OptionSchema>(schema: S, options: unknown): z.output<S> =>
  withDefaults(schema, parseOptions(schema, asProperties(options)));

/** Works in a folder that is removed afterwards, and that no error may therefore advise to resume. */
async function inScratch<T>(work: (dir: string) => Promise<T>): Promise<T> {
  const scratch = await mkdtemp(join(tmpdir(), "iozi-"));
  try {
    return await work(scratch);
  } catch (cause) {
    if (!(cause instanceof IoziError && cause.remedy?.includes(scratch))) throw cause;
    const remedy = "Nothing was kept. Give `out` for a run that can be resumed.";
    throw new IoziError(cause.code, cause.problem, { remedy, cause: cause.cause });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function inFolder<T>(
  { out, detach }: InvertSettings | SimulateSettings,
  run: (out: string) => Promise<T>,
): Promise<T> {
  if (detach) throw refusal("the library cannot detach from a run", "Use the command line.");
  return out === undefined ? inScratch(run) : checkVacant(out).then(() => run(out));
}

/**
 * Finds the pair potential behind g(r) and S(q). Rejects with an `IoziError`.
 * A run that does not converge still resolves: read `converged` and `diagnostics`.
 */
export async function invert(options: InvertOptions, control: RunControl = {}): Promise<Inversion> {
  usePortablePowers();
  const given = parseOptions(invertSchema, asProperties(options));
  const settings = withDefaults(invertSchema, given);
  const command = repeatCommand("invert", given.from, given);
  const run = await inFolder(settings, (out) =>
    runInversion({ ...settings, out }, command, watchOf(control)),
  );
  return withTables(run.job, run.outcome!) as Inversion;
}

/** Finds g(r), S(q), the energy and the pressure of a pair potential. Rejects with an `IoziError`. */
export async function simulate(
  options: SimulateOptions,
  control: RunControl = {},
): Promise<Simulation> {
  usePortablePowers();
  const given = parseOptions(simulateSchema, asProperties(options));
  const settings = withDefaults(simulateSchema, given);
  const job = {
    ...(await simulationJob(settings)),
    command: repeatCommand("simulate", undefined, given),
  };
  const outcome = await inFolder(settings, (out) =>
    runJob(job, { ...settings, out }, watchOf(control)),
  );
  return withTables(job, outcome!) as Simulation;
}

/** Goes on with the run in `dir`: to its end, or with `tolerance` until it is that precise. */
export async function resume(
  dir: string,
  options: ResumeOptions = {},
  control: RunControl = {},
): Promise<Inversion | Simulation> {
  usePortablePowers();
  const settings = checked(z.object({ ...TIGHTEN_OPTIONS, ...MACHINE_OPTIONS }), options);
  const { job, outcome } = await resumeRun(dir, settings, watchOf(control));
  return withTables(job, outcome);
}

/** Measures g(r) and S(q) from trajectory files, or from frames. Frames are periodic only with `box`. */
export async function measure(
  source: string | readonly string[] | Positions | readonly Positions[],
  options: MeasureOptions = {},
  control: RunControl = {},
): Promise<Measurement> {
  usePortablePowers();
  const { out: given, ...settings } = parseOptions(measureSchema, asProperties(options));
  const measuring = await import("../input/measure/measure.js");
  return inScratch(async (scratch) => {
    const [items, out] = [[source].flat(), given ?? join(scratch, "measured")];
    const areFiles = items.every((item) => typeof item === "string");
    const files = areFiles ? items : [join(scratch, "positions.csv")];
    if (!areFiles) await writeFile(files[0], positionsText(items as Positions[]));
    await measuring.measure(files, { ...settings, out, ...watchOf(control, "frames") });
    return (await load(out)) as Measurement;
  });
}

/** Writes the potential of the run in `dir` as tables for molecular dynamics, as `iozi export` does. */
export async function exportPotential(dir: string, options: ExportOptions): Promise<ExportResult> {
  usePortablePowers();
  const settings = checked(z.object(EXPORT_OPTIONS), options);
  return (await import("../coordinator/export-potential.js")).exportPotential(dir, settings);
}
