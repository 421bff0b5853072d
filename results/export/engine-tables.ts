import { IoziError } from "../../shared/errors.js";
import { type Job, JobKind } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { rounded } from "../../shared/message-text.js";
import { potentialFunction } from "../../physics/potential/evaluate.js";
import { fileLabels, pairNames, stateNames } from "../../shared/files/file-names.js";
import type { TextFile } from "../tables.js";
import { energyScale } from "./energy-unit.js";
import { type TableSet, tidy, type Written } from "./format.js";
import { FORMATS } from "./formats.js";
import { brokenBondWarnings, molecularModel } from "./molecular-model.js";
import { straightAngleWarnings } from "./molecular-step.js";
import { type UnitOptions, withRunUnits } from "./run-units.js";
import { type Integrable, integrable } from "./smooth.js";
import { intervalsFor, tabulate, withSlopedCore, withTangentWall } from "./tabulate.js";
import { THERMAL_REACH } from "./time-step.js";

export interface ExportOptions extends UnitOptions {
  format: keyof typeof FORMATS;
  /** The file to write. Where a format has one pair in a file, each pair's name is added to it. */
  out: string;
}

/** Throws an `input` error for options that no run could be exported with. */
export function checkExportOptions(options: ExportOptions): void {
  if (typeof options.out !== "string" || !/^\P{Cc}+$/u.test(options.out)) {
    throw new IoziError("input", "--out is empty or holds a control character", {
      remedy: "Name the file to write.",
    });
  }
}

/** The potential of each pair, in the unit of length to write. */
function potentialsOf(
  { pairs, cutoff }: Outcome,
  { lengthScale = 1 }: ExportOptions,
): Integrable[] {
  return pairs.map(({ potential }) => {
    const u = potentialFunction(potential ?? { form: undefined }, cutoff);
    return integrable((r) => u(r / lengthScale), tidy(cutoff * lengthScale));
  });
}

function tableSet(job: Job, potentials: Integrable[], options: ExportOptions): TableSet {
  const { grid, units } = FORMATS[options.format];
  const scale = energyScale(options, units?.energy);
  const cutoff = Math.max(...potentials.map(({ cutoff }) => cutoff));
  const timeStep = Math.min(...potentials.map(({ timeStep }) => timeStep));
  const functions = potentials.map(({ u }) => withTangentWall(withSlopedCore(u, cutoff), cutoff));
  const r = grid(cutoff, intervalsFor(functions, grid, cutoff));
  const labels = fileLabels(pairNames(job));
  const pairs = job.pairs.map(({ a, b }, pair) => ({
    a,
    b,
    label: labels[pair],
    ...tabulate(functions[pair], r, scale.kT),
  }));
  const molecular = job.topology !== undefined;
  return { species: job.species, molecular, pairs, cutoff, timeStep, scale, out: options.out };
}

function runWarnings(job: Job, outcome: Outcome): string[] {
  const unsettled = job.kind === JobKind.INVERT && !outcome.converged;
  const standing = outcome.finished ? "did not converge" : "has not finished";
  return [
    ...(unsettled ? [`The run ${standing}. ${outcome.verdict}`] : []),
    ...outcome.diagnostics.filter(({ warning }) => warning).map(({ message }) => message),
  ];
}

function steepWarnings(job: Job, potentials: Integrable[]): string[] {
  return potentials.flatMap(({ steep, timeStep }, pair) =>
    steep
      ? `${pairNames(job)[pair]} is too steep to be smoothed, and is written as it is. Molecular dynamics blows up unless its time step is ${rounded(timeStep, 1)} sqrt(m/kT) or less.`
      : [],
  );
}

/** A long range spreads the rows, until they no longer follow a smoothed wall. */
function coarseWarnings(job: Job, potentials: Integrable[], tables: TableSet): string[] {
  return tables.pairs.flatMap(({ r, energy }, pair) => {
    const foot = energy.findIndex((u) => u < THERMAL_REACH * tables.scale.kT);
    const [gap, { width }] = [r[foot] - r[foot - 1], potentials[pair]];
    return width > 0 && gap > 2 * width
      ? `The rows at the hard wall of ${pairNames(job)[pair]} are ${rounded(gap, 2)} apart, too far to follow it, so the energy will drift. Run iozi with a shorter --cutoff.`
      : [];
  });
}

function smoothingNotes(job: Job, potentials: Integrable[]): string[] {
  return potentials.flatMap(({ width }, pair) =>
    width > 0
      ? `${pairNames(job)[pair]} has a wall, a jump or a corner too sharp for a usual time step. The table smooths it over a length of ${rounded(width, 2)}, which blurs g by as much.`
      : [],
  );
}

function advice(job: Job, { timeStep, molecular }: TableSet, options: ExportOptions): string[] {
  const { units, caveat } = FORMATS[options.format];
  const unscaled = options.kt === undefined && options.temperature === undefined;
  return [
    unscaled &&
      (units
        ? `Energies are in kT, but this format holds ${units.energy}: give --temperature.`
        : "Energies are in kT. For another unit give --kt, or --temperature and --energy-unit."),
    units &&
      options.lengthScale === undefined &&
      `Lengths are taken to be in ${units.length}. If they are not, give --length-scale.`,
    job.states.length > 1 && `kT is that of the first state, ${stateNames(job)[0]}.`,
    !molecular &&
      `The wall needs a time step of about ${rounded(timeStep, 1)} sqrt(m/kT) or less, in the table's unit of length.`,
    caveat,
  ].filter((note) => typeof note === "string");
}

/** The tables of the pairs, and with molecules all else that the engine needs. */
function written(job: Job, outcome: Outcome, tables: TableSet, options: ExportOptions): Written {
  const format = FORMATS[options.format];
  const pairs = format.write(tables);
  const { topology } = job;
  if (!topology) return pairs;
  const model = molecularModel({ ...job, topology }, outcome, tables, {
    lengthScale: options.lengthScale ?? 1,
    leastBox: (format.leastBox ?? 0) * tables.cutoff,
  });
  const { files, input, notes = [], warnings = [] } = format.molecules(tables, model, pairs.input);
  return {
    files: [...pairs.files, ...files],
    input,
    notes: [...model.notes, `The time step is set by ${model.step.setBy}.`, ...notes],
    warnings: [
      ...brokenBondWarnings(model),
      ...straightAngleWarnings(model.kinds, model.tables),
      ...warnings,
    ],
  };
}

/** The files for an engine, each named by its path, and what to tell the user. */
export function engineTables(
  job: Job,
  outcome: Outcome,
  given: ExportOptions,
): { files: TextFile[]; input: string; warnings: string[]; notes: string[] } {
  const format = FORMATS[given.format];
  const { units, notes, warnings } = withRunUnits(job, given, format);
  const options = { ...given, ...units };
  const potentials = potentialsOf(outcome, options);
  const tables = tableSet(job, potentials, options);
  const { files, input, ...told } = written(job, outcome, tables, options);
  return {
    files,
    input: input.join("\n"),
    warnings: [
      ...runWarnings(job, outcome),
      ...steepWarnings(job, potentials),
      ...coarseWarnings(job, potentials, tables),
      ...warnings,
      ...(told.warnings ?? []),
    ],
    notes: [
      ...smoothingNotes(job, potentials),
      ...notes,
      ...advice(job, tables, options),
      ...(told.notes ?? []),
    ],
  };
}
