import { alignedCopy } from "../shared/fixed-point.js";
import type { Ensemble } from "../shared/generated/iozi/v1/sampling.js";
import { packSpheres } from "./packing/lubachevsky-stillinger.js";

const known = new WeakMap<Ensemble, Uint16Array[]>();

/** The configuration, u16 [particle][3], that a system starts from. Do not write to it. */
export function startOf(ensemble: Ensemble, system: number): Uint16Array {
  const starts = known.get(ensemble) ?? [];
  known.set(ensemble, starts);
  const index = system % (ensemble.starts.length || (ensemble.packing?.count ?? 1));
  starts[index] ??=
    ensemble.starts.length > 0
      ? new Uint16Array(alignedCopy(ensemble.starts[index]))
      : packSpheres(ensemble, index);
  return starts[index];
}
