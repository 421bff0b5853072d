// What follows from a topology: the names of its terms, its excluded pairs, and its particles in a box.
import {
  BondedKind,
  type BondedType,
  type MoleculeKind,
  type Topology,
} from "./generated/iozi/v1/topology.js";

/** The word for each kind of term, and the beads that one joins. */
export const BONDED_KINDS = [
  { kind: BondedKind.BOND, word: "bond", beads: 2 },
  { kind: BondedKind.ANGLE, word: "angle", beads: 3 },
  { kind: BondedKind.DIHEDRAL, word: "dihedral", beads: 4 },
] as const;

export function kindOf({ kind }: BondedType): (typeof BONDED_KINDS)[number] {
  return BONDED_KINDS[kind - BondedKind.BOND];
}

/** Such as `bond.1`: the name of a type in options, results and files. */
export function bondedName(type: BondedType): string {
  return `${kindOf(type).word}.${type.name}`;
}

/** For each bead, those that a bond joins to it. */
export function bondedNeighbours({ species, terms }: MoleculeKind): number[][] {
  const neighbours = species.map((): number[] => []);
  for (const { beads } of terms) {
    if (beads.length !== 2) continue;
    neighbours[beads[0]].push(beads[1]);
    neighbours[beads[1]].push(beads[0]);
  }
  return neighbours;
}

/** For each bead, the others within so many bonds of it, in rising order. */
export function excludedBeads(kind: MoleculeKind, bonds: number): number[][] {
  const neighbours = bondedNeighbours(kind);
  return neighbours.map((_, bead) => {
    const depths = new Map([[bead, 0]]);
    for (const [reached, depth] of depths) {
      if (depth === bonds) break;
      for (const next of neighbours[reached]) if (!depths.has(next)) depths.set(next, depth + 1);
    }
    return [...depths.keys()].slice(1).sort((a, b) => a - b);
  });
}

/** How much of each species there is in so much of each kind of molecule: counts, or densities. */
export function ofSpecies({ kinds }: Topology, amounts: readonly number[]): number[] {
  const totals: number[] = [];
  kinds.forEach(({ species }, kind) =>
    species.forEach((a) => (totals[a] = (totals[a] ?? 0) + amounts[kind])),
  );
  return Array.from(totals, (total = 0) => total);
}

/** How many terms of each bonded type there are in so many molecules of each kind. */
export function termCounts({ kinds, types }: Topology, counts: readonly number[]): number[] {
  const totals = types.map(() => 0);
  kinds.forEach(({ terms }, kind) => terms.forEach(({ type }) => (totals[type] += counts[kind])));
  return totals;
}

export interface Molecule {
  kind: number;
  /** Of each bead. */
  particles: number[];
}

/** A system stores its particles species by species, and within a species by kind, molecule and bead. */
export function moleculesOf(topology: Topology, counts: readonly number[]): Molecule[] {
  let total = 0;
  const next = ofSpecies(topology, counts).map((count) => (total += count) - count);
  return topology.kinds.flatMap(({ species }, kind) =>
    Array.from({ length: counts[kind] }, () => ({
      kind,
      particles: species.map((a) => next[a]++),
    })),
  );
}
