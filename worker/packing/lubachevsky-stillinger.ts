import type { Ensemble } from "../../shared/generated/iozi/v1/sampling.js";

export function packSpheres(ensemble: Ensemble, index: number): Uint16Array {
  throw new Error(`packing ${index} of iteration ${ensemble.iteration} is not built`);
}
