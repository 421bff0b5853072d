// The estimate of the potential, and its variances at the rows of the tables.
import { Average } from "../../shared/generated/iozi/v1/iteration.js";
import type { Problem } from "../inversion/problem.js";
import { isExact } from "./exact-steps.js";
import { meanOf, pooledStep } from "./pooling.js";
import type { Proposal } from "./proposal.js";

/**
 * Until the steps settle, the last one is the best measure of the error. The estimate is `output`,
 * or else the potential that was simulated, which Newton's step then judges.
 */
export function latestOnly(proposal: Proposal, output?: number[]): Average {
  const { changeOfU, varianceOfU } = output ? proposal.step : proposal.newtonStep;
  return Average.create({
    coefficients: output ?? proposal.theta,
    simulationVariance: changeOfU.map((value, row) => value ** 2 + varianceOfU[row]),
    lastVariance: output ? varianceOfU : [],
    targetVariance: proposal.targetVariance(),
  });
}

/** Adds an output to the running mean, by the work that went into it. A bias lowers its weight by `inflation`. */
export function averagedIn(
  problem: Problem,
  average: Average,
  proposal: Proposal,
  output: number[],
  work: number,
  inflation: number,
): Average {
  const weight = average.weight + work / inflation;
  const share = work / inflation / weight;
  const earlier = { ...average, variance: average.lastVariance };
  const latest = {
    coefficients: output,
    variance: proposal.step.varianceOfU.map((value) => inflation * value),
  };
  const { coefficients, variance, pooled } = isExact(problem, proposal)
    ? pooledStep(proposal, earlier, latest, share)
    : meanOf(earlier, latest, share);
  return {
    coefficients,
    weight,
    iterations: average.iterations + 1,
    simulationVariance: variance,
    lastVariance: variance,
    targetVariance: proposal.targetVariance(),
    pooled,
  };
}
