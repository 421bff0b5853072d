import type { Keyed } from "../input/options/option-values.js";
import { CLUSTER_OPTIONS, MACHINE_OPTIONS } from "../input/options/cluster-options.js";
import { infoOf, keyOf, type OptionTable } from "../input/options/option.js";
import { invertSchema, simulateSchema } from "../input/options/options.js";

/** Where a run is made and kept has no part in its result, so equal runs record equal commands. */
const LEFT_OUT = new Set([
  "out",
  "from",
  ...Object.keys({ ...MACHINE_OPTIONS, ...CLUSTER_OPTIONS }),
]);

const OPTIONS: OptionTable = { ...simulateSchema.shape, ...invertSchema.shape };

const isWord = (value: unknown): boolean => typeof value === "string" || typeof value === "number";

function wordOf({ key, value }: Keyed<unknown>): string | undefined {
  const spelt = isWord(value) || (Array.isArray(value) && value.every(isWord));
  return spelt ? `${key === undefined ? "" : `${key}=`}${String(value)}` : undefined;
}

/** The words of a command that gives these checked options; none if one, such as arrays, has no flag, or if they came from stdin. */
export function repeatCommand(
  command: string,
  source: string | undefined,
  options: object,
): string[] {
  if (source === "-") return [];
  const words = ["iozi", command, ...(source === undefined ? [] : [source])];
  for (const [property, checked] of Object.entries(options)) {
    if (LEFT_OUT.has(property) || checked === false) continue;
    const value: unknown = infoOf(OPTIONS[property]).kind.spell?.(checked as never) ?? checked;
    const flag = `--${keyOf(property)}`;
    const entries =
      Array.isArray(value) && !value.every(isWord) ? (value as Keyed<unknown>[]) : [{ value }];
    const spelt = entries.map(wordOf);
    if (value === true) words.push(flag);
    else if (spelt.every((word) => word !== undefined))
      words.push(...spelt.flatMap((word) => [flag, word]));
    else return [];
  }
  return words;
}
