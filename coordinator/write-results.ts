import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { IoziError } from "../shared/errors.js";
import { type Job, JobKind } from "../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { writeAtomic } from "../shared/files/atomic-write.js";
import { makeFolder } from "../shared/files/make-folder.js";
import { errnoOf, storageError } from "../shared/files/storage-error.js";
import { jobPath } from "./store/layout.js";
import { readRun } from "./store/run-folder.js";
import { reportFiles } from "../results/report/page.js";
import { resultOf } from "../results/result.js";
import { tableFiles } from "../results/tables.js";

async function drawReport(dir: string, job: Job, outcome?: Outcome): Promise<void> {
  await Promise.all(
    reportFiles(job, outcome).map(({ name, text }) =>
      writeAtomic(join(dir, name), text, { durable: false }),
    ),
  );
}

/** The user's files without the report. */
export async function writeTables(dir: string, job: Job, outcome: Outcome): Promise<void> {
  const files = [
    ...tableFiles(job, outcome),
    { name: "result.json", text: `${JSON.stringify(resultOf(job, outcome), null, 2)}\n` },
  ];
  await Promise.all(files.map(({ name, text }) => writeAtomic(join(dir, name), text)));
}

/** Writes the user's files. They depend on the job and its outcome alone, not on `dir` or the time. */
export async function writeResults(dir: string, job: Job, outcome: Outcome): Promise<void> {
  await writeTables(dir, job, outcome);
  if (job.kind === JobKind.INVERT) await drawReport(dir, job, outcome);
}

/** Writes `report.html` and its figures for a run, finished or not. Returns the report's path. */
export async function writeReport(
  dir: string,
  out = dir,
  run?: { job: Job; outcome?: Outcome },
): Promise<string> {
  const { job, outcome } = run ?? (await readRun(dir));
  if (existsSync(jobPath(out)) && realpathSync(out) !== realpathSync(dir)) {
    throw new IoziError("input", "this folder holds another run, whose report would be lost", {
      file: out,
      remedy: "Choose another --out.",
    });
  }
  try {
    await makeFolder(out);
    await drawReport(out, job, outcome);
  } catch (cause) {
    if (!(cause instanceof IoziError || errnoOf(cause))) throw cause;
    const { problem, file } = storageError(out, cause);
    throw new IoziError("storage", problem, {
      file,
      remedy: "Name another folder with --out.",
      cause,
    });
  }
  return join(out, "report.html");
}
