// The units of an export: those that the user gives, else those that the run knows.
import type { EnergyUnit } from "../../shared/energy-units.js";
import type { Job } from "../../shared/generated/iozi/v1/job.js";
import { IN_ANGSTROMS } from "../../shared/length-units.js";
import { physicalEnergy } from "../units.js";
import { type Format, tidy } from "./format.js";

export interface UnitOptions {
  /** kT in the engine's unit of energy. With no temperature either, it is 1. */
  kt?: number;
  /** In kelvin; with several states, that of the first. */
  temperature?: number;
  energyUnit?: EnergyUnit;
  /** Every length is multiplied by this: 10 takes nm to Å. */
  lengthScale?: number;
}

function energies(job: Job, given: UnitOptions, format: Format): UnitOptions {
  if (given.kt !== undefined) return given;
  const energyUnit = given.energyUnit ?? (format.units ? undefined : physicalEnergy(job)?.unit);
  const own = (energyUnit ?? format.units) ? job.options?.temperature : undefined;
  return { energyUnit, temperature: given.temperature ?? own };
}

/** The options with the run's units filled in, and what the user must hear of that. */
export function withRunUnits(
  job: Job,
  given: UnitOptions,
  format: Format,
): { units: UnitOptions; notes: string[]; warnings: string[] } {
  const units = { ...given, ...energies(job, given, format) };
  const [notes, warnings]: string[][] = [[], []];
  const [temperature, length] = [job.options?.temperature, job.lengthUnit];
  if (given.temperature === undefined && units.temperature !== undefined) {
    const unit = units.energyUnit ?? format.units?.energy;
    notes.push(
      `Energies are in ${unit}, at the run's ${temperature} K. To have them in units of kT, give --kt 1.`,
    );
  } else if (temperature && given.temperature && given.temperature !== temperature) {
    warnings.push(
      `The run was at ${temperature} K. --temperature ${given.temperature} scales its energies by the ratio of the two.`,
    );
  }
  const wanted = format.units?.length ?? (units.energyUnit && format.lengthFor?.[units.energyUnit]);
  if (!length || !wanted || given.lengthScale !== undefined) return { units, notes, warnings };
  const factor = tidy(IN_ANGSTROMS[length] / IN_ANGSTROMS[wanted]);
  if (format.units) {
    units.lengthScale = factor;
    if (factor !== 1) notes.push(`Lengths are converted from ${length} to ${wanted}.`);
  } else if (factor !== 1) {
    warnings.push(
      `Lengths are in ${length}, but the engine takes ${units.energyUnit} with ${wanted}: give --length-scale ${factor}.`,
    );
  }
  return { units, notes, warnings };
}
