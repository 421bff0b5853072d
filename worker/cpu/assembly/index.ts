// The life of one system, a sweep or a frame to a call. V8 swaps in optimized code only between
// calls, and the host looks for an abort there. worker/cpu/kernel.ts declares these exports.
import { allocate } from "./arena";
import { findTermEnergies } from "./bonded-energy";
import { particles, placeAt, positions, reflects, squaredDistance } from "./ensemble";
import { prepareForces, sumDrives } from "./forces";
import { sumSpans } from "./molecule-counts";
import { moveMolecules, openMoleculeMoves } from "./molecule-moves";
import { moleculeCount } from "./molecules";
import { addMoments } from "./moments";
import { moveParticles, openMoves, swapParticles } from "./moves";
import { openGrid } from "./grid";
import { openNeighbours } from "./neighbours";
import { countPairs, preparePairCounts } from "./pair-counts";
import { setKey } from "./random";
import { prepareReflections, reflectParticles } from "./reflections";
import { indexPhases, sumShells } from "./shells";
import {
  addToRow,
  beginFrame,
  SUM_ACCEPTED,
  SUM_DISPLACEMENT,
  SUM_MOVES,
  SUM_STEP,
  SUM_SWAPPED,
} from "./sums";

export { allocate } from "./arena";
export {
  arctangents,
  attempts,
  backbones,
  bondedEdges,
  bondedEnergy,
  exclusions,
  joints,
  lists,
  moves,
  openMolecules,
  passes,
  terms,
  types,
} from "./molecules";
export { energy, firstOf, logarithm, openEnsemble, positions, remainder, virial } from "./ensemble";
export { force, openForces } from "./forces";
export { features, moments, openMoments, shellShifts } from "./moments";
export { binEdges } from "./bin-lookup";
export { openPairCounts } from "./pair-counts";
export { cores, levels, openReflections } from "./reflections";
export { openShells, phase, shellEnds, waveVectors } from "./shells";
export { early, openSums, row } from "./sums";

const LARGEST_STEP = 32_767;

let swaps: i32 = 0;
let acceptance: i32 = 0;
export let step: i32 = 0;
let sweep: i32 = 0;
/** As `positions`, when production began. */
export let origin: usize = 0;

/** Once every table is filled. */
export function prepare(swapAttempts: i32, wantedAcceptance: i32): void {
  swaps = swapAttempts;
  acceptance = wantedAcceptance;
  origin = allocate(8 * particles);
  openGrid();
  openNeighbours();
  openMoves();
  if (moleculeCount) openMoleculeMoves();
  if (reflects) prepareReflections();
  prepareForces();
  preparePairCounts();
  indexPhases();
}

/** Once `positions` holds the system as it is before `firstSweep`. */
export function beginSystem(
  seed: u32,
  state: u32,
  iteration: u32,
  system: u32,
  firstStep: i32,
  firstSweep: i32,
): void {
  setKey(seed, state, iteration, system);
  step = firstStep;
  sweep = firstSweep;
  if (moleculeCount) findTermEnergies();
}

/** Returns the moves accepted. */
function moveAll(): i32 {
  if (reflects) return reflectParticles(sweep, step);
  return moleculeCount ? moveMolecules(sweep, step) : moveParticles(sweep, step);
}

function adaptStep(accepted: i32): void {
  const change = (step >> 4) + 1;
  const tooMany = accepted * 256 > acceptance * particles;
  step = tooMany ? min(step + change, LARGEST_STEP) : max(step - change, 1);
}

export function equilibrationSweep(): void {
  const accepted = moveAll();
  swapParticles(sweep++, swaps);
  if (!reflects) adaptStep(accepted);
  addToRow(SUM_MOVES, particles);
}

export function beginProduction(): void {
  memory.copy(origin, positions, 8 * particles);
}

export function productionSweep(): void {
  addToRow(SUM_ACCEPTED, moveAll());
  addToRow(SUM_SWAPPED, swapParticles(sweep++, swaps));
  addToRow(SUM_MOVES, particles);
}

export function measureFrame(isEarly: bool, withStructure: bool): void {
  beginFrame(isEarly);
  countPairs();
  if (!withStructure) return;
  sumShells();
  addMoments();
  sumDrives();
}

export function endSystem(): void {
  addToRow(SUM_STEP, step);
  sumSpans(origin);
  for (let i = 0; i < particles; i++) {
    addToRow(SUM_DISPLACEMENT, squaredDistance(placeAt(positions, i), placeAt(origin, i)));
  }
}
