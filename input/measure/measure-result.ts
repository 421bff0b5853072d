import type { ResultDiagnostic } from "../../shared/diagnostics/result-diagnostic.js";
import type { SpelledMolecule } from "../../shared/spelled-molecules.js";

/** The content of a measurement's `result.json`. */
export interface MeasureResult {
  kind: "measure";
  dimension: number;
  species: string[];
  /** A number for one species, else by species. */
  density: number | Record<string, number>;
  /** Of all species; only for a periodic box of fixed volume and content. */
  particles?: number;
  /** Particles a frame on average: a number for one species, else by species. */
  meanParticles: number | Record<string, number>;
  frames: number;
  /** The mean edges of a periodic box, as vectors. */
  boxVectors?: number[][];
  /** The range of an open box along each axis. */
  region?: number[][];
  /** Where bonded terms are measured: the molecules as a job file takes them, and their exclusions. */
  topology?: SpelledMolecule[];
  excludedBonds?: number;
  /** For each file, a line on how it was read. */
  readings: string[];
  /** Warnings first. */
  diagnostics: ResultDiagnostic[];
}
