import type { Ensemble, Slice } from "../generated/iozi/v1/sampling.js";

// A trace viewer slows down past some 50,000 spans, and a slice on a cluster makes a dozen.
const firstShare = 128;
const iterationsPerHalving = 16;

/** How many slices of an iteration get spans. Over a whole run this sums to under 4,096. */
export function tracedSlices(iteration: number): number {
  return Math.floor(firstShare / 2 ** Math.floor(iteration / iterationsPerHalving));
}

/**
 * Whether a slice gets spans. Marks are spread evenly over the iteration's systems, and a slice is
 * traced if it holds one. So the choice needs no memory, and holds however the systems are cut.
 */
export function isTraced(ensembles: readonly Ensemble[], slice: Slice): boolean {
  const { iteration, systems } = ensembles[slice.state];
  const marksBefore = (system: number): number =>
    Math.ceil(
      ((slice.state * systems + system) * tracedSlices(iteration)) / (ensembles.length * systems),
    );
  return marksBefore(slice.first + slice.count) > marksBefore(slice.first);
}
