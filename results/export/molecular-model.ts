// All that an engine needs to run molecules, besides the tables of the pairs.
import { cross, mean, range } from "d3-array";
import { refusal } from "../../shared/errors.js";
import type { Job } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome, StateOutcome } from "../../shared/generated/iozi/v1/outcome.js";
import type { MoleculeKind, Topology } from "../../shared/generated/iozi/v1/topology.js";
import { counted } from "../../shared/message-text.js";
import { bondedNeighbours, excludedBeads, moleculesOf } from "../../shared/molecules.js";
import type { BondedWord } from "../bonded-types.js";
import { type BondedTable, bondedTables } from "./bonded-tables.js";
import { type TableSet, tidy } from "./format.js";
import { type MolecularStep, molecularStep } from "./molecular-step.js";

/** The steps of the engine's lattice along the box. */
const LATTICE = 2 ** 16;
/** In kT. No bond of a fluid in equilibrium is so high. */
const BROKEN = 50;

export interface Bead {
  /** Its molecule's place in the box, and its own in the molecule, from 0. */
  molecule: number;
  place: number;
  kind: number;
  species: number;
  mass: number;
  /** Beside the beads that it is bonded to, and so perhaps outside the box. */
  position: number[];
}

export interface MolecularModel {
  /** Each with its masses. */
  kinds: MoleculeKind[];
  /** Of each kind. */
  counts: number[];
  excludedBonds: number;
  tables: BondedTable[];
  /** The side of a cube that starts at 0. */
  box: number;
  /** Kind by kind, and molecule by molecule. */
  beads: Bead[];
  /** Every term in the box, with places in `beads`. */
  terms: { table: BondedTable; beads: number[] }[];
  /** The mean of each species. */
  masses: number[];
  step: MolecularStep;
  notes: string[];
}

/** The positions of each molecule in sides of the box, with every bond at its nearest image. */
function wholeMolecules(
  topology: Topology,
  { molecules, configuration }: StateOutcome,
): { kind: number; positions: number[][] }[] {
  const view = new DataView(configuration.buffer, configuration.byteOffset, configuration.length);
  const stored = (particle: number): number[] =>
    range(3).map((axis) => view.getUint16(6 * particle + 2 * axis, true) / LATTICE);
  const neighbours = topology.kinds.map(bondedNeighbours);
  return moleculesOf(topology, molecules).map(({ kind, particles }) => {
    const placed = new Map([[0, stored(particles[0])]]);
    for (const [bead, from] of placed) {
      for (const next of neighbours[kind][bead].filter((other) => !placed.has(other))) {
        const nearest = stored(particles[next]).map((x, axis) => x - Math.round(x - from[axis]));
        placed.set(next, nearest);
      }
    }
    return { kind, positions: particles.map((_, bead) => placed.get(bead) ?? []) };
  });
}

function massNotes({ kinds }: Topology): string[] {
  return kinds.some(({ masses }) => masses.length === 0)
    ? [
        "Beads whose mass the run does not know have a mass of 1. The structure does not depend on it.",
      ]
    : [];
}

/** `leastBox` is the smallest box that the engine takes. One that is smaller is repeated. */
export function molecularModel(
  job: Job & { topology: Topology },
  outcome: Outcome,
  pairs: TableSet,
  { lengthScale, leastBox }: { lengthScale: number; leastBox: number },
): MolecularModel {
  const [{ topology }, [state]] = [job, outcome.states];
  if (state.configuration.length === 0) {
    throw refusal("this run has no frame of its molecules yet", "Let it run on: iozi resume.");
  }
  const kinds = topology.kinds.map((kind) => ({
    ...kind,
    masses: kind.species.map((_, bead) => kind.masses[bead] ?? 1),
  }));
  const tables = bondedTables(job, outcome, { kT: pairs.scale.kT, lengthScale });
  const side = state.box * lengthScale;
  const copies = range(Math.floor(leastBox / side) + 1);
  const shifts = cross(copies, copies).flatMap((xy) => copies.map((z) => [...xy, z]));
  const beads: Bead[] = [];
  const terms: MolecularModel["terms"] = [];
  cross(wholeMolecules(topology, state), shifts).forEach(
    ([{ kind, positions }, shift], molecule) => {
      const { species, masses } = kinds[kind];
      for (const term of kinds[kind].terms)
        terms.push({ table: tables[term.type], beads: term.beads.map((i) => beads.length + i) });
      positions.forEach((fractions, place) => {
        const position = fractions.map((x, axis) => side * (x + shift[axis]));
        beads.push({
          molecule,
          place,
          kind,
          species: species[place],
          mass: masses[place],
          position,
        });
      });
    },
  );
  const masses = job.species.map((_, a) =>
    tidy(mean(beads, ({ species, mass }) => (species === a ? mass : undefined)) ?? 1),
  );
  const repeated = `The run's box is too small for this engine's lists of neighbours, so the start holds ${shifts.length} copies of it.`;
  return {
    kinds,
    counts: state.molecules.map((count) => count * shifts.length),
    excludedBonds: topology.excludedBonds,
    tables,
    box: tidy(side * copies.length),
    beads,
    terms,
    masses,
    step: molecularStep(kinds, tables, pairs),
    notes: [...massNotes(topology), ...(shifts.length > 1 ? [repeated] : [])],
  };
}

/** A bond that starts far up its wall throws its beads apart, or lies outside its table. */
export function brokenBondWarnings({ beads, terms }: MolecularModel): string[] {
  const broken = terms.filter(({ table, beads: [a, b] }) => {
    const gaps = beads[a].position.map((x, axis) => x - beads[b].position[axis]);
    return table.word === "bond" && table.u(Math.hypot(...gaps)) > BROKEN;
  });
  if (broken.length === 0) return [];
  return [
    `The run's last frame has ${counted(broken.length, "bond")} more than ${BROKEN} kT above the minimum, so neither this start nor the run can be trusted. Run iozi again with more --sweeps.`,
  ];
}

/** The tables and the terms of each kind of term that there is, with the tables in the order of their numbers. */
export function termsByWord({
  tables,
  terms,
}: MolecularModel): ({ word: BondedWord } & Pick<MolecularModel, "tables" | "terms">)[] {
  return (["bond", "angle", "dihedral"] as const)
    .map((word) => ({
      word,
      tables: tables.filter((table) => table.word === word).sort((a, b) => a.number - b.number),
      terms: terms.filter(({ table }) => table.word === word),
    }))
    .filter(({ tables }) => tables.length > 0);
}

/** Whether the run excludes just the pairs within so many bonds. In short molecules several numbers do. */
export function excludesWithin({ kinds, excludedBonds }: MolecularModel, bonds: number): boolean {
  const count = (kind: MoleculeKind, within: number): number =>
    excludedBeads(kind, within).flat().length;
  return kinds.every((kind) => count(kind, bonds) === count(kind, excludedBonds));
}

export function exclusionRefusal({ excludedBonds }: MolecularModel, engine: string): Error {
  return refusal(
    `this run excludes the pairs within ${excludedBonds} bonds, and ${engine} can exclude those within 3 at most`,
    "Export it for GROMACS, or fit again with fewer excluded bonds.",
  );
}

/** A position inside the box, and the number of sides by which it was moved there. */
export function wrapped(position: number[], box: number): { inside: number[]; image: number[] } {
  const image = position.map((x) => Math.floor(x / box + 1e-9));
  const inside = position.map((x, axis) => Math.max(0, x - box * image[axis]));
  return { inside: inside.map((x) => Number(x.toPrecision(8))), image };
}
