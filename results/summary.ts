// A run's findings in words, as the terminal, the report and the heads of tables give them.
import { min } from "d3-array";
import { type Job, JobKind } from "../shared/generated/iozi/v1/job.js";
import type {
  FittedParameter,
  GoodnessOfFit,
  Outcome,
} from "../shared/generated/iozi/v1/outcome.js";
import { pairNames } from "../shared/files/file-names.js";
import { printable, rounded, withError } from "../shared/message-text.js";
import { bondedResults, distributionResults } from "./bonded-result.js";
import { bondedTypes } from "./bonded-types.js";
import { comparisonOf } from "./comparison.js";
import { physicalEnergy, scaled, withLengthUnit } from "./units.js";
import { wellOf } from "./well.js";

export function parameterValue(parameter: FittedParameter): string {
  return parameter.fixed ? `${rounded(parameter.value, 8)} (fixed)` : withError(parameter);
}

export function parametersText(parameters: readonly FittedParameter[]): string {
  return parameters.map((one) => `${one.name} = ${parameterValue(one)}`).join(", ");
}

/** Such as "yukawa + lj"; empty where u is free. */
export function formName(job: Job, pair: number): string {
  return job.pairs[pair].form.map(({ name }) => name).join(" + ");
}

export function goodnessText({ chiSquared, degreesOfFreedom }: GoodnessOfFit): string {
  return `${rounded(chiSquared)} for ${Math.round(degreesOfFreedom)} degrees of freedom`;
}

function pairLines(job: Job, outcome: Outcome, pair: number): string[] {
  const { held, parameters } = outcome.pairs[pair];
  if (held) return [];
  const of = job.pairs.length > 1 ? ` of ${pairNames(job)[pair]}` : "";
  const lines = parameters.length > 0 ? [`Parameters${of}: ${parametersText(parameters)}`] : [];
  const well = wellOf(outcome.pairs[pair], outcome.cutoff);
  if (!well) return lines;
  const energy = physicalEnergy(job);
  const physical = energy ? `, or ${withError(scaled(well.depth, energy.kT))} ${energy.unit},` : "";
  const place = withLengthUnit(job, withError(well.position));
  return [...lines, `Well${of}: ${withError(well.depth)} kT${physical} at r = ${place}`];
}

/** One for each pair that has a known potential. */
export function comparisonLines(job: Job, outcome: Outcome): string[] {
  return pairNames(job).flatMap((name, pair) => {
    const comparison = comparisonOf(job, outcome, pair);
    if (!comparison) return [];
    const { from, largestDifference, withinTwoErrors } = comparison;
    const of = job.pairs.length > 1 ? ` of ${name}` : "";
    return `Against the known potential${of}, from r = ${withLengthUnit(job, rounded(from, 3))}: at most ${rounded(largestDifference, 2)} kT off, with ${Math.floor(100 * withinTwoErrors)}% of the rows within two standard errors`;
  });
}

/** Of a bonded type in its worst state. It is rounded down, so that only equal distributions overlap by 100%. */
export function overlapText(job: Job, outcome: Outcome, type: number): string | undefined {
  const overlap = min(
    outcome.states,
    (_, state) => distributionResults(job, outcome, state)[type].overlap,
  );
  return overlap === undefined
    ? undefined
    : `${(Math.floor(1000 * overlap + 1e-6) / 10).toFixed(1)}%`;
}

function bondedLines(job: Job, outcome: Outcome): string[] {
  const results = bondedResults(job, outcome);
  return bondedTypes(job).flatMap(({ index, name, symbol, unit }) => {
    const { held, minimum, largestError } = results[index];
    if (held) return [];
    const overlap = overlapText(job, outcome, index);
    const place = `${symbol} = ${rounded(minimum)} ${unit}`.trimEnd();
    return `${printable(name)}: lowest at ${place}, error up to ${rounded(largestError, 2)} kT${overlap ? `, ${overlap} overlap with its target` : ""}`;
  });
}

function simulationLine(job: Job, { states: [state] }: Outcome): string {
  const unknown = { value: NaN, error: NaN };
  const { betaEnergyPerParticle = unknown, betaPressureOverDensity = unknown } = state;
  const energy = physicalEnergy(job);
  return [
    `βU/N = ${withError(betaEnergyPerParticle)}`,
    ...(energy
      ? [`U/N = ${withError(scaled(betaEnergyPerParticle, energy.kT))} ${energy.unit}`]
      : []),
    `βp/n = ${withError(betaPressureOverDensity)}`,
  ].join(", ");
}

/** The figures that follow the verdict at the terminal. */
export function summaryLines(job: Job, outcome: Outcome): string[] {
  if (job.kind === JobKind.SIMULATE) return [simulationLine(job, outcome)];
  return [
    ...outcome.pairs.flatMap((_, pair) => pairLines(job, outcome, pair)),
    ...comparisonLines(job, outcome),
    ...bondedLines(job, outcome),
    ...(outcome.goodnessOfFit ? [`χ² = ${goodnessText(outcome.goodnessOfFit)}`] : []),
  ];
}
