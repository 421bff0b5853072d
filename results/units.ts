// The units in which a run's results are shown.
import { type EnergyUnit, PER_KELVIN } from "../shared/energy-units.js";
import type { Job } from "../shared/generated/iozi/v1/job.js";
import type { Estimate } from "../shared/generated/iozi/v1/outcome.js";

export interface PhysicalEnergy {
  unit: EnergyUnit;
  /** Of the first state, in `unit`. */
  kT: number;
  /** In kelvin. */
  temperature: number;
}

/** The unit that the user asked for besides kT, if any. */
export function physicalEnergy({ options }: Job): PhysicalEnergy | undefined {
  const { energyUnit = "kT", temperature } = options ?? {};
  if (temperature === undefined || !Object.hasOwn(PER_KELVIN, energyUnit)) return undefined;
  const unit = energyUnit as EnergyUnit;
  return { unit, kT: PER_KELVIN[unit] * temperature, temperature };
}

export function scaled({ value, error }: Estimate, factor: number): Estimate {
  return { value: value * factor, error: error * factor };
}

/** A quantity over its unit, as an axis or the head of a table has it. */
export function over(quantity: string, unit: string): string {
  if (unit === "") return quantity;
  return `${quantity} / ${unit.includes("/") ? `(${unit})` : unit}`;
}

/** A length as text, followed by the job's unit if that is known. */
export function withLengthUnit({ lengthUnit }: Job, length: string): string {
  return lengthUnit ? `${length} ${lengthUnit}` : length;
}

/** The unit of length on an axis, which has one even if the run does not know its name. */
export function axisUnit({ lengthUnit }: Job): string {
  return lengthUnit || "(input unit)";
}

export const inverse = (unit: string): string => `${unit}⁻¹`;

export function axisLabel(job: Job, position: "r" | "q"): string {
  return position === "r"
    ? over("distance r", axisUnit(job))
    : over("wave number q", inverse(axisUnit(job)));
}

/** The axis that shows an energy in the user's unit beside kT. A low panel has room for the unit alone. */
export function secondUnit(
  job: Job,
  quantity?: string,
): { label: string; factor: number } | undefined {
  const energy = physicalEnergy(job);
  return (
    energy && { label: quantity ? over(quantity, energy.unit) : energy.unit, factor: energy.kT }
  );
}

/** The name of a table's first column: one word, from which iozi reads the unit again. */
export function columnName({ lengthUnit }: Job, position: "r" | "q"): string {
  return lengthUnit ? `${position}(${position === "q" ? "1/" : ""}${lengthUnit})` : position;
}
