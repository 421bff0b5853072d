import { bondedDistributions } from "./bonded-distributions.js";
import type { Observable } from "./observable.js";
import { pairCorrelation } from "./pair-correlation.js";
import { structureFactor } from "./structure-factor.js";

/** The first two stay first: their data begin with the basis sums, which every method fits. */
export const OBSERVABLES: readonly Observable[] = [
  bondedDistributions,
  pairCorrelation,
  structureFactor,
];
