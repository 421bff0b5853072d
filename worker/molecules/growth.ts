// Molecules to start from. They are laid out as random walks, and the engine itself does the rest:
// first it stiffens their terms while they pass through each other, and then it raises their cores.
import { alignedCopy, bytesOf, ENERGY_UNITS, PURPOSE } from "../../shared/fixed-point.js";
import type { BondedTable, Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import type { MoleculeKind } from "../../shared/generated/iozi/v1/topology.js";
import { moleculesOf } from "../../shared/molecules.js";
import { threefry, type Words } from "../../shared/threefry.js";
import {
  compileKernel,
  instantiateKernel,
  type Kernel,
  loadEnergies,
  loadEnsemble,
} from "../cpu/kernel.js";
import { type Skeleton, skeletonOf } from "./skeleton.js";

/** Past those of any simulation, whose random numbers are therefore others. */
const FIRST_SWEEP = 2 ** 30;
const STAGE_SWEEPS = 32;
/** At each stage: the bits by which the bonded tables are lowered, and the height of the cores in kT. */
const STAGES = [
  ...[4, 3, 2, 1].map((softening) => ({ softening, height: 0 })),
  ...[2, 4, 8, 16, 32, 64, 128, 256, 512, 2048].map((height) => ({ softening: 0, height })),
];
/** A core ends where the pair energy falls below this. */
const CORE_ENERGY = 4 * ENERGY_UNITS;
/** A bonded table is lowered up to this energy. */
const WELL_ENERGY = 16 * ENERGY_UNITS;
/** From this height on, the pair energy outside the core has its full strength. */
const FIRM_HEIGHT = 64;
/** Rings are closed to this share of a bond's length, or for so many rounds. */
const [CLOSING_TOLERANCE, CLOSING_ROUNDS] = [0.01, 2_000];

type Vector = number[];

const lengthOf = ([x, y, z]: Vector): number => Math.sqrt(x * x + y * y + z * z);
const cellsOf = (table: Uint8Array): Int32Array => new Int32Array(alignedCopy(table));

function likeliestValue({ energy, shift }: BondedTable): number {
  const cells = cellsOf(energy);
  const lowest = cells.reduce((a, b) => Math.min(a, b));
  return (cells.indexOf(lowest) + 0.5) * (1 << shift);
}

/** Each bond in turn is given its length, until all have theirs. */
function closeRings(places: Vector[], bonds: MoleculeKind["terms"], lengths: number[]): void {
  for (let round = 0, worst = 1; round < CLOSING_ROUNDS && worst > CLOSING_TOLERANCE; round++) {
    worst = 0;
    for (const { type, beads } of bonds) {
      const [a, b] = beads.map((bead) => places[bead]);
      const bond = b.map((x, axis) => x - a[axis]);
      const excess = 1 - lengths[type] / (lengthOf(bond) || 1);
      worst = Math.max(worst, Math.abs(excess));
      bond.forEach((x, axis) => {
        a[axis] += (excess * x) / 2;
        b[axis] -= (excess * x) / 2;
      });
    }
  }
}

/** `draw` gives three random numbers within half the box of zero. */
function randomWalk(
  kind: MoleculeKind,
  { joints }: Skeleton,
  lengths: number[],
  draw: () => Vector,
): Vector[] {
  const bonds = kind.terms.filter(({ beads }) => beads.length === 2);
  const places: Vector[] = [];
  places[joints[0].bead] = draw();
  for (const { bead, anchor } of joints.slice(1)) {
    const { type } = bonds.find(({ beads }) => beads.includes(bead) && beads.includes(anchor))!;
    const direction = draw();
    const scale = lengths[type] / lengthOf(direction);
    places[bead] = direction.map((x, axis) => places[anchor][axis] + scale * x);
  }
  closeRings(places, bonds, lengths);
  return places;
}

/** Fills u16 [particle][4]. Only + − × ÷ and √ are used, which give the same bits on every machine. */
function scatter(ensemble: Ensemble, index: number, sites: Uint16Array): void {
  const { seed, state, iteration, molecules } = ensemble;
  const { topology, counts, tables } = molecules!;
  const key: Words = [seed, PURPOSE.packing + 256 * state, iteration, index];
  let drawn = 0;
  const draw = (): Vector =>
    threefry(key, [drawn++, 0, 0, 0])
      .slice(0, 3)
      .map((word) => (word >> 16) + 0.5);
  const lengths = tables.map(likeliestValue);
  const skeletons = topology!.kinds.map((kind) => skeletonOf(kind, 0));
  for (const { kind: k, particles } of moleculesOf(topology!, counts)) {
    const kind = topology!.kinds[k];
    randomWalk(kind, skeletons[k], lengths, draw).forEach((place, bead) =>
      sites.set([...place.map(Math.floor), kind.species[bead]], 4 * particles[bead]),
    );
  }
}

/** Each core is cut down to a slope of this height. Without cores, attraction would make heaps. */
function loweredCores({ energy, tableCells }: Ensemble, height: number): Uint8Array {
  const cells = cellsOf(energy);
  const share = Math.min(1, height / FIRM_HEIGHT);
  for (let first = 0; first < cells.length; first += tableCells) {
    const table = cells.subarray(first, first + tableCells);
    const core = table.findLastIndex((u) => u > CORE_ENERGY) + 1;
    table.forEach((u, cell) => {
      const slope = share * CORE_ENERGY + height * ENERGY_UNITS * (1 - cell / core);
      table[cell] = cell < core ? Math.min(u, slope) : share * u;
    });
  }
  return bytesOf(cells);
}

/** The walls keep their slope, or bonds would break. */
function lowered(u: number, softening: number): number {
  const inWell = Math.min(u, WELL_ENERGY);
  return u - inWell + (inWell >> softening);
}

function atStage(ensemble: Ensemble, { softening, height }: (typeof STAGES)[number]): Ensemble {
  const tables = ensemble.molecules!.tables.map((table) => ({
    ...table,
    energy: bytesOf(cellsOf(table.energy).map((u) => lowered(u, softening))),
  }));
  const energy = loweredCores(ensemble, height);
  return { ...ensemble, energy, molecules: { ...ensemble.molecules!, tables } };
}

/** One for each thread, beside the one that simulates: an instance holds gigabytes of address space. */
let kernel: Kernel | undefined;

/** u16 [particle][3]. */
export function growMolecules(ensemble: Ensemble, index: number): Uint16Array {
  const { seed, state, iteration, particles } = ensemble;
  kernel ??= instantiateKernel(compileKernel());
  loadEnsemble(kernel, { ...ensemble, shells: [], features: [], covariantShells: 0 });
  const count = particles.reduce((a, b) => a + b);
  const sites = new Uint16Array(kernel.memory.buffer, kernel.positions.value, 4 * count);
  scatter(ensemble, index, sites);
  let step = ensemble.step;
  for (const [i, stage] of STAGES.entries()) {
    loadEnergies(kernel, atStage(ensemble, stage));
    kernel.beginSystem(seed, state, iteration, index, step, FIRST_SWEEP + i * STAGE_SWEEPS);
    for (let sweep = 0; sweep < STAGE_SWEEPS; sweep++) kernel.equilibrationSweep();
    step = kernel.step.value;
  }
  return sites.filter((_, at) => at % 4 < 3);
}
