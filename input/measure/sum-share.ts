// The work on one frame, which threads share.
import { pairsOf } from "../../shared/pairs.js";
import { volumeOf } from "../trajectories/cell.js";
import { countTerms } from "./bonded-counts.js";
import { sumModes } from "./density-modes.js";
import { countPairs } from "./pair-counts.js";
import type { Configuration, Plan, Share } from "./plan.js";
import { SLABS, type Sums, sumsOf } from "./sums.js";

function sumCensus({ fractions, counts, cell }: Configuration, plan: Plan, sums: Sums): void {
  const volume = volumeOf(cell);
  sums.frames[0] = 1;
  sums.volume[0] = volume;
  sums.particles.set(counts);
  sums.idealPairs.set(pairsOf(plan.species).map(({ a, b }) => (counts[a] * counts[b]) / volume));
  for (let i = 0; i < fractions.length; i += 3) {
    for (let k = 0; k < plan.dimension; k++) {
      sums.profile[k * SLABS + Math.min(SLABS - 1, Math.floor(fractions[i + k] * SLABS))]++;
    }
  }
}

/** One share of the sums of one configuration. */
export function sumShare(configuration: Configuration, plan: Plan, share: Share): Float64Array {
  const sums = sumsOf(plan);
  if (share.part === 0) {
    sumCensus(configuration, plan, sums);
    countTerms(configuration, plan.histograms, sums.bonded);
  }
  countPairs(configuration, plan, share, sums.histogram);
  if (plan.waves.vectors.length > 0) sumModes(configuration, plan, share, sums);
  return sums.all;
}
