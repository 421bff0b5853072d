import type { Ensemble, Slice } from "./generated/iozi/v1/sampling.js";
import { pairCount } from "./pairs.js";

/** The sums that open each row of a tally. `Tally.early` leaves those from `moves` on at zero. */
export const SUM = {
  frames: 0,
  /** Frames that measured S and the moments. */
  structureFrames: 1,
  /** Table entries over all pairs of all frames. */
  energy: 2,
  virial: 3,
  /** Displacements tried, equilibration included. */
  moves: 4,
  /** Displacements and swaps accepted in production. */
  accepted: 5,
  swapped: 6,
  /** Each system's step after equilibration. */
  step: 7,
  /** Each particle's squared distance from where it stood when production began, at its end. */
  displacement: 8,
} as const;

const SCALARS = 9;

/**
 * Where each sum lies in a row: the scalars, counts [pair, then bonded type][bin], shells
 * [shell][pair], drives [shell], spans [kind of molecule][2].
 */
export interface TallyLayout {
  particles: number;
  pairs: number;
  bondedTypes: number;
  /** With the overflow bin. */
  bins: number;
  countsAt: number;
  shellsAt: number;
  drivesAt: number;
  /**
   * Over the molecules of a kind, |R − R₀|² and then |R|² + |R₀|². R runs along the bonds between the
   * two beads that are most bonds apart, when production ends, and R₀ when it begins. Like the
   * displacement, they are added at the end of a system.
   */
  spansAt: number;
  rowLength: number;
  /** The length of z: the features, then the covariant shells as [shell][pair]. */
  covariates: number;
  momentsLength: number;
}

export function tallyLayout(ensemble: Ensemble): TallyLayout {
  const pairs = pairCount(ensemble.particles.length);
  const bins = ensemble.binEdges.length + 1;
  const bondedTypes = ensemble.molecules?.tables.length ?? 0;
  const shellsAt = SCALARS + (pairs + bondedTypes) * bins;
  const drivesAt = shellsAt + pairs * ensemble.shells.length;
  const spansAt = drivesAt + ensemble.forceShells;
  const covariates = ensemble.features.length + pairs * ensemble.covariantShells;
  return {
    particles: ensemble.particles.reduce((sum, count) => sum + count, 0),
    pairs,
    bondedTypes,
    bins,
    countsAt: SCALARS,
    shellsAt,
    drivesAt,
    spansAt,
    rowLength: spansAt + 2 * (ensemble.molecules?.counts.length ?? 0),
    covariates,
    momentsLength: (covariates * (covariates + 3)) / 2,
  };
}

export function blockOf(ensemble: Ensemble, system: number): number {
  return Math.floor((system * ensemble.blocks) / ensemble.systems);
}

/** A slice cut at the borders of the blocks. */
export function blockRanges(
  ensemble: Ensemble,
  slice: Slice,
): { block: number; first: number; count: number }[] {
  const ranges = [];
  const end = slice.first + slice.count;
  for (let first = slice.first; first < end;) {
    const block = blockOf(ensemble, first);
    const next = Math.min(end, Math.ceil(((block + 1) * ensemble.systems) / ensemble.blocks));
    ranges.push({ block, first, count: next - first });
    first = next;
  }
  return ranges;
}

export function sweepsPerSystem({ equilibrationSweeps, frames, frameGap }: Ensemble): number {
  return equilibrationSweeps + frames * frameGap;
}

/** Displacements that one system tries, in all its sweeps or in some. */
export function movesPerSystem(ensemble: Ensemble, sweeps?: { from: number; to: number }): number {
  const count = sweeps ? sweeps.to - sweeps.from : sweepsPerSystem(ensemble);
  return count * tallyLayout(ensemble).particles;
}
