import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Job } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { resultOf } from "./result.js";
import { tableFiles } from "./tables.js";

/** Writes the user's files. They depend on the job and its outcome alone, not on `dir` or the time. */
export async function writeResults(dir: string, job: Job, outcome: Outcome): Promise<void> {
  const files = [
    ...tableFiles(job, outcome),
    { name: "result.json", text: `${JSON.stringify(resultOf(job, outcome), null, 2)}\n` },
  ];
  await Promise.all(files.map(({ name, text }) => writeFile(join(dir, name), text)));
}
