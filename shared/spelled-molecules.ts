// A topology in the words of a job file, for a result.json whose folder can be inverted.
import type { Topology } from "./generated/iozi/v1/topology.js";
import { BONDED_KINDS } from "./molecules.js";

/** The terms of each type, such as "1-2, 2-3". */
type Terms = Record<string, string>;

export interface SpelledMolecule {
  name: string;
  /** In the box. */
  count: number;
  beads: string[];
  masses?: number[];
  bonds: Terms;
  angles: Terms;
  dihedrals: Terms;
}

/** A list, since an object would reorder names such as "1". */
export function spelledMolecules(
  species: readonly string[],
  { kinds, types }: Topology,
  counts: readonly number[],
): SpelledMolecule[] {
  return kinds.map(({ name, species: ofBeads, terms, masses }, i) => {
    const [bonds, angles, dihedrals] = BONDED_KINDS.map(({ kind }) => {
      const ofTypes = types.flatMap((one, type) => {
        const own = terms.filter((term) => term.type === type && one.kind === kind);
        const spelt = own.map(({ beads }) => beads.map((bead) => bead + 1).join("-"));
        return own.length > 0 ? [[one.name, spelt.join(", ")] as const] : [];
      });
      return Object.fromEntries(ofTypes);
    });
    const beads = ofBeads.map((a) => species[a]);
    return {
      name,
      count: counts[i],
      beads,
      ...(masses.length > 0 && { masses }),
      bonds,
      angles,
      dihedrals,
    };
  });
}
