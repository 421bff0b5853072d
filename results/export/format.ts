import { extname } from "node:path";
import type { EnergyUnit } from "../../shared/energy-units.js";
import type { TextFile } from "../tables.js";
import type { EnergyScale } from "./energy-unit.js";
import type { MolecularModel } from "./molecular-model.js";
import type { Grid, Rows } from "./tabulate.js";

export interface PairTable extends Rows {
  /** Indices into `TableSet.species`. */
  a: number;
  b: number;
  /** The pair's name, safe in a path and as a keyword. */
  label: string;
}

/** The tables of one run, in the units to write. All have the same distances. */
export interface TableSet {
  species: string[];
  /** Whether the species are the beads of molecules. */
  molecular: boolean;
  pairs: PairTable[];
  cutoff: number;
  /** The longest that resolves every pair, in √(m/kT). */
  timeStep: number;
  scale: EnergyScale;
  /** The path that the user asked for. */
  out: string;
}

export interface Written {
  /** Each named by its path. */
  files: TextFile[];
  /** The lines for the engine's input. */
  input: string[];
  notes?: string[];
  warnings?: string[];
}

/** Adds files to those of the pairs. Its input takes the place of theirs, `pairLines`. */
export type MoleculeWriter = (
  pairs: TableSet,
  model: MolecularModel,
  pairLines: string[],
) => Written;

/** The run that an export of molecules sets up, in time steps: its length, its frames and its thermostat. */
export const TRIAL_RUN = { steps: 10_000, stride: 100, damping: 200 };

/** One engine's table format. */
export interface Format {
  grid: Grid;
  /** Set if the engine takes no other units. */
  units?: { energy: EnergyUnit; length: string };
  /** The unit of length that goes with a unit of energy, in an engine that has several systems. */
  lengthFor?: Partial<Record<EnergyUnit, string>>;
  /** What the user must know about the engine. */
  caveat?: string;
  /** In cutoffs: the smallest box that the engine runs, if it has a limit. */
  leastBox?: number;
  write(tables: TableSet): Written;
  molecules: MoleculeWriter;
}

/** `table.pot` and `.A-B` give `table.A-B.pot`. */
export function withSuffix(path: string, suffix: string): string {
  const extension = extname(path);
  return path.slice(0, path.length - extension.length) + suffix + extension;
}

/** `table.pot` and `start.gro` give `table.start.gro`. */
export function beside(path: string, ending: string): string {
  return `${path.slice(0, path.length - extname(path).length)}.${ending}`;
}

/** A path as a LAMMPS input must be given it. */
export function asOneWord(path: string): string {
  if (/^[\w./+-]+$/.test(path)) return path;
  const quote = ['"', "'"].find((mark) => !path.includes(mark)) ?? '"""';
  return quote + path + quote;
}

/** Types that are named 1 to n in any order keep their numbers. Others are numbered from 1. */
export function typeNumbers(names: readonly string[]): number[] {
  const numbered = names.every((_, i) => names.includes(String(i + 1)));
  return names.map((name, i) => (numbered ? Number(name) : i + 1));
}

/** Where a format with one pair in a file keeps this pair. */
export function pairPath({ out, pairs }: TableSet, { label }: PairTable): string {
  return pairs.length === 1 ? out : withSuffix(out, `.${label}`);
}

/** Drops the noise in the last bits of a product such as 3 × 0.1. */
export function tidy(value: number): number {
  return Number(value.toPrecision(12));
}

export function linesOf(lines: readonly string[]): string {
  return `${lines.join("\n")}\n`;
}
