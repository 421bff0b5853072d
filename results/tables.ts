import { sum } from "d3-array";
import type { Curve, Job } from "../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { pairFacts, tableText } from "../shared/table-text.js";
import { fileStem, pairNames, stateNames } from "../shared/files/file-names.js";
import { rounded, withError } from "../shared/message-text.js";
import { bondedTypes, distributionStem, type NamedType } from "./bonded-types.js";
import { errorScope, priorRanges, rangesText } from "./error-scope.js";
import { measuredCurves } from "./measured-curves.js";
import { formName, goodnessText, parametersText } from "./summary.js";
import { columnName, physicalEnergy } from "./units.js";

export interface TextFile {
  name: string;
  text: string;
}

type Facts = Record<string, string | number>;

const HELD = { held: "this potential was given, not fitted" };

const errorsOf = ({ x, error }: Curve): number[] => x.map((_, row) => error[row] ?? 0);

function exclusionFacts({ topology }: Job): Facts {
  return topology ? { excluded_bonds: topology.excludedBonds } : {};
}

function termFacts({ name, word }: NamedType): Facts {
  return { term: name, ...(word === "dihedral" && { trans: "180, with the sign of IUPAC" }) };
}

/** What the head of a fitted potential's table says of the fit. */
function fitFacts(job: Job, outcome: Outcome, pair: number): Record<string, string> {
  const fitted = outcome.pairs[pair];
  const { holds, omits } = errorScope(outcome, [fitted]);
  const edge = Number(fitted.extrapolatedBelow.toPrecision(6));
  const ranges = priorRanges(fitted);
  return {
    ...(fitted.parameters.length > 0 && {
      form: formName(job, pair),
      parameters: parametersText(fitted.parameters),
    }),
    ...(outcome.goodnessOfFit && { chi_squared: goodnessText(outcome.goodnessOfFit) }),
    extrapolated:
      edge > 0 ? `below r ${edge}, where the data do not fix u` : "nowhere in this table",
    ...(fitted.priorError.length > 0 && {
      from_prior:
        ranges.length > 0
          ? `${rangesText(ranges)}, where the error comes more from the prior than from noise`
          : "nowhere in the fitted range",
    }),
    error_holds: `one standard error from ${holds}`,
    error_leaves_out: omits,
  };
}

/** Rows of a position, u and its error in kT, and both again in the user's unit of energy. */
function energyTable(
  job: Job,
  column: string,
  table: Curve,
  facts: { of?: Facts; rest: Facts },
): string {
  const energy = physicalEnergy(job);
  const all = {
    ...facts.of,
    energy_unit: job.states.length > 1 ? `kT of state ${stateNames(job)[0]}` : "kT",
    ...(energy && { kT: `${rounded(energy.kT, 7)} ${energy.unit} at ${energy.temperature} K` }),
    ...facts.rest,
  };
  const error = errorsOf(table);
  const physical = energy && {
    [`u(${energy.unit})`]: table.y.map((u) => u * energy.kT),
    [`error(${energy.unit})`]: error.map((size) => size * energy.kT),
  };
  return tableText([column, "u", "error"], { ...table, error, blocks: [] }, all, physical);
}

function potentialTable(job: Job, outcome: Outcome, pair: number): TextFile[] {
  const { table, held } = outcome.pairs[pair];
  if (!table) return [];
  const text = energyTable(job, columnName(job, "r"), table, {
    of: job.pairs.length > 1 ? { pair: pairNames(job)[pair] } : {},
    rest: {
      cutoff: outcome.cutoff,
      ...exclusionFacts(job),
      verdict: outcome.verdict,
      ...(held ? HELD : fitFacts(job, outcome, pair)),
    },
  });
  return [{ name: `${fileStem(job, "potential", { pair })}.dat`, text }];
}

function bondedTable(job: Job, outcome: Outcome, type: NamedType): TextFile[] {
  const { table, held, extrapolatedBelow, extrapolatedAbove } = outcome.bonded[type.index];
  if (!table) return [];
  const { holds, omits } = errorScope(outcome, []);
  const fit = {
    fitted: `from ${rounded(extrapolatedBelow, 6)}${extrapolatedBelow > extrapolatedAbove ? " through trans" : ""} to ${rounded(extrapolatedAbove, 6)}; further out the data do not fix u`,
    error_holds: `one standard error of u less its mean, from ${holds}`,
    error_leaves_out: omits,
  };
  const text = energyTable(job, type.column, table, {
    of: termFacts(type),
    rest: { verdict: outcome.verdict, ...(held ? HELD : fit) },
  });
  return [{ name: `${type.stem}.dat`, text }];
}

function distributionTables(job: Job, outcome: Outcome, state: number): TextFile[] {
  return bondedTypes(job).flatMap((type) => {
    const { simulated, target } = outcome.states[state].distributions[type.index];
    if (!simulated) return [];
    const facts = {
      ...(job.states.length > 1 && { state: stateNames(job)[state] }),
      ...termFacts(type),
      p: "the probability density of the simulation, not divided by r^2 or by the sine",
    };
    const rows = { ...simulated, error: errorsOf(simulated) };
    const further = target && { target: target.y, target_error: errorsOf(target) };
    const text = tableText([type.column, "p", "error"], rows, facts, further);
    return { name: `${distributionStem(job, type, state)}.dat`, text };
  });
}

function curveTables(job: Job, outcome: Outcome, state: number): TextFile[] {
  return measuredCurves(job, outcome, state).map((curve) => {
    const { stem, name, position, data, model, scale, background } = curve;
    const facts = {
      ...(job.states.length > 1 && { state: stateNames(job)[state] }),
      curve: name,
      ...(data.source && { source: data.source }),
      ...(scale && { scale: withError(scale) }),
      ...(background && { background: withError(background) }),
    };
    const columns = [columnName(job, position), "data", "error"];
    const rows = { ...data, error: errorsOf(data), blocks: [] };
    const text = tableText(columns, rows, facts, model && { model: model.y });
    return { name: `${stem}.dat`, text };
  });
}

function structureTables(job: Job, outcome: Outcome, state: number): TextFile[] {
  const { fits, particles } = outcome.states[state];
  return fits.flatMap(({ g, s }, pair) => {
    const facts = {
      ...(job.states.length > 1 && { state: stateNames(job)[state] }),
      ...pairFacts(job.species, job.states[state].densities, job.pairs[pair]),
      density: Number(sum(job.states[state].densities).toPrecision(15)),
      particles: sum(particles),
      dimension: job.dimension,
      normalization: "N^2",
      ...exclusionFacts(job),
    };
    const file = (quantity: string, position: "r" | "q", curve: Curve): TextFile => ({
      name: `${fileStem(job, quantity, { state, pair })}.dat`,
      text: tableText([columnName(job, position), quantity, "error"], curve, facts),
    });
    return [...(g ? [file("g", "r", g)] : []), ...(s ? [file("S", "q", s)] : [])];
  });
}

/** Each potential, and of each state the simulated g, S and bonded distributions, and the measured curves. */
export function tableFiles(job: Job, outcome: Outcome): TextFile[] {
  return [
    ...outcome.pairs.flatMap((_, pair) => potentialTable(job, outcome, pair)),
    ...outcome.states.flatMap((_, state) => structureTables(job, outcome, state)),
    ...bondedTypes(job).flatMap((type) => bondedTable(job, outcome, type)),
    ...outcome.states.flatMap((_, state) => distributionTables(job, outcome, state)),
    ...outcome.states.flatMap((_, state) => curveTables(job, outcome, state)),
  ];
}
