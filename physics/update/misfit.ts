// How far a simulation's g is from its target, over the occupied bins within the cutoff.
import { histogramsOf } from "../bonded/molecules.js";
import { dot, rms, sum } from "../numerics/arrays.js";
import type { Comparison } from "./comparison.js";

/** In standard errors. Noise is correlated between bins, so its rms can be this much of the usual one. */
const NOISE_ALLOWED = 2;

/** By volume, so that the noisy innermost bins of a soft core count little. */
function meanSquares(
  { state, observation, targetCounts }: Comparison,
  only?: number,
): { misfit: number; noise: number } {
  let [misfit, noise, weight] = [0, 0, Number.MIN_VALUE];
  state.g.forEach((target, pair) => {
    if (!target || pair !== (only ?? pair)) return;
    state.ideal[pair].forEach((ideal, bin) => {
      const [found, wanted] = [observation.counts[pair][bin], targetCounts[pair][bin]];
      if (found + wanted === 0 || state.centres[bin] >= state.cutoff) return;
      misfit += (found - wanted) ** 2 / ideal;
      noise += ideal * target.variance[bin] + wanted / ideal / observation.frames;
      weight += ideal;
    });
  });
  return { misfit: misfit / weight, noise: noise / weight };
}

/** The rms difference in g, of all pairs. Where there is no g, that of the bonded distributions. */
export const misfitOf = (comparison: Comparison): number =>
  comparison.state.g.some(Boolean)
    ? Math.sqrt(meanSquares(comparison).misfit)
    : rms(bondedMisfits(comparison));

/** The rms difference in the g of one pair that noise does not explain. */
export function excessMisfit(comparison: Comparison, pair: number): number {
  const { misfit, noise } = meanSquares(comparison, pair);
  return Math.sqrt(Math.max(0, misfit - NOISE_ALLOWED ** 2 * noise));
}

/** For each bonded type: the rms difference from its target that noise does not explain, as a share of that target. */
export function bondedMisfits({ state, observation, targetCounts }: Comparison): number[] {
  return histogramsOf(state).map(({ terms, target }, type) => {
    if (!target) return 0;
    const row = state.ideal.length + type;
    const [found, wanted] = [observation.counts[row], targetCounts[row]];
    const misfit = sum(found.map((count, bin) => (count - wanted[bin]) ** 2));
    const noise = terms * (terms / target.samples + 1 / observation.frames);
    return Math.sqrt(Math.max(0, misfit - NOISE_ALLOWED ** 2 * noise) / dot(wanted, wanted));
  });
}
