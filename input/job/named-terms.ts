// The words NAME:k=v,k==v+NAME:..., for a potential or for a form to fit.
import { existsSync } from "node:fs";
import { NAMED_BONDED } from "../../physics/bonded/named.js";
import { NAMED_POTENTIALS, namedPotential, summed } from "../../physics/potential/named.js";
import { refusal } from "../../shared/errors.js";
import type { FormTerm, Potential } from "../../shared/generated/iozi/v1/job.js";
import type { BondedType } from "../../shared/generated/iozi/v1/topology.js";
import { namedBonded } from "../checks/check-molecules.js";
import { printable, quoted } from "../../shared/message-text.js";
import { folded, type Keyed } from "../options/option-values.js";
import { suggestion } from "../options/suggest.js";
import { parseNumber } from "../text/number-spelling.js";
import { findPair, pairNamesOf, splitPairKey } from "./species.js";

const NAMES = Object.keys(NAMED_POTENTIALS);
const TERM = /^([a-z][a-z_ -]{1,64})(?::(.*))?$/is;
/** The plus of 1e+3 comes before a digit. */
const PLUS = /\+ *(?=[a-z])/i;

const nameFor = (typed = ""): string | undefined =>
  NAMES.find((known) => folded(known) === folded(typed).replace("lennardjones", "lj"));

/** `example` shows how to write them. */
export function parametersOf(list: string, example: string): Omit<FormTerm, "name"> {
  const parameters = new Map<string, number>();
  const fixed = [];
  for (const item of list.split(/[,;](?!\d)/).filter((text) => text.trim() !== "")) {
    const [typed, text = "", ...more] = item.split(/==?/).map((part) => part.trim());
    const name = printable(typed.toLowerCase());
    const value = parseNumber(text, text.includes(",") ? "," : ".");
    if (Number.isNaN(value) || more.length > 0 || parameters.has(name)) {
      const remedy = `Give each parameter once, as in ${example}.`;
      throw refusal(`${quoted(item)} does not set a parameter`, remedy);
    }
    parameters.set(name, value);
    if (item.includes("==")) fixed.push(name);
  }
  return { parameters: Object.fromEntries(parameters), fixed };
}

/** `orFile`: a file would have done too. */
function termsOf(words: string, orFile: boolean): FormTerm[] {
  return words.split(PLUS).map((term) => {
    const [, typed = term, list = ""] = TERM.exec(term.trim()) ?? [];
    const name = nameFor(typed);
    if (name) return { name, ...parametersOf(list, "lj:epsilon=0.8,sigma=1") };
    throw refusal(
      `there is no ${orFile ? "file or " : ""}potential named ${quoted(typed)}`,
      `${suggestion(typed, NAMES)}Give ${orFile ? "a file, or " : ""}one of ${NAMES.join(", ")}.`,
    );
  });
}

export const potentialOf = (terms: readonly FormTerm[]): Potential =>
  summed(terms.map(({ name, parameters }) => namedPotential(name, parameters)));

/** The potential that the words stand for; undefined if they are a path. */
export function parseNamed(words: string): Potential | undefined {
  const typed = words.split(PLUS).map((term) => TERM.exec(term.trim())?.[1]);
  const isPath = existsSync(words) || (typed.includes(undefined) && !nameFor(typed[0]));
  return isPath && !typed.every(nameFor)
    ? undefined
    : potentialOf(termsOf(words, typed.length < 2));
}

/** The same for a bond, an angle or a dihedral. */
export function parseNamedBonded(words: string, type: BondedType): Potential | undefined {
  const [, typed, list = ""] = TERM.exec(words.trim()) ?? [];
  const name = typed && folded(typed);
  if (!name || (existsSync(words) && !Object.hasOwn(NAMED_BONDED, name))) return undefined;
  const { parameters } = parametersOf(list, "harmonic:k=100,at=0.95");
  return { form: { $case: "named", value: namedBonded({ name, parameters }, type) } };
}

/** The terms of each pair. A form without a pair is for all that have neither one nor a potential. */
export function readForms(
  entries: readonly Keyed<string>[],
  species: readonly string[],
  potentials: readonly (Potential | undefined)[],
): FormTerm[][] {
  const own: FormTerm[][] = pairNamesOf(species).map(() => []);
  const common: FormTerm[] = [];
  for (const entry of entries) {
    // YAML reads lj: epsilon=1 as a mapping.
    const { key, value } = nameFor(entry.key)
      ? { key: undefined, value: `${entry.key}:${entry.value}` }
      : splitPairKey(entry, () => false);
    const terms = key === undefined ? common : own[findPair(key, species, "--form")];
    terms.push(...termsOf(value, false));
  }
  const both = own.findIndex((terms, pair) => terms.length > 0 && potentials[pair]);
  if (both >= 0) {
    const problem = `the pair ${pairNamesOf(species)[both]} has both a potential and a --form`;
    throw refusal(problem, "Give it one of the two.");
  }
  const isOpen = (pair: number): boolean => own[pair].length === 0 && !potentials[pair];
  if (common.length > 0 && !own.some((_, pair) => isOpen(pair))) {
    const problem = "a --form without a pair is given, but every pair has its own, or a potential";
    throw refusal(problem, "Leave it out, or write --form PAIR=... to add a term to that pair.");
  }
  return own.map((terms, pair) => (isOpen(pair) ? structuredClone(common) : terms));
}
