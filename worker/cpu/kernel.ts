// The host's view of the WASM module that assembly/index.ts builds.
import { readFileSync } from "node:fs";
import { bytesOf } from "../../shared/fixed-point.js";
import { forceTable } from "../../shared/force-table.js";
import type { Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import { pairCount, pairIndex } from "../../shared/pairs.js";
import {
  type ReflectionTables,
  reflectionTables,
  reflects,
} from "../../shared/reflection-tables.js";
import { tallyLayout } from "../../shared/tally-layout.js";
import { bondedEnergyOf, layOutMolecules, type MoleculeArrays } from "../molecules/arrays.js";

/** Each is the address of an array in the kernel's memory. */
type ArrayName =
  | keyof MoleculeArrays
  | "energy"
  | "virial"
  | "force"
  | keyof ReflectionTables
  | "firstOf"
  | "logarithm"
  | "positions"
  | "origin"
  | "binEdges"
  | "phase"
  | "shellEnds"
  | "waveVectors"
  | "features"
  | "shellShifts"
  | "row"
  | "early"
  | "moments";

export interface Kernel extends Record<ArrayName, { value: number }> {
  memory: WebAssembly.Memory;
  step: { value: number };
  openEnsemble(
    dimension: number,
    particles: number,
    species: number,
    tableShift: number,
    tableCells: number,
    reflects: boolean,
  ): void;
  allocate(bytes: number): number;
  openMolecules(
    molecules: number,
    terms: number,
    types: number,
    passes: number,
    spansAt: number,
  ): void;
  openReflections(): void;
  openPairCounts(bins: number): void;
  openShells(shells: number, vectors: number): void;
  openMoments(features: number, featureWords: number, covariantShells: number): void;
  openForces(forceShells: number, drivesAt: number): void;
  openSums(rowLength: number): void;
  prepare(swaps: number, acceptance: number): void;
  beginSystem(
    seed: number,
    state: number,
    iteration: number,
    system: number,
    step: number,
    sweep: number,
  ): void;
  equilibrationSweep(): void;
  beginProduction(): void;
  productionSweep(): void;
  measureFrame(isEarly: boolean, withStructure: boolean): void;
  endSystem(): void;
}

/** Threads that share one module also share its optimized code. */
export function compileKernel(): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(new URL("kernel.wasm", import.meta.url)));
}

export function instantiateKernel(module: WebAssembly.Module): Kernel {
  return new WebAssembly.Instance(module).exports as unknown as Kernel;
}

/** A view, good until the next ensemble is loaded. */
export function bytesIn(kernel: Kernel, name: ArrayName, length: number): Uint8Array {
  return new Uint8Array(kernel.memory.buffer, kernel[name].value, length);
}

function write(kernel: Kernel, name: ArrayName, values: ArrayBufferView): void {
  bytesIn(kernel, name, values.byteLength).set(bytesOf(values));
}

function runningSums(counts: number[]): number[] {
  let sum = 0;
  return counts.map((count) => (sum += count));
}

/** From [pair][cell] to [species][species][cell]. */
function writeSquare(kernel: Kernel, name: ArrayName, table: Uint8Array, ensemble: Ensemble): void {
  const species = ensemble.particles.length;
  const size = table.length / pairCount(species);
  const square = bytesIn(kernel, name, species * species * size);
  for (let at = 0; at < species * species; at++) {
    const pair = pairIndex(Math.floor(at / species), at % species, species);
    square.set(table.subarray(pair * size, (pair + 1) * size), at * size);
  }
}

/** For an ensemble that differs from the one loaded in its energies alone. */
export function loadEnergies(kernel: Kernel, ensemble: Ensemble): void {
  writeSquare(kernel, "energy", ensemble.energy, ensemble);
  if (ensemble.molecules) write(kernel, "bondedEnergy", bondedEnergyOf(ensemble.molecules.tables));
}

function loadMolecules(kernel: Kernel, ensemble: Ensemble): void {
  if (!ensemble.molecules) return kernel.openMolecules(0, 0, 0, 0, 0);
  const { arrays, passes, counts } = layOutMolecules(ensemble);
  for (const name of Object.keys(arrays) as (keyof MoleculeArrays)[]) {
    kernel[name].value = kernel.allocate(4 * arrays[name].length);
    write(kernel, name, Int32Array.from(arrays[name]));
  }
  const { bondedTypes, spansAt } = tallyLayout(ensemble);
  kernel.openMolecules(counts.molecules, counts.terms, bondedTypes, passes.length, spansAt);
}

function loadTables(kernel: Kernel, ensemble: Ensemble): void {
  writeSquare(kernel, "energy", ensemble.energy, ensemble);
  writeSquare(kernel, "virial", ensemble.virial, ensemble);
  write(kernel, "firstOf", Int32Array.from([0, ...runningSums(ensemble.particles)]));
  write(kernel, "logarithm", ensemble.logarithm);
}

function loadReflections(kernel: Kernel, ensemble: Ensemble): void {
  kernel.openReflections();
  const tables = reflectionTables(ensemble);
  for (const name of ["levels", "remainder", "cores"] as const)
    writeSquare(kernel, name, bytesOf(tables[name]), ensemble);
}

function loadShells(kernel: Kernel, { shells, phase }: Ensemble): void {
  const components = shells.flatMap(({ vectors }) => vectors);
  const grouped = new Int16Array(24 * Math.ceil(components.length / 24));
  components.forEach((component, at) => {
    const vector = Math.floor(at / 3);
    grouped[24 * (vector >> 3) + 8 * (at % 3) + (vector & 7)] = component;
  });
  kernel.openShells(shells.length, components.length / 3);
  write(kernel, "phase", phase);
  write(kernel, "waveVectors", grouped);
  const ends = runningSums(shells.map(({ vectors }) => vectors.length / 3));
  write(kernel, "shellEnds", Int32Array.from(ends));
}

function loadFeatures(kernel: Kernel, ensemble: Ensemble, bins: number): void {
  const { features, shells, covariantShells } = ensemble;
  const words = features.flatMap(({ pair, firstBin, weights }) => [
    pair * bins + firstBin,
    weights.length,
    ...weights,
  ]);
  kernel.openMoments(features.length, words.length, covariantShells);
  write(kernel, "features", Int32Array.from(words));
  const shifts = shells.slice(0, covariantShells).map(({ shift }) => shift);
  write(kernel, "shellShifts", Int32Array.from(shifts));
}

/** Replaces whatever the kernel held. */
export function loadEnsemble(kernel: Kernel, ensemble: Ensemble): void {
  const { particles, bins, drivesAt, rowLength } = tallyLayout(ensemble);
  const { dimension, tableShift, tableCells } = ensemble;
  kernel.openEnsemble(
    dimension,
    particles,
    ensemble.particles.length,
    tableShift,
    tableCells,
    reflects(ensemble),
  );
  loadTables(kernel, ensemble);
  loadMolecules(kernel, ensemble);
  if (reflects(ensemble)) loadReflections(kernel, ensemble);
  kernel.openPairCounts(bins);
  write(kernel, "binEdges", Uint32Array.from(ensemble.binEdges));
  loadShells(kernel, ensemble);
  loadFeatures(kernel, ensemble, bins);
  kernel.openForces(ensemble.forceShells, drivesAt);
  if (ensemble.forceShells > 0)
    writeSquare(kernel, "force", bytesOf(forceTable(ensemble).table), ensemble);
  kernel.openSums(rowLength);
  kernel.prepare(ensemble.swaps, ensemble.acceptance);
}
