// The time step that resolves every vibration of a molecule, and what no time step can help.
import { least, min } from "d3-array";
import type { BondedTerm, MoleculeKind } from "../../shared/generated/iozi/v1/topology.js";
import { type BondedTable, DEGREE } from "./bonded-tables.js";
import type { TableSet } from "./format.js";
import { allowedPhase, FURTHEST_REACH } from "./time-step.js";

/** In kT. An angle that is straight at a lower cost than this is so now and then. */
const STRAIGHT = 8;

export interface MolecularStep {
  /** In the unit that those of mass, length and energy make. */
  size: number;
  /** The term that needs it. */
  setBy: string;
}

/** In √(1/kT), for a coordinate of unit mass. Its angular frequency is √|u″|. */
function unitStep({ u, r, word }: BondedTable): number {
  const h = (r[1] - r[0]) * (word === "bond" ? 1 : DEGREE);
  const energies = r.map((x) => u(x));
  const steps = energies.slice(1, -1).map((here, i) => {
    const curvature = Math.abs(energies[i] - 2 * here + energies[i + 2]) / (h * h);
    return here < FURTHEST_REACH ? allowedPhase(here) / Math.sqrt(curvature) : Infinity;
  });
  return min(steps) ?? Infinity;
}

/**
 * A bound on Σ |∂x/∂r|² / m over the beads of a term. An angle turns by 1/l when an end moves, and by
 * 2/l when the middle does. A dihedral turns faster by 1/sin θ, which is taken as √2.
 */
function inverseMass({ beads }: BondedTerm, { masses }: MoleculeKind, length: number): number {
  const squares = [
    [1, 1],
    [1, 4, 1].map((square) => square / length ** 2),
    [2, 8, 8, 2].map((square) => square / length ** 2),
  ][beads.length - 2];
  return beads.reduce((total, bead, i) => total + squares[i] / masses[bead], 0);
}

export function molecularStep(
  kinds: readonly MoleculeKind[],
  tables: readonly BondedTable[],
  { timeStep, scale }: TableSet,
): MolecularStep {
  const unitSteps = tables.map(unitStep);
  const bonds = tables.filter(({ word }) => word === "bond");
  // A bond of no length at rest, as in a Gaussian chain, is as long as kT stretches it.
  const length = min(bonds, ({ r, u, minimum }) => minimum || r.find((x) => u(x) > 1)) ?? 1;
  const lightest = Math.min(...kinds.flatMap(({ masses }) => masses));
  const ofPairs = { size: timeStep * Math.sqrt(lightest), setBy: "the wall of the pairs" };
  // Terms that share a bead vibrate together, up to √2 times as fast as one alone.
  const ofTerms = kinds.flatMap((kind) =>
    kind.terms.map((term) => ({
      size: unitSteps[term.type] / Math.sqrt(2 * inverseMass(term, kind, length)),
      setBy: tables[term.type].stem,
    })),
  );
  const { size, setBy } = least([ofPairs, ...ofTerms], (step) => step.size) ?? ofPairs;
  return { size: size / Math.sqrt(scale.kT), setBy };
}

/** Monte Carlo needs no forces, but that of a dihedral grows without bound as one of its angles straightens. */
export function straightAngleWarnings(
  kinds: readonly MoleculeKind[],
  tables: readonly BondedTable[],
): string[] {
  const key = ([a, b, c]: number[]): string => [Math.min(a, c), b, Math.max(a, c)].join();
  const loose = kinds.flatMap(({ terms }) => {
    const stiff = terms.filter(
      ({ beads, type }) => beads.length === 3 && tables[type].u(180) > STRAIGHT,
    );
    const bent = new Set(stiff.map(({ beads }) => key(beads)));
    return terms
      .filter(({ beads }) => beads.length === 4)
      .filter(({ beads }) => !bent.has(key(beads)) || !bent.has(key(beads.slice(1))))
      .map(({ type }) => tables[type].stem);
  });
  return [...new Set(loose)].map(
    (name) =>
      `An angle within ${name} can straighten, and there the force of a dihedral has no bound. If the dynamics blows up, shorten the time step, or fit again without that dihedral.`,
  );
}
