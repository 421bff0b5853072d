import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { RunFolder } from "../../dist/coordinator/store/run-folder.js";
import { IterationRecord } from "../../dist/shared/generated/iozi/v1/store.js";

export function scratch(t) {
  const dir = mkdtempSync(join(tmpdir(), "iozi-results-"));
  t.teardown(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** A run folder that is still locked, as that of a run in progress is. */
export async function storedRun(t, { job, outcome }) {
  const folder = await RunFolder.create(scratch(t), job);
  t.teardown(() => folder.close());
  if (outcome) await folder.commit(IterationRecord.fromPartial({ iteration: 1, outcome }));
  return folder.dir;
}

export function iozi(cwd, ...words) {
  const main = join(import.meta.dirname, "../../dist/cli/main.js");
  return spawnSync(process.execPath, [main, ...words], { cwd, encoding: "utf8" });
}

/** The lines of a file that start with a number, split into cells. */
export function cellsOf(path) {
  return readFileSync(path, "utf8")
    .split("\n")
    .filter((line) => /^\s*[-\d]/.test(line))
    .map((line) => line.trim().split(/[\s,]+/));
}

export const rowsOf = (path) => cellsOf(path).map((cells) => cells.map(Number));
