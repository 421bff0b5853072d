// The options of export, report, profile and doctor.
import { option } from "./option.js";
import * as takes from "./option-values.js";

/** Wide enough for joules and metres, and narrow enough that no force overflows. */
const factor = takes.between(1e-40, 1e40);

/** The units of an export. */
export const SCALE_OPTIONS = {
  kt: option(factor, "energy", "kT in the engine's unit of energy", "from the run's units, else 1"),
  temperature: option(factor, "kelvin", "sets kT, with --energy-unit", "the run's"),
  energyUnit: option(
    takes.energyUnit,
    "name",
    "the engine's unit of energy",
    "the format's own, else the run's",
  ),
  lengthScale: option(
    factor,
    "factor",
    "multiplies lengths: 10 takes nm to Angstrom",
    "from the run's unit to the format's own, else 1",
  ),
};

export const PROFILE_OPTIONS = {
  timeline: option(takes.path, "file", "also write a timeline that Perfetto opens, as JSON"),
};

export const DOCTOR_OPTIONS = {
  gpu: option(takes.adapter, "adapter", "test only these GPUs"),
  gpuApi: option(takes.gpuApi, "name", "list only the adapters of this API", "auto, for both"),
  bench: option(takes.onOrOff, undefined, "compare the GPU with the CPU, in about two minutes"),
  requireHardware: option(takes.onOrOff, undefined, "fail unless a hardware adapter passes"),
};

export const REPORT_OPTIONS = {
  out: option(takes.path, "dir", "the folder for the report and its plots", "the run's own"),
  compare: option(
    takes.knownPotentials,
    "potential",
    "draw and score a known potential: a table, a run's folder or NAME:k=v,...",
  ),
};
