// What the library resolves to: the content of `result.json`, with the tables beside it as arrays.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { jobPath } from "../coordinator/store/layout.js";
import { readRun } from "../coordinator/store/run-folder.js";
import { readSummary } from "../input/job/measured-folder.js";
import { pairNamesOf } from "../input/job/species.js";
import type { MeasureResult } from "../input/measure/measure-result.js";
import { type InversionResult, resultOf, type SimulationResult } from "../results/result.js";
import { refusal } from "../shared/errors.js";
import { pairNames } from "../shared/files/file-names.js";
import { storageError } from "../shared/files/storage-error.js";
import type { Curve, Job } from "../shared/generated/iozi/v1/job.js";
import type { IterationSummary, Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { bondedName } from "../shared/molecules.js";
import { columnsIn } from "../shared/table-text.js";

/** Positions, values and their standard errors, for each pair by its name, such as "A-A". */
export type PairTables = Record<string, { x: number[]; y: number[]; error: number[] }>;

/** g(r) and S(q). */
interface Structure {
  g: PairTables;
  s: PairTables;
  /** Only with molecules: the probability density of each bonded type, as `distributions` takes it. */
  histograms?: PairTables;
}

/** The content of `result.json`, u/kT, and the g and S that it gives at the first state and at each. */
export interface Inversion extends InversionResult, Structure {
  /** With molecules it holds the bonded types too, such as "bond.1". */
  potential: PairTables;
  states: (InversionResult["states"][number] & Structure)[];
  /** One for each iteration. */
  history: IterationSummary[];
}

/** The content of `result.json`, g(r) and S(q). */
export interface Simulation extends SimulationResult, Structure {}

/** The content of `result.json`, g(r) and S(q). */
export interface Measurement extends MeasureResult, Structure {}

function tablesOf(names: readonly string[], curves: readonly (Curve | undefined)[]): PairTables {
  return Object.fromEntries(
    curves.flatMap((c, i) => (c ? [[names[i], { x: c.x, y: c.y, error: c.error }]] : [])),
  );
}

export function withTables(job: Job, outcome: Outcome): Inversion | Simulation {
  const [result, names] = [resultOf(job, outcome), pairNames(job)];
  const structures = outcome.states.map(({ fits, distributions }) => ({
    ...(job.topology && {
      histograms: tablesOf(
        job.topology.types.map(bondedName),
        distributions.map(({ simulated }) => simulated),
      ),
    }),
    g: tablesOf(
      names,
      fits.map(({ g }) => g),
    ),
    s: tablesOf(
      names,
      fits.map(({ s }) => s),
    ),
  }));
  if (result.kind === "simulate") return { ...result, ...structures[0] };
  return {
    ...result,
    ...structures[0],
    potential: tablesOf(
      [...names, ...(result.bonded ?? []).map(({ name }) => name)],
      [...outcome.pairs, ...outcome.bonded].map(({ table }) => table),
    ),
    states: result.states.map((state, i) => ({ ...state, ...structures[i] })),
    history: outcome.iterations,
  };
}

const textOf = (file: string): Promise<string> =>
  readFile(file, "utf8").catch((cause: unknown) => Promise.reject(storageError(file, cause)));

async function measuredTables(dir: string, stem: string, pairs: string[]): Promise<PairTables> {
  const tables: PairTables = {};
  for (const pair of pairs) {
    const file = join(dir, pairs.length > 1 ? `${stem}.${pair}.dat` : `${stem}.dat`);
    if (stem === "S" && !existsSync(file)) continue;
    const [x = [], y = [], error = []] = columnsIn(await textOf(file));
    tables[pair] = { x, y, error };
  }
  return tables;
}

/** Reads the folder of an inversion, a simulation or a measurement. A run in progress gives its result so far. */
export async function load(dir: string): Promise<Inversion | Simulation | Measurement> {
  const remedy = "Name a folder that was the `out` of invert, simulate or measure.";
  if (existsSync(jobPath(dir)) || (await readSummary(dir, remedy)).kind !== "measure") {
    const { job, outcome } = await readRun(dir);
    if (outcome) return withTables(job, outcome);
    throw refusal("this run has no result yet", "Wait for it, or resume it.", { file: dir });
  }
  const result = JSON.parse(await textOf(join(dir, "result.json"))) as MeasureResult;
  const pairs = pairNamesOf(result.species);
  const [g, s] = await Promise.all(["g", "S"].map((stem) => measuredTables(dir, stem, pairs)));
  return { ...result, g, s };
}
