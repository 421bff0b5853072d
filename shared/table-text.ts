import type { Curve } from "./generated/iozi/v1/job.js";
import { pairName } from "./pairs.js";

function spell(value: number): string {
  return String(Number(value.toPrecision(8)));
}

/** Line breaks in a user's words would end the comment. */
function comment(text: string): string {
  return `# ${text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ")}`;
}

/** What a table of g or S says of its pair, in a mixture. */
export function pairFacts(
  species: readonly string[],
  densities: readonly number[],
  pair: { a: number; b: number },
): Record<string, string> {
  if (species.length === 1) return {};
  const own = [pair.a, pair.b].map((one) => Number(densities[one].toPrecision(15)));
  return { pair: pairName(species, pair), densities: own.join(" ") };
}

/**
 * A table as iozi writes it: `# key = value` facts, a comment that names the columns, the rows,
 * and last a `# block = ...` comment for each independent average of the second column.
 * `further` holds columns that follow those of the curve, by name.
 * Readers use the facts `density`, `particles`, `dimension` and `normalization`, and `pairFacts`.
 */
export function tableText(
  columns: readonly string[],
  curve: Curve,
  facts: Readonly<Record<string, string | number>> = {},
  further: Readonly<Record<string, readonly number[]>> = {},
): string {
  const own = curve.error.length > 0 ? [curve.x, curve.y, curve.error] : [curve.x, curve.y];
  const all = [...own, ...Object.values(further)];
  const rows = curve.x.map((_, i) => all.map((column) => spell(column[i])).join(" "));
  return [
    ...Object.entries(facts).map(([key, value]) => comment(`${key} = ${value}`)),
    comment([...columns.slice(0, own.length), ...Object.keys(further)].join(" ")),
    ...rows,
    ...curve.blocks.map(({ values }) => comment(`block = ${values.map(spell).join(" ")}`)),
    "",
  ].join("\n");
}

/** The columns of a table that `tableText` wrote. */
export function columnsIn(text: string): number[][] {
  const rows = text
    .split("\n")
    .filter((line) => /^[^#\s]/.test(line))
    .map((line) => line.trim().split(" ").map(Number));
  return (rows[0] ?? []).map((_, column) => rows.map((row) => row[column]));
}
