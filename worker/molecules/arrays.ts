// The molecules of a system as flat arrays of words, which the WASM and the GPU kernels both read.
import { ACTION, alignedCopy, ARCTANGENTS } from "../../shared/fixed-point.js";
import type { BondedTable, Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import type { MoleculeKind } from "../../shared/generated/iozi/v1/topology.js";
import { excludedBeads, type Molecule, moleculesOf } from "../../shared/molecules.js";
import { tallyLayout } from "../../shared/tally-layout.js";
import { checkedMolecules } from "./check.js";
import { type Move, type Pass, passesOf } from "./passes.js";
import { type Skeleton, skeletonOf } from "./skeleton.js";

/** A range is its first index and its end. */
export interface MoleculeArrays {
  /** [term][6]: four particles, how many of them count, and the type. */
  terms: number[];
  /** [type][5]: where its cells start in `bondedEnergy`, their shift, the last cell, a range of `bondedEdges`. */
  types: number[];
  bondedEnergy: Int32Array;
  bondedEdges: number[];
  /** [particle][2]: a range of `lists`, with the particles that it excludes. */
  exclusions: number[];
  /** [molecule][3]: its kind, and a range of `lists` with the particles of its span. */
  spans: number[];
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
}

type Range = [number, number];

/** A molecule whose parts are in the arrays. */
interface Placed extends Molecule {
  skeleton: Skeleton;
  firstJoint: number;
  terms: Range;
  termsOfBeads: Range[];
}

export interface PlacedPass extends Omit<Pass, "attempts"> {
  attempts: number;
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

/** A turn rounds every bond that it moves, so it may change any term. A translation changes none. */
function addMove(arrays: MoleculeArrays, molecule: Placed, move: Move): void {
  const { particles, skeleton, firstJoint, termsOfBeads } = molecule;
  const { action, size, first, end, axis = [0, 0] } = move;
  const terms = end - first > 1 ? molecule.terms : termsOfBeads[skeleton.joints[first].bead];
  arrays.moves.push(action, size, firstJoint + first, firstJoint + end);
  arrays.moves.push(...axis.map((bead) => particles[bead]));
  arrays.moves.push(...(action === ACTION.translate ? [0, 0] : terms));
}

function addPass(arrays: MoleculeArrays, molecules: Placed[], pass: Pass): PlacedPass[] {
  const first = arrays.attempts.length / 2;
  for (const molecule of molecules) {
    for (const attempt of pass.attempts[molecule.kind]) {
      arrays.attempts.push(arrays.moves.length / 8, arrays.moves.length / 8 + attempt.length);
      for (const move of attempt) addMove(arrays, molecule, move);
    }
  }
  const end = arrays.attempts.length / 2;
  if (end === first) return [];
  arrays.passes.push(first, end, pass.period, pass.phase);
  return [{ ...pass, attempts: end - first }];
}

export function layOutMolecules(ensemble: Ensemble): {
  arrays: MoleculeArrays;
  passes: PlacedPass[];
} {
  const { topology, counts, tables } = checkedMolecules(ensemble);
  const particleCount = tallyLayout(ensemble).particles;
  const { kinds, excludedBonds } = topology!;
  const skeletons = kinds.map((kind) => skeletonOf(kind, excludedBonds));
  const excluded = kinds.map((kind) => excludedBeads(kind, excludedBonds));
  const arrays: MoleculeArrays = {
    terms: [],
    types: typesOf(tables),
    bondedEnergy: bondedEnergyOf(tables),
    bondedEdges: tables.flatMap(({ binEdges }) => binEdges),
    exclusions: Array<number>(2 * particleCount).fill(0),
    spans: [],
    joints: [],
    moves: [],
    attempts: [],
    passes: [],
    lists: [],
    arctangents: ARCTANGENTS,
  };
  const molecules = moleculesOf(topology!, counts).map(({ kind, particles }): Placed => {
    const listBeads = (beads: number[]): Range =>
      listed(
        arrays,
        beads.map((bead) => particles[bead]),
      );
    const [skeleton, firstJoint] = [skeletons[kind], arrays.joints.length / 2];
    particles.forEach((i, bead) => {
      [arrays.exclusions[2 * i], arrays.exclusions[2 * i + 1]] = listBeads(excluded[kind][bead]);
    });
    arrays.spans.push(kind, ...listBeads(skeleton.span));
    for (const { bead, anchor } of skeleton.joints)
      arrays.joints.push(particles[bead], particles[anchor]);
    return { kind, particles, skeleton, firstJoint, ...addTerms(arrays, kinds[kind], particles) };
  });
  const passes = passesOf(skeletons, particleCount);
  return { arrays, passes: passes.flatMap((pass) => addPass(arrays, molecules, pass)) };
}
