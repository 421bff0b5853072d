// A run's report, drawn again.
import { readRun } from "../coordinator/store/run-folder.js";
import { writeReport } from "../coordinator/write-results.js";
import { checkPotential } from "../input/checks/check-potential.js";
import { readKnown } from "../input/job/read-known.js";
import { ReadingLog } from "../input/job/reading-log.js";
import type { Keyed, TableArrays } from "../input/options/option-values.js";
import { resultOf } from "../results/result.js";
import { comparisonLines } from "../results/summary.js";
import type { EnergyUnit } from "../shared/energy-units.js";
import { refusal } from "../shared/errors.js";
import { type Job, JobKind } from "../shared/generated/iozi/v1/job.js";
import { note, printResult } from "./output.js";

type Entries = Keyed<string | TableArrays>[];

/** The job with these known potentials in place of its own. They are read in the units of the run. */
async function comparedWith(job: Job, entries: Entries): Promise<Job> {
  if (job.kind !== JobKind.INVERT)
    throw refusal("--compare is for an inversion, and this run is a simulation", "Leave it out.");
  const log = new ReadingLog(
    (job.lengthUnit || undefined) as ConstructorParameters<typeof ReadingLog>[0],
  );
  const energies = {
    temperature: job.options?.temperature,
    energyUnit: job.options?.energyUnit as EnergyUnit | undefined,
  };
  const known = await readKnown({ flag: "--compare", entries, energies }, job.species, log);
  for (const potential of known) {
    if (!potential) continue;
    checkPotential(potential, "the compared potential", (curve) => ({
      curve,
      lines: log.lines.get(curve),
    }));
  }
  for (const message of [...log.readings, ...log.diagnostics.map((one) => one.message)])
    note(message);
  return { ...job, pairs: job.pairs.map((pair, i) => ({ ...pair, compared: known[i] })) };
}

export async function report(
  dir: string,
  { out, compare }: { out?: string; compare?: Entries },
): Promise<void> {
  const { job: stored, outcome } = await readRun(dir);
  const job = compare ? await comparedWith(stored, compare) : stored;
  const file = await writeReport(dir, out, { job, outcome });
  const scores = compare && outcome ? comparisonLines(job, outcome) : [];
  printResult(
    { ...(outcome && resultOf(job, outcome)), report: file },
    [...scores, file].join("\n"),
  );
}
