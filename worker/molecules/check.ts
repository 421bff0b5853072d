import { IoziError } from "../../shared/errors.js";
import type { Ensemble, Molecules } from "../../shared/generated/iozi/v1/sampling.js";
import { excludedBeads, kindOf, ofSpecies } from "../../shared/molecules.js";

function demand(holds: unknown, what: string): asserts holds {
  if (!holds)
    throw new IoziError("internal", `the engine cannot simulate these molecules: ${what}`);
}

/** The kernels check no index, so they would answer an ensemble that breaks a rule with wrong sums. */
export function checkedMolecules(ensemble: Ensemble): Molecules {
  const { molecules, dimension, swaps, forceShells, particles, binEdges } = ensemble;
  demand(molecules?.topology, "they have no topology");
  const { topology, counts, tables } = molecules;
  demand(dimension === 3, "they need three dimensions");
  demand(swaps === 0 && forceShells === 0, "they take neither swaps nor force shells");
  demand(counts.length === topology.kinds.length, "each kind needs a count");
  demand(
    ofSpecies(topology, counts).join() === particles.join(),
    "their beads are not the particles of the ensemble",
  );
  demand(
    tables.length === topology.types.length &&
      tables.every((table) => table.energy.length >= 4 && table.binEdges.length <= binEdges.length),
    "each bonded type needs a table, with no more bins than the pairs have",
  );
  for (const kind of topology.kinds) {
    const { name, species, terms } = kind;
    const isSound = ({ type, beads }: (typeof terms)[number]): boolean =>
      type < tables.length &&
      new Set(beads).size === beads.length &&
      beads.length === kindOf(topology.types[type]).beads &&
      beads.every((bead) => bead < species.length);
    demand(terms.every(isSound), `a term of ${name} has the wrong beads`);
    demand(
      excludedBeads(kind, species.length).at(0)?.length === species.length - 1,
      `bonds do not join all beads of ${name}`,
    );
  }
  return molecules;
}
