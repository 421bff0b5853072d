import { Normalization } from "../../shared/generated/iozi/v1/job.js";
import { parseNumber } from "../text/number-spelling.js";
import { INFINITE_PARTICLES } from "../options/option-values.js";
import type { Line } from "../text/sheet.js";

/** What the comments of a table that iozi wrote say about it. */
export interface Facts {
  /** Of all species, as is the number of particles. */
  density?: number;
  /** In a mixture, the name of its pair and the densities of these two species. */
  pair?: string;
  densities?: number[];
  particles?: number;
  dimension?: number;
  normalization?: Normalization;
  blocks?: number[][];
}

/** The words of a comment, also after a spreadsheet has put them in cells. */
function wordsOf(text: string): string[] {
  const commasPart = text.includes(".") || !/[\s;]/.test(text);
  return text.split(commasPart ? /[\s,;"]+/ : /[\s;"]+/).filter((word) => /[^,]/.test(word));
}

export function factsOf(comments: readonly Line[]): Facts {
  const stated = new Map<string, string[][]>();
  for (const { text } of comments) {
    if (
      !/^[\s,;"]*(?:density|densities|particles|dimension|normalization|pair|block)\b/i.test(text)
    )
      continue;
    const [word, equals, ...values] = wordsOf(text);
    if (equals !== "=") continue;
    const key = word.toLowerCase();
    if (!stated.has(key)) stated.set(key, []);
    stated.get(key)?.push(values.map((value) => value.replace(/,{1,99}$/, "")));
  }
  const parse = (word: string): number => parseNumber(word, word.includes(",") ? "," : ".");
  const number = (key: string): number | undefined => {
    const words = stated.get(key)?.[0];
    const value = words?.length === 1 ? parse(words[0]) : NaN;
    return value > 0 && Number.isFinite(value) ? value : undefined;
  };
  const densities = stated.get("densities")?.[0].map(parse);
  const dimension = number("dimension");
  const normalization = new Map([
    ["n^2", Normalization.N_SQUARED],
    ["n(n-1)", Normalization.N_MINUS_ONE],
  ]).get(stated.get("normalization")?.[0].join("").toLowerCase() ?? "");
  const blocks = stated.get("block")?.map((words) => words.map(parse));
  // Without these two, "density = 0.997" is somebody's remark, in who knows what unit.
  if (dimension === undefined || normalization === undefined) return { normalization, blocks };
  return {
    dimension,
    normalization,
    density: number("density"),
    pair: stated.get("pair")?.[0][0],
    densities:
      densities?.length === 2 && densities.every((n) => n > 0 && n < Infinity)
        ? densities
        : undefined,
    particles: number("particles") ?? INFINITE_PARTICLES,
    blocks,
  };
}
