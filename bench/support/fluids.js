import { simulation } from "../../dist/coordinator/simulation/simulation.js";
import { namedPotential } from "../../dist/coordinator/potential/named.js";
import { Job } from "../../dist/shared/generated/iozi/v1/job.js";
import { pairsOf } from "../../dist/shared/pairs.js";

export const TEMPERATURE = 1.5;
export const DENSITY = 0.8;

/** What `iozi simulate` would run. By default, Lennard-Jones at T = 1.5 and ρ = 0.8, cut at 2.5σ. */
export function fluidEnsemble({
  name = "lj",
  parameters = { epsilon: 1 / TEMPERATURE },
  densities = [DENSITY],
  dimension = 3,
  ...options
}) {
  const potential = { form: { $case: "named", value: namedPotential(name, parameters) } };
  const procedure = simulation(
    Job.create({
      dimension,
      species: densities.map((_, a) => "ABCDEF"[a]),
      pairs: pairsOf(densities.length).map((pair) => ({ ...pair, potential })),
      states: [{ densities }],
      options: { seed: 1, systems: 1, ...options },
    }),
  );
  return procedure.ensembles(procedure.first())[0];
}
