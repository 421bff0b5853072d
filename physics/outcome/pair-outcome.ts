import type { Average } from "../../shared/generated/iozi/v1/iteration.js";
import { PairOutcome } from "../../shared/generated/iozi/v1/outcome.js";
import { energyOf, ownPart, type Problem } from "../inversion/problem.js";
import { seedOf } from "../inversion/seed.js";
import { radiiOf } from "../inversion/table-rows.js";
import type { Findings } from "./outcome.js";

/** A table starts about this far up its wall, in kT. */
const TOP = 100;
/** Where the standard error passes this, in kT, the data do not fix u. */
const UNFIXED = 0.5;

export function pairOutcomes(
  problem: Problem,
  average: Average,
  { errorOfForm = [], priorError = [], parameters = [] }: Findings,
): PairOutcome[] {
  const { method, rows, cutoff, states } = problem;
  return problem.pairs.map((model) => {
    const u = energyOf(problem, model, average.coefficients);
    const all = radiiOf(model.edges, cutoff);
    const x = all.slice(Math.max(0, all.findIndex((r) => u(r) < TOP) - 1));
    const common = {
      potential: model.potential(ownPart(model, average.coefficients)),
      table: { x, y: x.map(u), error: x.map(() => 0) },
      seed: x.map(energyOf(problem, model, seedOf(problem))),
    };
    if (model.size === 0 || !model.landmarks)
      return PairOutcome.create({ ...common, held: true, simulationError: common.table.error });
    const { foot, rise, peak } = model.landmarks;
    const [ofSimulation, ofTargets, ofForm, ofPrior] = [
      average.simulationVariance,
      average.targetVariance,
      errorOfForm,
      priorError,
    ].map((values) =>
      values.filter((_, row) => rows.places.at(row)?.model === model).slice(-x.length),
    );
    // Nothing is known of a wall but that it is there.
    const error = x.map(
      (r, row) =>
        Math.hypot(
          method.errorFactor * Math.sqrt(ofSimulation[row] + ofTargets[row]),
          ofForm[row] ?? 0,
        ) + (r < foot ? (u(r) - u(foot)) / 2 : 0),
    );
    const unfixed =
      error[0] > UNFIXED ? x[x.findLastIndex((r, row) => r < rise && error[row] > UNFIXED) + 1] : 0;
    return PairOutcome.create({
      ...common,
      table: { ...common.table, error },
      simulationError: ofSimulation.map(Math.sqrt),
      extrapolatedBelow: Math.max(
        foot,
        unfixed,
        Math.min(...states.map(({ cuts }) => cuts[model.pair]?.r ?? 0)),
      ),
      firstPeak: peak,
      priorError: ofPrior,
      parameters: parameters[model.pair],
    });
  });
}
