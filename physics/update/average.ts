// The estimate of the potential, and its variances at the rows of the tables.
import { Average } from "../../shared/generated/iozi/v1/iteration.js";
import { decrementLeft, type Proposal } from "./proposal.js";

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

/** A fluid that lags behind its potential may have missed this share of the step before. */
const LAG = 1 / 3;
/** An output with more than this many times the variance of its noise is too far off to count. */
const MOST_INFLATION = 4;

/** After an exact step above its noise: a mean that begins with its output, if that is near enough to count. */
export function begunWith(
  proposal: Proposal,
  output: number[],
  work: number,
  stepBefore: number,
): Average | undefined {
  const { decrement, noise, varianceOfU } = proposal.step;
  const inflation = decrementLeft(proposal) / decrement.ofNoise + ((LAG * stepBefore) / noise) ** 2;
  if (!(inflation < MOST_INFLATION)) return undefined;
  const lastVariance = varianceOfU.map((value) => inflation * value);
  return { ...latestOnly(proposal, output), lastVariance, weight: work / inflation, iterations: 1 };
}

/** Adds an output to the running mean, by the work that went into it. */
export function averagedIn(
  average: Average,
  proposal: Proposal,
  output: number[],
  work: number,
): Average {
  const share = work / (average.weight + work);
  const variance = proposal.step.varianceOfU.map(
    (value, row) => share ** 2 * value + (1 - share) ** 2 * (average.lastVariance[row] ?? 0),
  );
  return {
    coefficients: output.map(
      (value, k) => share * value + (1 - share) * (average.coefficients[k] ?? 0),
    ),
    weight: average.weight + work,
    iterations: average.iterations + 1,
    simulationVariance: variance,
    lastVariance: variance,
    targetVariance: proposal.targetVariance(),
  };
}
