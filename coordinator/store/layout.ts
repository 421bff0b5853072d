// Where each thing lies in a run folder, as docs/reference/run-folder.md describes it.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { type IoziError, refusal } from "../../shared/errors.js";
import { errnoOf, storageError } from "../../shared/files/storage-error.js";

export const FORMAT_VERSION = 2;

/** Files of which each iteration has one. */
export type Series = "iteration" | "timing";

export const storeOf = (dir: string): string => join(dir, "store");
export const formatPath = (dir: string): string => join(storeOf(dir), "format.json");
export const jobPath = (dir: string): string => join(storeOf(dir), "job.binpb");
export const checkpointPath = (dir: string): string => join(storeOf(dir), "checkpoint.binpb");
export const seriesPath = (dir: string, series: Series, iteration: number): string =>
  join(storeOf(dir), `${series}-${String(iteration).padStart(4, "0")}.binpb`);

/** Whether a file of the store holds what the run has computed. No such name is a path. */
export function isRunData(name: string): boolean {
  return /^(checkpoint|(iteration|timing)-\d{4,10})\.binpb$/.test(name);
}

/** The names in a folder; none if it does not exist. */
export async function namesIn(dir: string): Promise<string[]> {
  return readdir(dir).catch((cause: unknown) => {
    if (errnoOf(cause) === "ENOENT") return [];
    if (errnoOf(cause) !== "ENOTDIR") throw storageError(dir, cause);
    throw refusal("this is not a folder", "Name a folder.", { file: dir });
  });
}

/** The iterations that have a file of this series, in rising order. */
export async function iterationsIn(dir: string, series: Series): Promise<number[]> {
  const pattern = new RegExp(`^${series}-(\\d+)\\.binpb$`);
  return (await namesIn(storeOf(dir)))
    .flatMap((name) => pattern.exec(name)?.[1] ?? [])
    .map(Number)
    .sort((a, b) => a - b);
}

export function noRun(dir: string): IoziError {
  const remedy = "Name the folder that invert or simulate was given as --out.";
  return refusal("there is no run in this folder", remedy, { file: dir });
}

export function damaged(file: string): IoziError {
  const remedy = "Restore it from a copy, or start the run again in another folder.";
  return refusal("this file of the run is damaged", remedy, { file });
}

function formatIn(text: string): unknown {
  try {
    return (JSON.parse(text) as { format?: unknown }).format;
  } catch {
    return undefined;
  }
}

/** The format of a run folder. Throws an `input` error unless this version can read it. */
export async function checkFormat(dir: string): Promise<number> {
  const text = await readFile(formatPath(dir), "utf8").catch((cause: unknown) => {
    const absent = errnoOf(cause) === "ENOENT" || errnoOf(cause) === "ENOTDIR";
    throw absent ? noRun(dir) : storageError(formatPath(dir), cause);
  });
  const format = formatIn(text);
  if (typeof format !== "number" || format < 1) throw damaged(formatPath(dir));
  if (format > FORMAT_VERSION) {
    throw refusal(
      `this run folder has format ${format}, and this iozi reads up to format ${FORMAT_VERSION}`,
      "A newer iozi wrote it: upgrade iozi. The folder was not changed.",
      { file: dir },
    );
  }
  return format;
}
