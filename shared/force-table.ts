// The table of forces, which follows from that of the virial. It takes only +, ×, ÷ and √, so every
// machine finds the same integers.
import { alignedCopy, ENERGY_UNITS, FORCE_SHIFT, VIRIAL_UNITS } from "./fixed-point.js";
import type { Ensemble } from "./generated/iozi/v1/sampling.js";

export interface ForceTable {
  /** i32 [pair][cell]: times the separation of a pair, the force between them. */
  table: Int32Array;
  /** What one unit of a particle's force is, in kT over a unit of length. */
  unit: number;
}

/** The strongest force of a pair, which leaves room for a few such in an i32. */
const STRONGEST = 2 ** 29;
/** In kT. No pair climbs higher, so forces from here on may be cut off. */
const REACHED = 20;

export function forceTable(ensemble: Ensemble): ForceTable {
  const [cells, width] = [ensemble.tableCells, 2 ** ensemble.tableShift];
  const energy = new Int32Array(alignedCopy(ensemble.energy));
  const virial = new Int32Array(alignedCopy(ensemble.virial));
  const radius = (at: number): number => Math.sqrt(((at % cells) + 0.5) * width);
  let strongest = 0;
  for (let at = 0; at < virial.length; at++) {
    if (energy[at] < REACHED * ENERGY_UNITS)
      strongest = Math.max(strongest, Math.abs(virial[at]) / radius(at));
  }
  const scale = STRONGEST / (strongest || 1);
  // Entries of a weak tail are small. Each carries its rounding to the next, so none is biased.
  let carry = 0;
  const table = virial.map((value, at) => {
    if (value === 0) return 0;
    const force = Math.max(-STRONGEST, Math.min(STRONGEST, (scale * value) / radius(at)));
    const wanted = force / radius(at) + carry;
    carry = wanted - Math.round(wanted);
    return Math.round(wanted);
  });
  return { table, unit: 2 ** FORCE_SHIFT / (scale * VIRIAL_UNITS) };
}
