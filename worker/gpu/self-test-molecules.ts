import { BOX_UNITS, bytesOf, ENERGY_UNITS } from "../../shared/fixed-point.js";
import {
  type BondedTable,
  type Ensemble,
  Molecules,
} from "../../shared/generated/iozi/v1/sampling.js";
import { BONDED_KINDS } from "../../shared/molecules.js";

/** Long enough for every sort of move. */
const BEADS = 7;
const [CELLS, SHIFT, BINS] = [256, 8, 32];

/** Soft, so that moves pass even from a lattice, and least at `best`. */
function table(best: number): BondedTable {
  const energy = Int32Array.from({ length: CELLS }, (_, cell) =>
    Math.round(ENERGY_UNITS * ((cell - best) / 32) ** 2),
  );
  const binEdges = Array.from({ length: BINS }, (_, bin) => ((bin + 1) * BOX_UNITS) / BINS);
  return { energy: bytesOf(energy), shift: SHIFT, binEdges };
}

/** The same fluid of two species, with the first joined into chains. */
export function joined(fluid: Ensemble): Ensemble {
  const [first, second] = fluid.particles;
  const places = Array.from({ length: BEADS }, (_, bead) => bead);
  const terms = BONDED_KINDS.flatMap(({ beads }, type) =>
    places.slice(beads - 1).map((_, bead) => ({ type, beads: places.slice(bead, bead + beads) })),
  );
  const kinds = [{ species: places.map(() => 0), terms }, { species: [0] }, { species: [1] }];
  const molecules = Molecules.create({
    topology: { kinds, types: BONDED_KINDS.map(({ kind }) => ({ kind })), excludedBonds: 2 },
    counts: [Math.floor(first / BEADS), first % BEADS, second],
    tables: [36, 100, 150].map(table),
  });
  return { ...fluid, swaps: 0, forceShells: 0, molecules };
}
