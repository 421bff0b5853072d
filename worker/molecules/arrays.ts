// The molecules of a system as flat arrays of words, which the WASM and the GPU kernels both read.
import { ACTION, alignedCopy, ARCTANGENTS } from "../../shared/fixed-point.js";
import type { BondedTable, Ensemble, Molecules } from "../../shared/generated/iozi/v1/sampling.js";
import type { MoleculeKind } from "../../shared/generated/iozi/v1/topology.js";
import { excludedBeads, type Molecule, moleculesOf } from "../../shared/molecules.js";
import { tallyLayout } from "../../shared/tally-layout.js";
import { checkedMolecules } from "./check.js";
import { type Move, type Pass, passesOf } from "./passes.js";
import { type Skeleton, skeletonOf } from "./skeleton.js";

/** A range is its first index and its end. */
export type MoleculeArrays = {
  /** [term][6]: four particles, how many of them count, and the type. */
  terms: number[];
  /** [type][5]: where its cells start in `bondedEnergy`, their shift, the last cell, a range of `bondedEdges`. */
  types: number[];
  bondedEnergy: Int32Array;
  bondedEdges: number[];
  /** [particle][2]: a range of `lists`, with the particles that it excludes. */
  exclusions: number[];
  /** [molecule][3]: its kind, and a range of `lists` with the particles of its span. */
  backbones: number[];
  /** [joint][2]: its particle and its anchor's. */
  joints: number[];
  /** [move][8]: the action, its size, a range of `joints`, the axis, and a range of `lists` with its terms. */
  moves: number[];
  /** [attempt][2]: a range of `moves`. */
  attempts: number[];
  /** [pass][4]: a range of `attempts`, the period and the phase. */
  passes: number[];
  lists: number[];
  arctangents: readonly number[];
};

type Range = [number, number];

/** A molecule whose parts are in the arrays. */
interface Placed extends Molecule {
  skeleton: Skeleton;
  firstJoint: number;
  terms: Range;
  termsOfBeads: Range[];
}

interface PassSize extends Pick<Pass, "period" | "phase"> {
  attempts: number;
  /** Of any one move. */
  mostBeads: number;
  mostTerms: number;
}

export interface MoleculeLayout {
  arrays: MoleculeArrays;
  passes: PassSize[];
  /** The first passes displace the beads of each colour. */
  counts: { molecules: number; terms: number; colours: number };
  /** By any one bead. */
  mostExcluded: number;
}

export function bondedEnergyOf(tables: BondedTable[]): Int32Array {
  return new Int32Array(alignedCopy(Buffer.concat(tables.map(({ energy }) => energy))));
}

function typesOf(tables: BondedTable[]): number[] {
  let [cells, edges] = [0, 0];
  return tables.flatMap(({ energy, shift, binEdges }) => {
    const type = [cells, shift, energy.length / 4 - 1, edges, edges + binEdges.length];
    cells += energy.length / 4;
    edges += binEdges.length;
    return type;
  });
}

function listed({ lists }: MoleculeArrays, items: number[]): Range {
  return [lists.length, lists.push(...items)];
}

function addTerms(
  arrays: MoleculeArrays,
  { terms }: MoleculeKind,
  particles: number[],
): Pick<Placed, "terms" | "termsOfBeads"> {
  const ofBeads = particles.map((): number[] => []);
  const all = terms.map(({ type, beads }) => {
    const term = arrays.terms.length / 6;
    arrays.terms.push(...[0, 1, 2, 3].map((k) => particles[beads[k] ?? 0]), beads.length, type);
    for (const bead of beads) ofBeads[bead].push(term);
    return term;
  });
  return { terms: listed(arrays, all), termsOfBeads: ofBeads.map((own) => listed(arrays, own)) };
}

/** Returns how many terms it may change. A turn rounds every bond that it moves, so that is any. */
function addMove(arrays: MoleculeArrays, molecule: Placed, move: Move): number {
  const { particles, skeleton, firstJoint, termsOfBeads } = molecule;
  const { action, size, first, end, axis = [0, 0] } = move;
  const near = end - first > 1 ? molecule.terms : termsOfBeads[skeleton.joints[first].bead];
  const terms = action === ACTION.translate ? [0, 0] : near;
  arrays.moves.push(action, size, firstJoint + first, firstJoint + end);
  arrays.moves.push(...axis.map((bead) => particles[bead]), ...terms);
  return terms[1] - terms[0];
}

/** Nothing, if no molecule has an attempt in it. */
function addPass(arrays: MoleculeArrays, molecules: Placed[], pass: Pass): PassSize[] {
  const { period, phase } = pass;
  const size = { period, phase, attempts: 0, mostBeads: 0, mostTerms: 0 };
  const first = arrays.attempts.length / 2;
  for (const molecule of molecules) {
    for (const attempt of pass.attempts[molecule.kind]) {
      size.attempts++;
      arrays.attempts.push(arrays.moves.length / 8, arrays.moves.length / 8 + attempt.length);
      for (const move of attempt) {
        size.mostBeads = Math.max(size.mostBeads, move.end - move.first);
        size.mostTerms = Math.max(size.mostTerms, addMove(arrays, molecule, move));
      }
    }
  }
  if (size.attempts === 0) return [];
  arrays.passes.push(first, first + size.attempts, period, phase);
  return [size];
}

function addMolecules(
  arrays: MoleculeArrays,
  { topology, counts }: Molecules,
  skeletons: Skeleton[],
): Placed[] {
  const { kinds, excludedBonds } = topology!;
  const excluded = kinds.map((kind) => excludedBeads(kind, excludedBonds));
  const exclusions: Range[] = [];
  const molecules = moleculesOf(topology!, counts).map(({ kind, particles }): Placed => {
    const ofBeads = (beads: number[]): number[] => beads.map((bead) => particles[bead]);
    const [skeleton, firstJoint] = [skeletons[kind], arrays.joints.length / 2];
    particles.forEach((i, bead) => (exclusions[i] = listed(arrays, ofBeads(excluded[kind][bead]))));
    arrays.backbones.push(kind, ...listed(arrays, ofBeads(skeleton.span)));
    for (const { bead, anchor } of skeleton.joints) arrays.joints.push(...ofBeads([bead, anchor]));
    return { kind, particles, skeleton, firstJoint, ...addTerms(arrays, kinds[kind], particles) };
  });
  arrays.exclusions = exclusions.flat();
  return molecules;
}

function arraysWith(tables: BondedTable[]): MoleculeArrays {
  return {
    terms: [],
    types: typesOf(tables),
    bondedEnergy: bondedEnergyOf(tables),
    bondedEdges: tables.flatMap(({ binEdges }) => binEdges),
    exclusions: [],
    backbones: [],
    joints: [],
    moves: [],
    attempts: [],
    passes: [],
    lists: [],
    arctangents: ARCTANGENTS,
  };
}

/** Empty for a fluid of single beads. */
export function layOutMolecules(ensemble: Ensemble): MoleculeLayout {
  const arrays = arraysWith(ensemble.molecules?.tables ?? []);
  if (!ensemble.molecules)
    return { arrays, passes: [], counts: { molecules: 0, terms: 0, colours: 0 }, mostExcluded: 0 };
  const { kinds, excludedBonds } = checkedMolecules(ensemble).topology!;
  const skeletons = kinds.map((kind) => skeletonOf(kind, excludedBonds));
  const molecules = addMolecules(arrays, ensemble.molecules, skeletons);
  const passes = passesOf(skeletons, tallyLayout(ensemble).particles).flatMap((pass) =>
    addPass(arrays, molecules, pass),
  );
  const colours = new Set(molecules.flatMap(({ skeleton }) => skeleton.colours)).size;
  const excluded = kinds.flatMap((kind) => excludedBeads(kind, excludedBonds));
  return {
    arrays,
    passes,
    counts: { molecules: molecules.length, terms: arrays.terms.length / 6, colours },
    mostExcluded: Math.max(...excluded.map(({ length }) => length)),
  };
}
