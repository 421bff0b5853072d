// From the atoms and terms of a topology file to its kinds of molecule.
import { type Place, refusal } from "../../shared/errors.js";
import { BONDED_KINDS } from "../../shared/molecules.js";
import type { Sketch, SketchTerm } from "../options/molecule-values.js";
import { moleculesOf } from "../trajectories/bonds.js";
import type { Frame } from "../trajectories/frame.js";
import { canonicalOrder, spelling } from "./canonical-order.js";
import { checkKindCount, checkSize, eitherWay } from "./sketch.js";
import type { Structure } from "./structure.js";

/** A kind of molecule, and for each such molecule the atom that is each of its beads. */
export interface FoundKind {
  sketch: Sketch;
  members: number[][];
}

interface Joined {
  atoms: number[];
  /** By their beads: force fields write one dihedral as a sum of several. */
  terms: Map<string, SketchTerm>;
}

/** What the bonds join, in the order of the first atoms. */
function joinedIn(count: number, { terms }: Structure, place: Place): Joined[] {
  const roots = moleculesOf(count, terms[0].atoms).molecules!;
  const molecules = new Map<number, Joined>();
  const beadOf = roots.map((root, atom) => {
    if (!molecules.has(root)) molecules.set(root, { atoms: [], terms: new Map() });
    return molecules.get(root)!.atoms.push(atom) - 1;
  });
  BONDED_KINDS.forEach(({ word, beads: span }, kind) => {
    const { atoms, types, parameters } = terms[kind];
    for (let i = 0; i * span < atoms.length; i++) {
      const own = atoms.slice(i * span, (i + 1) * span);
      const fault =
        new Set(own).size < span
          ? "names an atom twice"
          : own.some((atom) => roots[atom] !== roots[own[0]]) && "has atoms that no bonds join";
      if (fault) {
        const problem = `${word} ${i + 1} (atoms ${own.map((atom) => atom + 1).join(", ")}) ${fault}`;
        throw refusal(problem, "Mend the file.", place);
      }
      const beads = own.map((atom) => beadOf[atom]);
      const key = eitherWay(beads, (a, b) => a - b).join();
      const known = molecules.get(roots[own[0]])!.terms;
      const earlier = known.get(key);
      if (!earlier) known.set(key, { beads, type: types.at(i), parameters: parameters.at(i) });
      else if (earlier.parameters !== undefined) earlier.parameters += `, ${parameters[i]}`;
    }
  });
  return [...molecules.values()];
}

/** `speciesOf` gives null for a type that is left out, which only whole molecules can be. */
export function findKinds(
  { positions, types, masses, moleculeNames }: Frame,
  structure: Structure,
  speciesOf: (type: string) => string | null,
  place: Place,
): FoundKind[] {
  const kinds = new Map<string, FoundKind & { order: number[] }>();
  /** For each way in which the file lists a molecule: its kind, and where it has that kind's beads. */
  const listings = new Map<string, { kind: FoundKind; beads: number[] }>();
  for (const { atoms, terms } of joinedIn(positions.length / 3, structure, place)) {
    const species = atoms.flatMap((atom) => speciesOf(types?.[atom] ?? "A") ?? []);
    if (species.length === 0) continue;
    const which = `the molecule of atom ${atoms[0] + 1}`;
    if (species.length < atoms.length) {
      const remedy = "Keep all of its types, or choose its beads with a mapping.";
      throw refusal(`--types keeps only a part of ${which}`, remedy, place);
    }
    checkSize(which, atoms.length, terms.size, place);
    const sketch: Sketch = {
      name: moleculeNames?.[atoms[0]] ?? (atoms.length === 1 ? species[0] : "molecule"),
      beads: species,
      terms: [...terms.values()],
      masses: masses && atoms.map((atom) => masses[atom]),
    };
    const listing = spelling(sketch, [...atoms.keys()]);
    if (!listings.has(listing)) {
      const order = canonicalOrder(sketch);
      const key = spelling(sketch, order);
      if (!kinds.has(key)) kinds.set(key, { sketch, members: [], order });
      checkKindCount(kinds.size, place);
      const kind = kinds.get(key)!;
      listings.set(listing, { kind, beads: atoms.map((_, i) => order[kind.order.indexOf(i)]) });
    }
    const { kind, beads } = listings.get(listing)!;
    kind.members.push(beads.map((bead) => atoms[bead]));
  }
  return [...kinds.values()];
}
