// Molecules whose beads and terms still go by name, and the numbered topology that they make.
import { type Place, refusal } from "../../shared/errors.js";
import type { BondedType, Topology } from "../../shared/generated/iozi/v1/topology.js";
import { LIMITS } from "../../shared/limits.js";
import { printable, quoted } from "../../shared/message-text.js";
import { BONDED_KINDS, bondedName } from "../../shared/molecules.js";
import type { Sketch, SketchTerm } from "../options/molecule-values.js";

/** As in most force fields, and in VOTCA. */
export const EXCLUDED_BONDS = 3;
/** Enough for the names of four species. */
export const LONGEST_TYPE_NAME = 140;

/** A topology, and the names of the species that it numbers. */
export interface Model {
  species: string[];
  topology: Topology;
}

export const inTwoDimensions = (): Error =>
  refusal(
    "iozi has molecules only in three dimensions",
    "In two, measure their centres with --molecules, or leave the bonds out.",
  );

/** 2 comes before 10. */
export const byName = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });

/** A term is the same in either direction. */
export function eitherWay<T>(items: readonly T[], compare: (a: T, b: T) => number): readonly T[] {
  const reversed = items.toReversed();
  const order = items.map((item, i) => compare(item, reversed[i])).find(Boolean) ?? 0;
  return order > 0 ? reversed : items;
}

export function checkSize(name: string, beads: number, terms: number, place?: Place): void {
  if (beads > LIMITS.beads) {
    throw refusal(
      `${name} has ${beads} beads, and the limit is ${LIMITS.beads}`,
      "Use shorter molecules, or join atoms into fewer beads with a mapping.",
      place,
    );
  }
  if (terms <= LIMITS.bondedTerms) return;
  const problem = `${name} has more than ${LIMITS.bondedTerms} bonds, angles and dihedrals`;
  throw refusal(problem, "List fewer angles and dihedrals.", place);
}

export function checkKindCount(count: number, place?: Place): void {
  if (count <= LIMITS.moleculeKinds) return;
  throw refusal(
    `there are more than ${LIMITS.moleculeKinds} kinds of molecule`,
    "Molecules are of one kind if their beads and terms match. Simulate fewer lengths and sequences.",
    place,
  );
}

/** Names each term without a type after its beads, as A-B; or A-B_1 and A-B_2 if their parameters differ. */
function typeNamer(sketches: readonly Sketch[]): (term: SketchTerm, of: Sketch) => string {
  const stemOf = ({ beads }: SketchTerm, of: Sketch): string =>
    eitherWay(
      beads.map((bead) => of.beads[bead]),
      byName,
    ).join("-");
  const variants = new Map<string, Set<string | undefined>>();
  for (const sketch of sketches) {
    for (const term of sketch.terms.filter(({ type }) => type === undefined)) {
      const stem = stemOf(term, sketch);
      variants.set(stem, (variants.get(stem) ?? new Set()).add(term.parameters));
    }
  }
  return (term, of) => {
    if (term.type !== undefined) return term.type;
    const stem = stemOf(term, of);
    const all = [...variants.get(stem)!];
    return all.length > 1 ? `${stem}_${all.indexOf(term.parameters) + 1}` : stem;
  };
}

function checkCounts(species: string[], types: BondedType[], place?: Place): void {
  const listed = (names: string[]): string => printable(names.join(", "), 200);
  if (species.length > LIMITS.species) {
    throw refusal(
      `the beads have ${species.length} types, and the limit is ${LIMITS.species}: ${listed(species)}`,
      "Merge types with --types, or join atoms into beads with a mapping.",
      place,
    );
  }
  if (types.length > LIMITS.bondedTypes) {
    throw refusal(
      `the bonds, angles and dihedrals have ${types.length} types, and the limit is ${LIMITS.bondedTypes}: ${listed(types.map(bondedName))}`,
      "Give like terms one type, or list fewer angles and dihedrals.",
      place,
    );
  }
  const long = types.find(({ name }) => name.length > LONGEST_TYPE_NAME);
  if (long === undefined) return;
  const remedy = `Use at most ${LONGEST_TYPE_NAME} characters.`;
  throw refusal(`${quoted(long.name)} is too long for the name of a type`, remedy, place);
}

function distinctNames(sketches: readonly Sketch[]): string[] {
  const taken = new Set<string>();
  return sketches.map(({ name }) => {
    const stem = printable(name);
    let distinct = stem;
    for (let copy = 2; taken.has(distinct.toLowerCase()); copy++) distinct = `${stem}_${copy}`;
    taken.add(distinct.toLowerCase());
    return distinct;
  });
}

/** Species and types are put in the order of their names, so a model that is written out reads back the same. */
export function modelOf(
  sketches: readonly Sketch[],
  excludedBonds = EXCLUDED_BONDS,
  place?: Place,
): Model {
  checkKindCount(sketches.length, place);
  const species = [...new Set(sketches.flatMap(({ beads }) => beads))].sort(byName);
  const nameOf = typeNamer(sketches);
  const types = BONDED_KINDS.flatMap(({ kind, beads: span }) => {
    const names = sketches.flatMap((sketch) =>
      sketch.terms.filter(({ beads }) => beads.length === span).map((term) => nameOf(term, sketch)),
    );
    return [...new Set(names)].sort(byName).map((name) => ({ kind, name }));
  });
  checkCounts(species, types, place);
  const names = distinctNames(sketches);
  const kinds = sketches.map((sketch, i) => {
    const terms = sketch.terms.map((term) => {
      const [{ kind }, name] = [BONDED_KINDS[term.beads.length - 2], nameOf(term, sketch)];
      const type = types.findIndex((one) => one.kind === kind && one.name === name);
      return { type, beads: term.beads };
    });
    return {
      name: names[i],
      species: sketch.beads.map((bead) => species.indexOf(bead)),
      terms: terms.sort((a, b) => a.type - b.type),
      masses: sketch.masses ?? [],
    };
  });
  return { species, topology: { kinds, types, excludedBonds } };
}
