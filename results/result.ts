import type { ResultDiagnostic } from "../shared/diagnostics/result-diagnostic.js";
import { type Job, JobKind } from "../shared/generated/iozi/v1/job.js";
import type { Outcome, PairOutcome } from "../shared/generated/iozi/v1/outcome.js";
import { sum } from "../physics/numerics/arrays.js";
import { type MethodName, methodName } from "../shared/method-names.js";
import { fileStem, pairNames, stateNames } from "../shared/files/file-names.js";
import { type SpelledMolecule, spelledMolecules } from "../shared/spelled-molecules.js";
import type { EnergyUnit } from "../shared/energy-units.js";
import {
  type BondedResult,
  bondedResults,
  type DistributionResult,
  distributionResults,
} from "./bonded-result.js";
import { type Comparison, comparisonOf } from "./comparison.js";
import { measuredCurves } from "./measured-curves.js";
import { physicalEnergy, scaled } from "./units.js";
import { wellOf } from "./well.js";

/** A value and its standard error. */
interface Estimate {
  value: number;
  error: number;
}

/** A measured curve of a fit by least squares. */
interface CurveResult {
  /** "g" or "S", followed in a mixture by the pair; "I" for an intensity; "F1", "F2", … for totals. */
  name: string;
  /** Its table, within the run folder. */
  file: string;
  /** For scattering data: data = scale × prediction + background. */
  scale?: Estimate;
  background?: Estimate;
}

/** One state point as it was simulated. Errors are one standard error. */
export interface StateResult {
  /** A number for one species, else by species. */
  density: number | Record<string, number>;
  /** Of all species, in the simulated box. */
  particles: number;
  /** Only in a mixture. */
  particlesBySpecies?: Record<string, number>;
  /** The side of the simulated box. */
  box: number;
  temperature?: number;
  betaEnergyPerParticle: number;
  betaEnergyPerParticleError: number;
  betaPressureOverDensity: number;
  betaPressureOverDensityError: number;
  /** The share of moves that were accepted. */
  acceptance: number;
  /** In an inversion: the rms difference between g and its target, or over all of `curves`. */
  misfit?: number;
  curves?: CurveResult[];
  /** With a pressure constraint: the rms change of g that it cost. */
  pressureCost?: number;
  /** Only with molecules: how many of each kind are in the box, and a distribution for each bonded type. */
  molecules?: Record<string, number>;
  distributions?: DistributionResult[];
}

/** The potential of one pair of species. */
export interface PairResult {
  /** Such as "A-B". */
  name: string;
  /** Its table, within the run folder. */
  file: string;
  /** Given, not fitted. */
  held: boolean;
  /** Below this r the data do not fix u. */
  extrapolatedBelow: number;
  /** The largest standard error of u from the first peak of g on, in kT. */
  largestError: number;
  /** The lowest point of u, if it is below the noise. `depth` is in kT, and `physicalDepth` in `energyUnit`. */
  well?: { position: Estimate; depth: Estimate; physicalDepth?: Estimate };
  /** Of a named form. Energies are in kT, and one that was held fixed has no error. */
  parameters?: Record<string, Estimate>;
  comparison?: Comparison;
}

/** What every run reports. The keys of `StateResult` describe the first state. */
interface RunResult extends StateResult {
  dimension: number;
  species: string[];
  cutoff: number;
  seed: number;
  moves: number;
  /** Such as "nm", if it is known. */
  lengthUnit?: string;
  /** The unit that was asked for, and kT of the first state in it. */
  energyUnit?: EnergyUnit;
  kT?: number;
  /** Only with molecules. Beads within `excludedBonds` bonds of each other feel no pair potential. */
  bonded?: BondedResult[];
  excludedBonds?: number;
  /** Warnings first. */
  diagnostics: ResultDiagnostic[];
}

export interface SimulationResult extends RunResult {
  kind: "simulate";
  /** The molecules as a job file takes them, so that the folder can be inverted. */
  topology?: SpelledMolecule[];
}

export interface InversionResult extends RunResult {
  kind: "invert";
  converged: boolean;
  /** One sentence on how the run ended. */
  verdict: string;
  method: MethodName;
  iterations: number;
  /** Whether the error bars of u hold the noise of the targets. */
  targetNoiseIncluded: boolean;
  /** Of a fit by least squares, over all its data. */
  goodnessOfFit?: { chiSquared: number; degreesOfFreedom: number };
  /** Of the parameters that were fitted. In a mixture a name begins with its pair, as in "A-B.sigma". */
  covariance?: { names: string[]; matrix: number[][] };
  pairs: PairResult[];
  states: (StateResult & { name: string })[];
}

/** The content of `result.json`. */
export type Result = SimulationResult | InversionResult;

function misfitOf(outcome: Outcome, state: number): number | undefined {
  const ofG = outcome.states[state].fits.flatMap(({ g, targetG }) =>
    g && targetG ? targetG.y.map((target, i) => g.y[i] - target) : [],
  );
  const ofCurves = outcome.states[state].curves.map(({ misfit }) => misfit);
  const squares = [...ofG, ...ofCurves].map((difference) => difference ** 2);
  return squares.length > 0 ? Math.sqrt(sum(squares) / squares.length) : undefined;
}

function curveResults(job: Job, outcome: Outcome, state: number): CurveResult[] {
  return measuredCurves(job, outcome, state).map(({ name, stem, scale, background }) => ({
    name,
    file: `${stem}.dat`,
    ...(scale && { scale }),
    ...(background && { background }),
  }));
}

export function stateResult(job: Job, outcome: Outcome, state: number): StateResult {
  const { densities, temperature = job.options?.temperature } = job.states[state];
  const simulated = outcome.states[state];
  const misfit = misfitOf(outcome, state);
  const curves = curveResults(job, outcome, state);
  const mixture = job.species.length > 1;
  const bySpecies = (values: number[]): Record<string, number> =>
    Object.fromEntries(job.species.map((name, i) => [name, values[i]]));
  return {
    density: mixture ? bySpecies(densities) : densities[0],
    particles: sum(simulated.particles),
    ...(mixture && { particlesBySpecies: bySpecies(simulated.particles) }),
    box: simulated.box,
    ...(temperature !== undefined && { temperature }),
    betaEnergyPerParticle: simulated.betaEnergyPerParticle?.value ?? NaN,
    betaEnergyPerParticleError: simulated.betaEnergyPerParticle?.error ?? NaN,
    betaPressureOverDensity: simulated.betaPressureOverDensity?.value ?? NaN,
    betaPressureOverDensityError: simulated.betaPressureOverDensity?.error ?? NaN,
    acceptance: simulated.acceptance,
    ...(misfit !== undefined && { misfit }),
    ...(curves.length > 0 && { curves }),
    ...(simulated.pressureCost !== undefined && { pressureCost: simulated.pressureCost }),
    ...(job.topology && {
      molecules: Object.fromEntries(
        job.topology.kinds.map(({ name }, kind) => [name, simulated.molecules[kind]]),
      ),
      distributions: distributionResults(job, outcome, state),
    }),
  };
}

function largestError({ table, firstPeak }: PairOutcome): number {
  return Math.max(0, ...(table?.error.filter((_, i) => table.x[i] >= firstPeak) ?? []));
}

export function pairResults(job: Job, outcome: Outcome): PairResult[] {
  const energy = physicalEnergy(job);
  return pairNames(job).map((name, pair) => {
    const { held, extrapolatedBelow, parameters } = outcome.pairs[pair];
    const well = wellOf(outcome.pairs[pair], outcome.cutoff);
    const comparison = comparisonOf(job, outcome, pair);
    const byName = parameters.map(({ name, value, error }) => [name, { value, error }] as const);
    return {
      name,
      file: `${fileStem(job, "potential", { pair })}.dat`,
      held,
      extrapolatedBelow,
      largestError: largestError(outcome.pairs[pair]),
      ...(well && {
        well: { ...well, ...(energy && { physicalDepth: scaled(well.depth, energy.kT) }) },
      }),
      ...(byName.length > 0 && { parameters: Object.fromEntries(byName) }),
      ...(comparison && { comparison }),
    };
  });
}

function covarianceOf(job: Job, outcome: Outcome): InversionResult["covariance"] {
  const names = pairNames(job).flatMap((pairName, pair) =>
    outcome.pairs[pair].parameters
      .filter(({ fixed }) => !fixed)
      .map(({ name }) => (job.pairs.length > 1 ? `${pairName}.${name}` : name)),
  );
  return { names, matrix: outcome.parameterCovariance.map(({ values }) => values) };
}

/** What `result.json` holds and the library returns. */
export function resultOf(job: Job, outcome: Outcome): Result {
  const energy = physicalEnergy(job);
  const run: RunResult = {
    dimension: job.dimension,
    species: job.species,
    ...stateResult(job, outcome, 0),
    cutoff: outcome.cutoff,
    seed: job.options?.seed ?? 0,
    moves: outcome.moves,
    ...(job.lengthUnit && { lengthUnit: job.lengthUnit }),
    ...(energy && { energyUnit: energy.unit, kT: energy.kT }),
    ...(job.topology && {
      bonded: bondedResults(job, outcome),
      excludedBonds: job.topology.excludedBonds,
    }),
    diagnostics: outcome.diagnostics.map(({ code, warning, message }) => ({
      code,
      warning,
      message,
    })),
  };
  if (job.kind === JobKind.SIMULATE) {
    const topology =
      job.topology && spelledMolecules(job.species, job.topology, outcome.states[0].molecules);
    return { kind: "simulate", ...run, ...(topology && { topology }) };
  }
  return {
    kind: "invert",
    converged: outcome.converged,
    verdict: outcome.verdict,
    method: methodName(outcome.method),
    iterations: outcome.iterations.length,
    ...run,
    targetNoiseIncluded: outcome.targetNoiseIncluded,
    ...(outcome.goodnessOfFit && { goodnessOfFit: outcome.goodnessOfFit }),
    ...(outcome.parameterCovariance.length > 0 && { covariance: covarianceOf(job, outcome) }),
    pairs: pairResults(job, outcome),
    states: stateNames(job).map((name, state) => ({ name, ...stateResult(job, outcome, state) })),
  };
}
