import { realpath, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { refusal } from "../shared/errors.js";
import { writeAtomic } from "../shared/files/atomic-write.js";
import { storeOf } from "./store/layout.js";
import { readRun } from "./store/run-folder.js";
import { storageError } from "../shared/files/storage-error.js";
import { makeFolder } from "../shared/files/make-folder.js";
import type { ExportResult } from "../results/export/export-result.js";
import { tableFiles } from "../results/tables.js";
import {
  checkExportOptions,
  engineTables,
  type ExportOptions,
} from "../results/export/engine-tables.js";

/** The file that writing to `path` would replace, which must not be one of the run's own. */
async function destination(path: string, dir: string, results: string[]): Promise<string> {
  const existing = await stat(path).catch(() => undefined);
  if (existing ? !existing.isFile() : /[\\/]$/.test(path)) {
    const remedy = "Give --out the name of the file to write.";
    throw refusal("this is a folder or a device, not a file", remedy, { file: path });
  }
  if (!existing) return path;
  const [real, home] = await Promise.all([realpath(path), realpath(dir)]);
  if (dirname(real) === storeOf(home) || results.some((name) => join(home, name) === real)) {
    throw refusal("this file belongs to the run", "Choose another --out.", { file: path });
  }
  return real;
}

/** Writes the potential of the run in `dir` as tables for a molecular dynamics engine. */
export async function exportPotential(dir: string, options: ExportOptions): Promise<ExportResult> {
  checkExportOptions(options);
  const { job, outcome } = await readRun(dir);
  if (!outcome) {
    const remedy = "Wait for its first iteration to end, or go on with it: iozi resume.";
    throw refusal("this run has no potential yet", remedy, { file: dir });
  }
  const { files, ...messages } = engineTables(job, outcome, options);
  const tables = tableFiles(job, outcome).map(({ name }) => name);
  const results = [...tables, "result.json", "report.html"];
  const paths = await Promise.all(files.map(({ name }) => destination(name, dir, results)));
  await makeFolder(dirname(options.out)).catch((cause: unknown) => {
    throw storageError(options.out, cause);
  });
  await Promise.all(files.map(({ text }, i) => writeAtomic(paths[i], text)));
  return { files: files.map(({ name }) => name), ...messages };
}
