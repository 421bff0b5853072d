// One state point, ready to be compared with its simulation.
import { IoziError } from "../../shared/errors.js";
import type { Curve, Job, Options, StatePoint } from "../../shared/generated/iozi/v1/job.js";
import { rounded } from "../../shared/message-text.js";
import { pairIndex } from "../../shared/pairs.js";
import { histogramsOf, particlesForMolecules, withMolecules } from "../bonded/molecules.js";
import { packingDiameters, type Setting } from "../ensemble/assemble.js";
import {
  type Box,
  boxOf,
  checkResolution,
  idealCounts,
  leastParticles,
  particlesFor,
  USUAL_PARTICLES,
} from "../ensemble/box.js";
import type { SizeClasses } from "../ensemble/size-classes.js";
import { centresOf } from "../ensemble/state-outcome.js";
import { greatest, median } from "d3-array";
import { tabulate } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import { type BinnedG, binnedG, edgesFor, endOf, shellVolumes } from "./binned-g.js";
import {
  type BinnedS,
  binnedS,
  covers,
  forceShellsOf,
  hasLongWaves,
  longShellsOf,
  shellsFor,
} from "./binned-s.js";
import type { InversionMethod } from "../methods/method.js";
import { FEWEST_BLOCKS } from "../ensemble/observe.js";
import { checkDensity, type DensityCheck } from "./density-check.js";
import type { Cut } from "./cut-core.js";
import { type TargetSize, targetSize } from "./target-size.js";

export interface StateModel extends Setting {
  point: StatePoint;
  /** 1/kT, in that of the first state. */
  beta: number;
  centres: number[];
  /** For each pair, where its fitted potential ends, if not all do at the cutoff. */
  ranges?: number[];
  /** Pairs in a frame when g = 1, as [pair][bin]. */
  ideal: Rows;
  /** For each pair, if it has one. */
  g: (BinnedG | undefined)[];
  s: (BinnedS | undefined)[];
  cuts: (Cut | undefined)[];
  longShells: number;
  forceShells: number;
  size: TargetSize;
  densityCheck: DensityCheck;
  /** How many independent frames of our box the targets are worth. */
  frames: number;
  /** How many blocks every g has, if they are enough to give its noise. Otherwise 0. */
  blocks: number;
  noiseKnown: boolean;
  /** Of a polydisperse species. */
  classes?: SizeClasses;
}

/** Up to this N we simulate the target's own box, which leaves no finite-size effect to correct. */
const LARGEST_COPY = 1_100;
/** For a larger target: halves the correction that the paper's N = 256 would need. */
const FOR_LARGE_TARGETS = 500;
/** g is compared up to this many cutoffs, if box and data reach so far. */
export const RANGE = 1.7;
/** An N that is known to this share is worth copying. */
const KNOWN = 0.2;
/** Particles that show no core count as this share of the cutoff across. */
const LEAST_SIZE = 0.1;
/** Where only bonded terms are fitted. */
const BINS_WITHOUT_G = 200;
/** The transform of S needs this many shells, around the main peak at this y. */
const [FEWEST_SHELLS, MAIN_PEAK] = [8, 6.5];

export const rangeOf = ({ ranges, cutoff }: StateModel, pair: number): number =>
  ranges?.[pair] ?? cutoff;

/** `fewest` is the least N that the method can work with. */
export function boxFor(
  job: Job,
  options: Options,
  point: StatePoint,
  size: TargetSize,
  cutoff: number,
  fewest = 0,
): Box {
  const { densities } = point;
  const theirs =
    size.particles ??
    (size.inverseError < KNOWN * size.inverse ? Math.round(1 / size.inverse) : undefined);
  const isLarge = theirs !== undefined && theirs > LARGEST_COPY;
  const usual = particlesFor(
    densities,
    job.dimension,
    cutoff,
    Math.max(
      fewest,
      particlesForMolecules(job, point),
      isLarge ? FOR_LARGE_TARGETS : USUAL_PARTICLES,
    ),
  );
  const canCopy =
    theirs !== undefined &&
    theirs >= Math.max(fewest, leastParticles(densities, job.dimension, cutoff)) &&
    theirs <= Math.max(LARGEST_COPY, usual);
  return boxOf(densities, job.dimension, cutoff, options.particles ?? (canCopy ? theirs : usual));
}

export interface StateChoices {
  method: InversionMethod;
  cuts: (Cut | undefined)[];
  cutoff: number;
  beta: number;
  /** The size of the particles, for each pair. */
  sizes: number[];
}

export function stateModel(
  job: Job,
  options: Options,
  state: number,
  { method, cutoff, beta, sizes, cuts }: StateChoices,
): StateModel {
  const point = job.states[state];
  const size = targetSize(point, job.dimension);
  const { box, molecules } = withMolecules(job, point, boxFor(job, options, point, size, cutoff));
  const particleSize = Math.max(...sizes, LEAST_SIZE * cutoff);
  checkResolution(box, particleSize);

  const curves = point.targets.flatMap(({ g }) => g ?? []);
  const coarsest = greatest(curves, (curve) => endOf(curve) / curve.x.length);
  const range = Math.min(box.side / 2, RANGE * cutoff, ...curves.map(endOf));
  const edges = coarsest
    ? edgesFor(coarsest, cutoff, range)
    : tabulate(BINS_WITHOUT_G + 1, (bin) => (range * bin) / BINS_WITHOUT_G);
  const g = point.targets.map(
    (target) => target.g && binnedG(target.g, job.dimension, edges, target.masked),
  );

  const structures: Curve[] = point.targets.flatMap(({ s }) =>
    s && hasLongWaves(s, box.spacing) ? s : [],
  );
  const shells = shellsFor(box, structures, particleSize, method.fitsStructure);
  const q = shells.map((shell) => shell.q);
  const isCovered = structures.every((curve) => q.every((value) => covers(curve, value)));
  if (method.fitsStructure && (!isCovered || q.length < FEWEST_SHELLS)) {
    throw new IoziError(
      "input",
      `S(q) covers too few of the wave numbers that matter, which lie around ${rounded(MAIN_PEAK / box.spacing, 3)}`,
      {
        file: structures[0]?.source,
        remedy: "Check that q is in the inverse of the unit of r, or leave --s out.",
      },
    );
  }

  const ideal = idealCounts(box, edges);
  const volume = shellVolumes(edges, job.dimension)[0];
  const present = g.flatMap((target, pair) => (target ? [{ target, pair }] : []));
  const bonded = histogramsOf({ molecules }).flatMap(({ target, terms }) =>
    target ? [{ target, terms }] : [],
  );
  const targets = [...present, ...bonded].map(({ target }) => target);
  const blocks = targets.map((target) => target.blocks.length);
  return {
    state,
    box,
    molecules,
    cutoff,
    edges,
    shells,
    diameters: packingDiameters(
      box,
      job.species.map((_, a) => sizes[pairIndex(a, a, job.species.length)]),
      options,
    ),
    frameGap: method.frameGap,
    structureGap: 1,
    point,
    beta,
    centres: centresOf(edges),
    ideal,
    g,
    s: point.targets.map(({ s }) =>
      s && isCovered && structures.includes(s) ? binnedS(s, q, box) : undefined,
    ),
    longShells: longShellsOf(shells, box.spacing),
    // The engine knows the forces of pairs alone.
    forceShells: molecules ? 0 : forceShellsOf(shells, box.spacing),
    cuts,
    size,
    densityCheck: checkDensity(point, job.dimension),
    blocks: blocks[0] >= FEWEST_BLOCKS && new Set(blocks).size === 1 ? blocks[0] : 0,
    frames:
      median(present.map(({ target, pair }) => (target.exposure * volume) / ideal[pair][0])) ??
      median(bonded, ({ target, terms }) => target.samples / terms)!,
    noiseKnown: targets.every(({ noiseKnown }) => noiseKnown),
  };
}
