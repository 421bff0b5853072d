import { existsSync } from "node:fs";
import { LIMITS } from "../../shared/limits.js";
import { quoted } from "../../shared/message-text.js";
import { pairIndex, pairName, pairsOf } from "../../shared/pairs.js";
import { INPUT_LIMITS } from "../input-limits.js";
import type { Keyed } from "../options/option-values.js";
import type { Findings } from "../trajectories/findings.js";
import { refusal } from "../../shared/errors.js";

export const LONE_SPECIES = "A";
/** Two names of this length and a stem make a short file name. */
const LONGEST_NAME = 24;
/** A name may end in its charge, as Na+ and Cl- do. */
const STEM = String.raw`[\p{L}\p{N}_+]{1,64}`;
const NAME = new RegExp(`^${STEM}-*$`, "u");
/** No name begins with a dash, so the last of the first dashes parts the two: Cl--Na+. */
const PAIR = String.raw`(${STEM}\p{Pd}{0,8}) ?\p{Pd} ?(${STEM}\p{Pd}{0,8})`;
const PAIR_NAME = new RegExp(`^${PAIR}$`, "u");
const BONDED = String.raw`(?:bond|angle|dihedral)(?:\.[^=]+?)?`;
const BONDED_NAME = new RegExp(`^${BONDED}$`, "u");
const PAIR_KEY = new RegExp(`^(?<key>${PAIR}|${BONDED}) ?= ?(?<value>.+)$`, "su");

/** Whether a key is such as `bond.1`, and so no pair. */
export const namesBondedType = ({ key = "" }: Keyed<unknown>): boolean => BONDED_NAME.test(key);

/** The two species in the name of a pair, if it is one. */
export function speciesInPair(pair: string): string[] | undefined {
  return PAIR_NAME.exec(pair.trim().replace(/\s+/g, " "))
    ?.slice(1)
    .map((name) => name.replace(/\p{Pd}/gu, "-"));
}

/** Species name files, and some file systems ignore letter case. */
export function checkSpecies(species: readonly string[]): void {
  if (species.length === 0 || species.length > LIMITS.species) {
    throw refusal(`there are ${species.length} species`, `Give 1 to ${LIMITS.species}.`);
  }
  species.forEach((name, i) => {
    if (name.length > INPUT_LIMITS.speciesName || !NAME.test(name)) {
      const remedy = `Use at most ${INPUT_LIMITS.speciesName} letters, digits, _ and +, with - only at the end.`;
      throw refusal(`${quoted(name)} cannot be the name of a species`, remedy);
    }
    if (indexOfSpecies(species, name) !== i) {
      throw refusal(
        `the species ${name} is given twice`,
        "Give each one density, and a name that differs by more than case.",
      );
    }
  });
}

/** A name is part of a file name, and of a pair's name, so it has a sign only at its end, as Cl- has. */
export function speciesNames(labels: string[], findings: Findings): string[] {
  const taken = new Set<string>();
  const charges = new Map<string, string>();
  return labels.map((label) => {
    const words = label.normalize("NFKC").match(/[\p{L}\p{N}_]+/gu) ?? ["X"];
    const charge = /[+-]{1,3}$/.exec(label.normalize("NFKC").replaceAll("−", "-"))?.[0] ?? "";
    const stem = [...words.join("_")].slice(0, LONGEST_NAME - charge.length).join("");
    let name = stem + charge;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}_${copy}${charge}`;
    // NA and Na+ may be one species, and Fe+ and Fe++ are two.
    const earlier = charges.get(stem.toLowerCase());
    charges.set(stem.toLowerCase(), charge);
    if (name !== stem + charge || (earlier !== undefined && !(earlier && charge))) {
      findings.add(
        "similar-types",
        `Type ${JSON.stringify(label)} is spelt much like another, and is measured apart as ${name}.`,
      );
    }
    taken.add(name.toLowerCase());
    return name;
  });
}

/** A charge may be left off where no other species has that stem, as release 0.1.0 measured them. */
function indexOfSpecies(species: readonly string[], name: string): number {
  const [known, wanted] = [species.map((one) => one.toLowerCase()), name.trim().toLowerCase()];
  if (known.includes(wanted)) return known.indexOf(wanted);
  const stems = known.map((one) => one.replace(/[+-]+$/, ""));
  return stems.indexOf(wanted) === stems.lastIndexOf(wanted) ? stems.indexOf(wanted) : -1;
}

/** Takes `PAIR=` or `bond.TYPE=` off a path, unless the whole is the name of a file, as rdf-T=1.dat may be. */
export function splitPairKey<T>(
  entry: Keyed<T | string>,
  exists: (path: string) => boolean = existsSync,
): Keyed<T | string> {
  if (entry.key !== undefined || typeof entry.value !== "string") return entry;
  const parts = PAIR_KEY.exec(entry.value)?.groups;
  return parts && !exists(entry.value) ? { key: parts.key, value: parts.value } : entry;
}

/** The densities name the species. With one bare density, `pairs` may name the only one. */
export function speciesOf(
  densities: readonly Keyed<unknown>[],
  pairs: readonly string[],
): string[] {
  const named = densities.flatMap(({ key }) => key ?? []);
  const inPairs = [...new Set(pairs.flatMap((pair) => speciesInPair(pair) ?? []))];
  const mixture = densities.length > 1 || (inPairs.length > 1 && named.length === 0);
  if (mixture && named.length < densities.length) {
    const example = (inPairs.length > 1 ? inPairs : ["A", "B"])
      .slice(0, LIMITS.species)
      .map((name) => `--density ${name}=N`);
    throw refusal(
      "a mixture needs a density for each species, by name",
      `Give ${example.join(" ")}${inPairs.length > 1 ? "" : ", or one --density for one species"}.`,
    );
  }
  const species = named.length > 0 ? named : [inPairs[0] ?? LONE_SPECIES];
  checkSpecies(species);
  return species;
}

/** One density for each of `species`, in their order. */
export function densitiesOf<T>(
  given: readonly Keyed<T>[],
  species: readonly string[],
  where = "",
): T[] {
  if (species.length === 1 && given.length === 1 && given[0].key === undefined)
    return [given[0].value];
  const indices = given.map(({ key }) => indexOfSpecies(species, key ?? ""));
  if (given.length !== species.length || species.some((_, a) => !indices.includes(a))) {
    throw refusal(
      `the densities${where} are not those of ${species.join(", ")}`,
      "Give every state one density for each species.",
    );
  }
  return species.map((_, a) => given[indices.indexOf(a)].value);
}

/** One place for each species, filled at most once. `what` names the list in messages. */
export function bySpecies<T>(
  entries: readonly Keyed<T>[],
  species: readonly string[],
  what: string,
): (T | undefined)[] {
  const values: (T | undefined)[] = species.map(() => undefined);
  const remedy = `Name each species once. Those that have a density are ${species.join(", ")}.`;
  for (const { key = species.length === 1 ? species[0] : undefined, value } of entries) {
    if (key === undefined) throw refusal(`${what} does not say which species it is for`, remedy);
    const a = indexOfSpecies(species, key);
    if (a < 0) throw refusal(`${what} names the unknown species ${quoted(key)}`, remedy);
    if (values[a] !== undefined) throw refusal(`${what} names ${species[a]} twice`, remedy);
    values[a] = value;
  }
  return values;
}

export function pairNamesOf(species: readonly string[]): string[] {
  return pairsOf(species.length).map((pair) => pairName(species, pair));
}

/** The index of a pair such as A-B, which B-A names too. */
export function findPair(
  name: string | undefined,
  species: readonly string[],
  flag: string,
): number {
  const all = pairNamesOf(species).join(", ");
  if (name === undefined) {
    if (species.length === 1) return 0;
    throw refusal(
      `${flag} does not say which pair it is for`,
      `Write ${flag} PAIR=... for each of ${all}.`,
    );
  }
  const names = speciesInPair(name);
  if (names === undefined)
    throw refusal(`${quoted(name)} in ${flag} is not a pair`, `The pairs are ${all}.`);
  const [a, b] = names.map((one) => {
    const index = indexOfSpecies(species, one);
    if (index >= 0) return index;
    throw refusal(
      `${flag} names the unknown species ${quoted(one)}`,
      `The species that have a density are ${species.join(", ")}: correct the name, or give it a --density.`,
    );
  });
  return pairIndex(a, b, species.length);
}

/** One place for each pair, filled at most once. */
export function byPair<T>(
  entries: readonly Keyed<T>[],
  species: readonly string[],
  flag: string,
): (T | undefined)[] {
  const names = pairNamesOf(species);
  const values: (T | undefined)[] = names.map(() => undefined);
  for (const { key, value } of entries) {
    const pair = findPair(key, species, flag);
    if (values[pair] !== undefined) {
      throw refusal(
        `the pair ${names[pair]} is given twice in ${flag}`,
        "Give each pair once; B-A is the same pair as A-B.",
      );
    }
    values[pair] = value;
  }
  return values;
}
