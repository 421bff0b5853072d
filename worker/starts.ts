import { alignedCopy, bytesOf } from "../shared/fixed-point.js";
import type { Ensemble } from "../shared/generated/iozi/v1/sampling.js";
import { cached } from "../shared/once.js";
import { growMolecules } from "./molecules/growth.js";
import { packSpheres } from "./packing/lubachevsky-stillinger.js";

const known = new WeakMap<Ensemble, Uint16Array[]>();

/** The configuration, u16 [particle][3], that a system starts from. Do not write to it. */
export function startOf(ensemble: Ensemble, system: number): Uint16Array {
  const starts = cached(known, ensemble, (): Uint16Array[] => []);
  const index = system % (ensemble.starts.length || (ensemble.packing?.count ?? 1));
  starts[index] ??=
    ensemble.starts.length > 0
      ? new Uint16Array(alignedCopy(ensemble.starts[index]))
      : (ensemble.molecules ? growMolecules : packSpheres)(ensemble, index);
  return starts[index];
}

/** Both engines keep u16 [particle][4]: the coordinates and the species. */
function spread(ensemble: Ensemble, start: Uint16Array, sites: Uint16Array): void {
  let i = 0;
  ensemble.particles.forEach((count, species) => {
    for (const end = i + count; i < end; i++) {
      for (let axis = 0; axis < 3; axis++) sites[4 * i + axis] = start[3 * i + axis];
      sites[4 * i + 3] = species;
    }
  });
}

/** Puts a system at its start. */
export function writeSites(ensemble: Ensemble, system: number, sites: Uint16Array): void {
  spread(ensemble, startOf(ensemble, system), sites);
}

/** Undoes `coordinatesOf`. */
export function restoreSites(
  ensemble: Ensemble,
  coordinates: Uint8Array,
  sites: Uint16Array,
): void {
  spread(ensemble, new Uint16Array(alignedCopy(coordinates)), sites);
}

/** Sites as a configuration, for the pool or a system's state. */
export function coordinatesOf(sites: Uint16Array): Uint8Array {
  return bytesOf(sites.filter((_, at) => at % 4 < 3));
}
