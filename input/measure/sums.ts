import { pairCount } from "../../shared/pairs.js";
import type { Plan } from "./plan.js";

/** Slices of the box along each axis, for the check that the density is even. */
export const SLABS = 10;

/** Totals over some frames, as named parts of one array. Totals of frames add. */
export interface Sums {
  all: Float64Array;
  frames: Float64Array;
  volume: Float64Array;
  /** By species: N, and Σ w² over the window's weights. */
  particles: Float64Array;
  weights: Float64Array;
  /** By pair: N_a N_b / V. */
  idealPairs: Float64Array;
  /** By pair and bin; each pair of particles once. */
  histogram: Float64Array;
  /** By row of S: how many vectors fell in it, and their Σ |q|. */
  vectors: Float64Array;
  waveNumbers: Float64Array;
  /** By pair and row: Σ Re ρ_a ρ_b*. */
  products: Float64Array;
  /** By bonded type and bin. */
  bonded: Float64Array;
  /** By axis and slab. */
  profile: Float64Array;
}

function lengthsOf(plan: Plan): Record<Exclude<keyof Sums, "all">, number> {
  const { species, bins, waves, dimension } = plan;
  const pairs = pairCount(species);
  const rows = waves.edges.length - 1;
  return {
    frames: 1,
    volume: 1,
    particles: species,
    weights: species,
    idealPairs: pairs,
    histogram: pairs * bins,
    vectors: rows,
    waveNumbers: rows,
    products: pairs * rows,
    bonded: plan.histograms.reduce((sum, histogram) => sum + histogram.bins, 0),
    profile: dimension * SLABS,
  };
}

/** Names the parts of `values`, or of new zeros. */
export function sumsOf(plan: Plan, values?: Float64Array): Sums {
  const lengths = Object.entries(lengthsOf(plan));
  const all = values ?? new Float64Array(lengths.reduce((sum, [, length]) => sum + length, 0));
  let end = 0;
  const parts = lengths.map(([name, length]) => [name, all.subarray(end, (end += length))]);
  return { all, ...Object.fromEntries(parts) } as Sums;
}

export function addTo(total: Float64Array, more: Float64Array): void {
  for (let i = 0; i < total.length; i++) total[i] += more[i];
}
