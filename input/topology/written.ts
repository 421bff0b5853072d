// Molecules as a job file writes them, and as a measurement leaves them in its result.json.
import { IoziError, refusal } from "../../shared/errors.js";
import { LIMITS } from "../../shared/limits.js";
import { printable, quoted } from "../../shared/message-text.js";
import { BONDED_KINDS } from "../../shared/molecules.js";
import type { SketchTerm, Written } from "../options/molecule-values.js";
import { folded, isMapping } from "../options/option-values.js";
import { suggestion } from "../options/suggest.js";
import { parseNumber } from "../text/number-spelling.js";
import { checkKindCount, checkSize, eitherWay } from "./sketch.js";

/** Of one molecule that a mapping reads. */
const MOST_ATOMS = 100_000;
const COMMON_KEYS = ["beads", "bonds", "angles", "dihedrals"];
const KEYS = {
  topology: [...COMMON_KEYS, "masses", "count", "density"],
  mapping: [...COMMON_KEYS, "atoms"],
};

const isWord = (value: unknown): value is string | number =>
  typeof value === "string" || typeof value === "number";

/** A list, or words with commas or spaces between. */
function itemsOf(value: unknown, between = /[\s,]+/): unknown[] {
  return isWord(value) ? String(value).trim().split(between) : [value ?? []].flat();
}

function positive(value: unknown, what: string): number {
  const number = isWord(value) ? parseNumber(String(value).trim()) : NaN;
  if (number > 0 && number < Infinity) return number;
  throw refusal(`${what} is ${quoted(String(value))}`, "Give a number above 0.");
}

function termOf(item: unknown, kind: number, count: number): number[] {
  const { word, beads: span } = BONDED_KINDS[kind];
  const words = itemsOf(item, /[\s\p{Pd}]+/u);
  const beads = words.map((one) => Number(one) - 1);
  const inRange = beads.every((bead) => Number.isInteger(bead) && bead >= 0 && bead < count);
  if (inRange && beads.length === span && new Set(beads).size === span) return beads;
  const example = [1, 2, 3, 4].slice(0, span).join("-");
  throw refusal(
    `${quoted(words.join("-"))} is no ${word}`,
    `Give ${span} different beads by their numbers from 1 to ${count}, as in ${example}.`,
  );
}

/** A list of terms, or a list under the name of each type. */
function listedTerms(value: unknown, kind: number, count: number): SketchTerm[] {
  if (kind === 0 && value === "chain")
    return Array.from({ length: count - 1 }, (_, i) => ({ beads: [i, i + 1] }));
  const lists = isMapping(value) ? Object.entries(value) : [[undefined, value] as const];
  const seen = new Set<string>();
  return lists.flatMap(([type, list]) =>
    itemsOf(list === "none" ? [] : list, /\s*,\s*/).map((item) => {
      const beads = termOf(item, kind, count);
      const key = eitherWay(beads, (a, b) => a - b)
        .map((bead) => bead + 1)
        .join("-");
      if (seen.has(key))
        throw refusal(`the ${BONDED_KINDS[kind].word} ${key} is given twice`, "Keep one.");
      seen.add(key);
      return { beads, type };
    }),
  );
}

/** Every path of `span` beads along the bonds, once. It stops when it has passed the limit. */
function pathsOf(neighbours: number[][], span: number): SketchTerm[] {
  const paths: SketchTerm[] = [];
  const extend = (beads: number[]): void => {
    const last = beads[beads.length - 1];
    if (beads.length === span && beads[0] < last) paths.push({ beads });
    if (beads.length === span || paths.length > LIMITS.bondedTerms) return;
    for (const next of neighbours[last]) if (!beads.includes(next)) extend([...beads, next]);
  };
  for (const bead of neighbours.keys()) extend([bead]);
  return paths;
}

function termsOf(given: Record<string, unknown>, count: number): SketchTerm[] {
  const bonds = listedTerms(given.bonds, 0, count);
  const neighbours = Array.from({ length: count }, (_, bead) =>
    bonds.flatMap(({ beads }) => (beads.includes(bead) ? beads[0] + beads[1] - bead : [])),
  );
  const reached = new Set([0]);
  for (const bead of reached) for (const next of neighbours[bead]) reached.add(next);
  const loose = neighbours.findIndex((_, bead) => !reached.has(bead));
  if (loose >= 0) {
    const remedy = "List the bonds, as in bonds: [1-2, 2-3], or write bonds: chain.";
    throw refusal(`no bonds lead from bead 1 to bead ${loose + 1}`, remedy);
  }
  const others = [given.angles, given.dihedrals].flatMap((value, i) =>
    value === undefined ? pathsOf(neighbours, i + 3) : listedTerms(value, i + 1, count),
  );
  checkSize("it", count, bonds.length + others.length);
  return [...bonds, ...others];
}

/** Numbers from 1, ranges of them, and names. */
function atomsOf(group: unknown): (number | string)[] {
  const atoms: (number | string)[] = [];
  for (const word of itemsOf(group).map(String)) {
    const [, first, last = first] = /^(\d+)(?:[\p{Pd}:](\d+))?$/u.exec(word) ?? [];
    if (first === undefined) atoms.push(word);
    else if (+first < 1 || +last < +first || atoms.length + +last > MOST_ATOMS + +first) {
      const remedy = `Count the atoms of one molecule from 1, as in 1-4, up to ${MOST_ATOMS}.`;
      throw refusal(`${quoted(word)} is no range of atoms`, remedy);
    } else for (let atom = +first; atom <= +last; atom++) atoms.push(atom);
  }
  if (atoms.length > 0 && !atoms.includes("")) return atoms;
  throw refusal("a bead has no atoms", "Give their numbers or names.");
}

function forEachBead(items: unknown[], beads: number, key: string, example: string): unknown[] {
  if (items.length === beads) return items;
  const problem = `there are ${beads} beads, but ${key} lists ${items.length}`;
  throw refusal(problem, `Give one item for each bead, as in ${key}: ${example}.`);
}

function moleculeOf(name: string, value: unknown, use: keyof typeof KEYS): Written {
  const keys = KEYS[use];
  const given: Record<string, unknown> = {};
  for (const [key, item] of Object.entries(isMapping(value) ? value : {})) {
    if (keys.includes(folded(key))) given[folded(key)] = item ?? undefined;
    else {
      const remedy = `${suggestion(key, keys)}The keys are ${keys.join(", ")}.`;
      throw refusal(`there is no key ${quoted(key)}`, remedy);
    }
  }
  const beads = itemsOf(given.beads);
  if (beads.length === 0 || !beads.every(isWord))
    throw refusal("the beads are missing", "List their types, as in beads: [A, B, A].");
  checkSize("it", beads.length, 0);
  const molecule: Written = { name, beads: beads.map(String), terms: termsOf(given, beads.length) };
  if (use === "mapping") {
    const groups = itemsOf(given.atoms, /\s*,\s*/);
    molecule.atoms = forEachBead(groups, beads.length, "atoms", "[1-4, C3 H5 H6]").map(atomsOf);
  }
  if (given.masses !== undefined) {
    const masses = forEachBead(itemsOf(given.masses), beads.length, "masses", "[15, 14]");
    molecule.masses = masses.map((mass) => positive(mass, "a mass"));
  }
  if (given.density !== undefined) molecule.density = positive(given.density, "the density");
  if (given.count !== undefined) molecule.count = positive(given.count, "the count");
  if (!Number.isSafeInteger(molecule.count ?? 1))
    throw refusal(`the count is ${molecule.count}`, "Give a whole number.");
  return molecule;
}

/** The keys of each molecule under its name; or a list of molecules, each with the key `name`. */
export function writtenMolecules(value: unknown, use: keyof typeof KEYS): Written[] {
  const entries = Array.isArray(value)
    ? value.map((item: unknown) => {
        const { name, ...rest } = isMapping(item) ? item : {};
        return [String(name), isWord(name) && rest] as const;
      })
    : Object.entries(isMapping(value) ? value : {});
  if (entries.length === 0 || !entries.every(([, one]) => isMapping(one))) {
    const example = `beads: [A, B, A], bonds: [1-2, 2-3], ${use === "mapping" ? "atoms: [1-7, 8-13, 14-20]" : "count: 1000"}`;
    const remedy = `Put each under its name, as in hexane: { ${example} }.`;
    throw refusal("these are no molecules", remedy);
  }
  checkKindCount(entries.length);
  const molecules = entries.map(([name, one]) => {
    try {
      return moleculeOf(name, one, use);
    } catch (error) {
      if (!(error instanceof IoziError)) throw error;
      throw refusal(`in ${printable(name)}, ${error.problem}`, error.remedy ?? "");
    }
  });
  if (use === "mapping" || molecules.some(({ terms }) => terms.length > 0)) return molecules;
  throw refusal("no molecule has a bond", "Leave it out: free beads need only their --density.");
}
