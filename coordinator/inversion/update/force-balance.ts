// Most of a simulation's noise is in its longest waves, which change slowly. A wave that happens to
// be too strong is pushed back by the forces, and that imbalance averages to zero for any potential.
// So taking a multiple of it off S lowers the noise and leaves the mean: a control variate
// (Assaraf and Caffarel 1999).
import { type Averages, estimate, type Observation } from "../../ensemble/observe.js";
import { sumOver } from "../../numerics/arrays.js";
import type { Rows } from "../../numerics/linear-algebra.js";

/** What to add to S, each as [pair][force shell]. */
export interface Corrections {
  whole: Rows;
  blocks: Rows[];
  early?: Rows;
}

/** With fewer, the error of a slope costs more than the slope gains. */
const FEWEST_BLOCKS = 8;
/** In standard errors. An imbalance further from zero has missed rare, hard collisions. */
const LARGEST_MEAN = 4;

/** Of S against the imbalance, over some blocks. */
function slopeOf(blocks: readonly Averages[], pair: number, shell: number): number {
  const meanOf = (value: (block: Averages) => number): number =>
    sumOver(blocks.length, (i) => value(blocks[i])) / blocks.length;
  const centre = meanOf(({ imbalance }) => imbalance[shell]);
  const spread = meanOf(({ imbalance }) => (imbalance[shell] - centre) ** 2);
  const tie = meanOf(
    ({ imbalance, structure }) => (imbalance[shell] - centre) * structure[pair][shell],
  );
  return spread > 0 ? tie / spread : 0;
}

export function balanceCorrections(observation: Observation): Corrections {
  const { blocks, early, frames, structure, imbalance } = observation;
  const isUsable = imbalance.map((_, shell) => {
    const { value, error } = estimate(observation, (averages) => averages.imbalance[shell]);
    return blocks.length >= FEWEST_BLOCKS && Math.abs(value) < LARGEST_MEAN * error;
  });
  const each = (value: (pair: number, shell: number) => number): Rows =>
    structure.map((_, pair) => isUsable.map((usable, shell) => (usable ? value(pair, shell) : 0)));
  const correction = (own: Averages, from: readonly Averages[]): Rows =>
    each((pair, shell) => -slopeOf(from, pair, shell) * own.imbalance[shell]);
  // A block takes its slope from the others alone, so neither the mean nor its scatter is biased.
  const ofBlocks = blocks.map((block, i) => correction(block, blocks.toSpliced(i, 1)));
  return {
    whole: each(
      (pair, shell) =>
        sumOver(blocks.length, (i) => blocks[i].frames * ofBlocks[i][pair][shell]) / frames,
    ),
    blocks: ofBlocks,
    early: early && correction(early, blocks),
  };
}
