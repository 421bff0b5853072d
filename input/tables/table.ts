import type { Curve, Diagnostic, Normalization } from "../../shared/generated/iozi/v1/job.js";
import type { BinPosition } from "./bin-position.js";
import type { Request } from "./choose-columns.js";
import type { Facts } from "./facts.js";
import type { StatedUnits } from "./stated-units.js";

export interface TableRequest extends Request {
  /** How LAMMPS averaged its blocks, if the user has said. */
  averaging?: "one" | "running";
  /** Its columns are taken as they come, since their content would mislead. */
  inOrder?: true;
  /** The names of the pair that is wanted, for a file with a section for each. */
  pairNames?: readonly string[];
}

export interface TableCurve {
  curve: Curve;
  /** The line of the file that each point came from. */
  lines: number[];
  /** LAMMPS's running count of neighbours, or empty. */
  coordination: number[];
}

/** What was read from one file. */
export interface Table {
  curves: TableCurve[];
  /** The program whose layout it has, or "table". */
  format: string;
  normalization: Normalization;
  facts: Facts;
  /** What the positions of the curves stand for, if the header or the format says. */
  position?: BinPosition;
  /** The table gives both edges of each bin, and its curves have the centres between them. */
  bothEdges?: boolean;
  /** Its distances were measured within a plane. */
  projected?: boolean;
  /** Phrases on how it was read. */
  notes: string[];
  diagnostics: Diagnostic[];
  units?: StatedUnits;
  /** The names of the columns of positions and of values, and the lines above them. */
  heading?: { x: string; y: string; text: string };
  /** Its format or its header suggests barn. */
  crossSection?: boolean;
  /** Its format holds energies in the unit of an engine. */
  ownEnergyUnit?: true;
}
