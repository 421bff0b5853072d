import { CLUSTER_OPTIONS, keyOf, MACHINE_OPTIONS } from "../coordinator/input/options.js";

/** Where a run is made and kept has no part in its result, so equal runs record equal commands. */
const LEFT_OUT = new Set(["out", ...Object.keys({ ...MACHINE_OPTIONS, ...CLUSTER_OPTIONS })]);

function wordsOf(value: unknown, repeats: boolean): string[] | undefined {
  if (typeof value !== "object" || value === null) return [String(value)];
  if (Array.isArray(value)) {
    if (value.some((item) => typeof item === "object")) return undefined;
    return repeats ? value.map(String) : [value.join(",")];
  }
  const entries = Object.entries(value).map(([key, item]) => key === "x" ? undefined : wordsOf(item, false)?.map((word) => `${key}=${word}`));
  return entries.every((words) => words !== undefined) ? entries.flat() : undefined;
}

/** The words of a command that repeats a run; none if an option, such as arrays, has no flag. */
export function repeatCommand(start: readonly string[], options: object, fromFlags: boolean): string[] {
  const words = ["iozi", ...start];
  for (const [property, value] of Object.entries(options)) {
    if (LEFT_OUT.has(property) || value === undefined) continue;
    const values = wordsOf(value, fromFlags);
    if (values === undefined) return [];
    const flag = `--${keyOf(property)}`;
    words.push(...values.flatMap((word) => (value === true ? [flag] : [flag, word])));
  }
  return words;
}
