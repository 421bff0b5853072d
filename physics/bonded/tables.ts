// The engine's tables of bonded energies, and the virial of the bonds that follows from them.
import { min } from "d3-array";
import { alignedCopy, bytesOf, ENERGY_UNITS } from "../../shared/fixed-point.js";
import type { BondedTable, Molecules } from "../../shared/generated/iozi/v1/sampling.js";
import { BondedKind } from "../../shared/generated/iozi/v1/topology.js";
import type { Box } from "../ensemble/box.js";
import { bounded } from "../ensemble/potential-tables.js";
import { sumOver, tabulate } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import type { RadialFunction } from "../potential/evaluate.js";
import { type Histogram, visitedLengths } from "./histogram.js";
import type { MoleculesInBox } from "./molecules.js";

/** A table has at least so many cells where its terms are found, which a cache still holds. */
const CELLS = 512;

function tableOf({ coordinate, edges }: Histogram, u: RadialFunction, box: Box): BondedTable {
  const [{ low, high, isLength: isBond }, unit] = [coordinate, coordinate.unit(box)];
  const [from, to] = isBond ? visitedLengths(u, box.side / 2) : [low, high];
  // The last cell goes on for ever, and a bond that overlapping beads pushed there would stay broken.
  const end = isBond ? box.side / 2 : high;
  const shift = Math.max(
    0,
    Math.floor(Math.log2((to - from) / unit / (isBond ? CELLS : 4 * CELLS))),
  );
  const width = unit * 2 ** shift;
  const energies = tabulate(Math.ceil((end - low) / width), (cell) =>
    u(low + (cell + 0.5) * width),
  );
  const lowest = min(energies)!;
  return {
    energy: bytesOf(
      Int32Array.from(energies, (value) => Math.round(bounded(value - lowest) * ENERGY_UNITS)),
    ),
    shift,
    binEdges: edges.slice(1).map((edge) => Math.round((edge - low) / unit)),
  };
}

/** `energies` are in kT of this state, one for each bonded type. */
export function moleculeTables(
  { topology, counts, histograms }: MoleculesInBox,
  energies: readonly RadialFunction[],
  box: Box,
): Molecules {
  return { topology, counts, tables: histograms.map((each, t) => tableOf(each, energies[t], box)) };
}

/** The mean of −r u′ in each bin, which by parts is [r³ e^−u] / ∫ r² e^−u dr − 3. */
function virialsInBins({ energy, shift, binEdges }: BondedTable): number[] {
  const table = new Int32Array(alignedCopy(energy));
  const at = (cell: number): number => table[Math.max(0, Math.min(cell, table.length - 1))];
  const factor = (x: number): number => {
    const place = x / 2 ** shift - 0.5;
    const cell = Math.floor(place);
    return Math.exp(-(at(cell) + (place - cell) * (at(cell + 1) - at(cell))) / ENERGY_UNITS);
  };
  return binEdges.map((outer, bin) => {
    const inner = binEdges[bin - 1] ?? 0;
    const weight = sumOver(outer - inner, (i) => (inner + i + 0.5) ** 2 * factor(inner + i + 0.5));
    return (outer ** 3 * factor(outer) - inner ** 3 * factor(inner)) / weight - 3;
  });
}

/** As [type][bin]. Angles and dihedrals do not change when the box is scaled, so they have none. */
export function bondedVirials(molecules?: Molecules): Rows {
  return (molecules?.tables ?? []).map((table, t) =>
    molecules?.topology?.types[t].kind === BondedKind.BOND ? virialsInBins(table) : [],
  );
}
