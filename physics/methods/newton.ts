// Newton's method on the basis sums: ∂⟨A⟩/∂(βθ) = −Cov(A) exactly (Lyubartsev and Laaksonen 1995).
import { ON_BINS_OF_G } from "../inversion/on-bins-of-g.js";
import { logarithmicMean } from "../numerics/arrays.js";
import { countingCovariance, sumsOf } from "../observables/bin-sums.js";
import { closureSeed } from "../theory/closure-seed.js";
import type { InversionMethod } from "./method.js";

/** Below this share of its target, a sum takes the step ln(found/wanted): the linear one would dig a hole. */
const FAR_TOO_FEW = 0.7;
/** With fewer frames than this for each coefficient, the covariance is too near singular to stand alone. */
const FRAMES_FOR_EACH = 4;

export const newton = {
  ...ON_BINS_OF_G,
  title: () => "Newton's method",
  fitsStructure: false,
  frameGap: 6,
  finestTolerance: 0.003,
  errorFactor: 1,
  isExact: true,
  mixes: false,
  creeps: false,
  advice: "Allow more --iterations.",
  seed: closureSeed,
  step({ size }, { basis, basisCovariance, observation, targetCounts }) {
    const [found, wanted] = [sumsOf(basis, observation.counts), sumsOf(basis, targetCounts)];
    const counting = countingCovariance(basis, targetCounts);
    // One pair more than was seen keeps an unvisited coefficient finite.
    const unseen = 1 / observation.frames;
    const metric = basisCovariance.map((row, k) => {
      const lacking =
        found[k] >= 0 && found[k] < FAR_TOO_FEW * wanted[k]
          ? logarithmicMean(found[k] + unseen, wanted[k] + unseen) - found[k]
          : 0;
      const ridge =
        lacking / (Math.abs(wanted[k]) + unseen) +
        Number(observation.frames < FRAMES_FOR_EACH * size);
      return row.with(k, row[k] + ridge * counting[k][k] + unseen);
    });
    return { metric };
  },
} satisfies InversionMethod;
