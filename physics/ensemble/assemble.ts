import { refusal } from "../../shared/errors.js";
import {
  BOX_UNITS,
  bytesOf,
  ENGINE_VERSION,
  LARGEST_STEP,
  logarithmTable,
  phaseTable,
  STRUCTURE_UNITS,
} from "../../shared/fixed-point.js";
import type { Effort, WarmStart } from "../../shared/generated/iozi/v1/iteration.js";
import type { Options } from "../../shared/generated/iozi/v1/job.js";
import type { Ensemble, Feature } from "../../shared/generated/iozi/v1/sampling.js";
import { ballVolume } from "../../shared/geometry.js";
import { LIMITS } from "../../shared/limits.js";
import { histogramsOf, type MoleculesInBox } from "../bonded/molecules.js";
import { moleculeTables } from "../bonded/tables.js";
import { clamp, sumOver, tabulate } from "../numerics/arrays.js";
import type { RadialFunction } from "../potential/evaluate.js";
import { type Box, squaredUnits } from "./box.js";
import { potentialTables } from "./potential-tables.js";
import { reflectionsFor } from "./reflections.js";
import type { WaveShell } from "./wave-vectors.js";

/** What stays the same for one state point throughout a run. */
export interface Setting {
  state: number;
  box: Box;
  molecules?: MoleculesInBox;
  cutoff: number;
  /** Of the bins of g, from 0. */
  edges: number[];
  shells: WaveShell[];
  /** Of the hard spheres to start from, for each species, in the user's unit. */
  diameters: number[];
  /** Sweeps between two frames, and frames between two measurements of S. */
  frameGap: number;
  structureGap: number;
}

/** What changes from one iteration to the next. */
export interface Round {
  seed: number;
  iteration: number;
  effort: Effort;
  /** In kT of this state, for each pair. */
  potentials: readonly RadialFunction[];
  /** The same for each bonded type. */
  bonded?: readonly RadialFunction[];
  warmStart?: WarmStart;
  features?: Feature[];
  covariantShells?: number;
  forceShells?: number;
}

/** In 1/256. Near 23%, a dense fluid diffuses furthest for each move tried. */
const ACCEPTANCE = 60;
/** Short of where hard spheres (0.494) and discs (0.70) freeze. */
const DENSEST_PACKING: Record<number, number> = { 2: 0.62, 3: 0.46 };
/** Long waves remember a packing for a time that grows as the square of the box: it gets one for so many squared spacings. */
const PACKINGS = { each: 20, fewest: 2, most: 8 };
/** With so many particles in that room on average, hardly one swap in 10,000 is accepted. */
const IN_THE_WAY = 5;
/** Every worker fetches these configurations in every iteration, which bounds how many can be served. */
export const POOL = 64;

/** The packing fraction of spheres of these diameters, as a share of the densest that is still a fluid. */
export function denseShare(box: Box, diameters: readonly number[]): number {
  const fraction = sumOver(
    diameters.length,
    (a) => box.particles[a] * ballVolume(diameters[a] / box.side / 2, box.dimension),
  );
  return fraction / DENSEST_PACKING[box.dimension];
}

/** Scales the sizes of the cores to the packing fraction asked for, or to one that is still a fluid. */
export function packingDiameters(box: Box, cores: readonly number[], options: Options): number[] {
  const sizes = cores.map((core) => Math.max(core, 1e-3 * box.spacing));
  const share = denseShare(box, sizes);
  const { packingFraction } = options;
  const wanted =
    packingFraction === undefined
      ? Math.min(share, 1)
      : packingFraction / DENSEST_PACKING[box.dimension];
  return sizes.map((size) => size * (wanted / share) ** (1 / box.dimension));
}

const packingsFor = ({ side, spacing }: Box): number =>
  clamp(Math.round((side / spacing) ** 2 / PACKINGS.each), PACKINGS.fewest, PACKINGS.most);

/** Whether some species could take the place of another: the larger must find its extra room empty. */
function maySwap({ particles, side, dimension }: Box, diameters: readonly number[]): boolean {
  const excluded = diameters.map((own) =>
    sumOver(
      particles.length,
      (a) => particles[a] * ballVolume((own + diameters[a]) / 2 / side, dimension),
    ),
  );
  return excluded.some((own, a) =>
    excluded.slice(0, a).some((other) => Math.abs(own - other) < IN_THE_WAY),
  );
}

/** The largest gap up to the usual one that divides the sweeps. Short runs need frames more than they need them apart. */
function frameGapFor(sweeps: number, usual: number): number {
  let gap = clamp(Math.max(sweeps >> 4, Math.min(4, sweeps >> 1)), 1, usual);
  while (sweeps % gap !== 0) gap--;
  return gap;
}

export function checkEffort({ systems, sweeps }: Effort, usualGap: number): void {
  const frames = (systems * sweeps) / frameGapFor(sweeps, usualGap);
  if (frames <= LIMITS.frames) return;
  throw refusal(
    `${systems} systems of ${sweeps} sweeps make ${frames} frames, and the limit is ${LIMITS.frames}`,
    "Lower --systems or --sweeps.",
  );
}

/** Displacements that an effort tries in a box. */
export function movesOf({ systems, sweeps, equilibration }: Effort, box: Box): number {
  return systems * (sweeps + equilibration) * box.total;
}

/** Every row of the counts has as many bins as the pairs have, so empty ones make room for a longer row. */
function binEdgesOf(setting: Setting): number[] {
  const own = setting.edges.slice(1).map((edge) => squaredUnits(setting.box, edge));
  const bins = Math.max(own.length, ...histogramsOf(setting).map(({ edges }) => edges.length - 1));
  return tabulate(bins, (bin) => own[Math.min(bin, own.length - 1)]);
}

export function assembleEnsemble(setting: Setting, trial: Round): Ensemble {
  const { box, shells, diameters, molecules } = setting;
  const warm = trial.warmStart?.configurations ?? [];
  const { systems, sweeps, equilibration } = trial.effort;
  const frameGap = frameGapFor(sweeps, setting.frameGap);
  const gapBetweenCores = Math.max(box.spacing - Math.max(...diameters), 0.1 * box.spacing);
  const tables = potentialTables(box, trial.potentials, setting.cutoff);
  return {
    engineVersion: ENGINE_VERSION,
    seed: trial.seed,
    iteration: trial.iteration,
    state: setting.state,
    dimension: box.dimension,
    particles: box.particles,
    systems,
    blocks: Math.min(systems, LIMITS.blocks),
    equilibrationSweeps: equilibration,
    frames: sweeps / frameGap,
    frameGap,
    structureGap: Math.min(setting.structureGap, sweeps / frameGap),
    step:
      trial.warmStart?.step ||
      clamp(Math.round((gapBetweenCores / box.side) * BOX_UNITS), 1, LARGEST_STEP),
    acceptance: ACCEPTANCE,
    swaps: !molecules && maySwap(box, diameters) ? Math.ceil(box.total / 8) : 0,
    ...tables,
    logarithm: bytesOf(logarithmTable()),
    phase: bytesOf(phaseTable()),
    binEdges: binEdgesOf(setting),
    shells: shells.map(({ vectors }) => {
      // Even one frame with S = N, a single drop, then fits.
      const most = (vectors.length / 3) * STRUCTURE_UNITS * box.total ** 2;
      return { vectors, shift: Math.max(0, Math.ceil(Math.log2(most)) - 30) };
    }),
    features: trial.features ?? [],
    covariantShells: trial.covariantShells ?? 0,
    forceShells: trial.forceShells ?? 0,
    // Chains forget their shapes slowly, so further systems take frames of their own.
    starts: [...warm, ...(molecules?.starts.slice(warm.length, Math.min(systems, POOL)) ?? [])],
    packing: {
      diameters: diameters.map((diameter) => diameter / box.side),
      count: Math.min(systems, packingsFor(box)),
    },
    poolSize: Math.min(systems, POOL, Math.floor(LIMITS.poolBytes / (6 * box.total))),
    molecules: molecules && moleculeTables(molecules, trial.bonded ?? [], box),
    cores: [],
    ...(!molecules && reflectionsFor(box, tables)),
  };
}
