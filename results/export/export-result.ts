export interface ExportResult {
  /** The paths that were written. */
  files: string[];
  /** The lines to paste into the engine's input. */
  input: string;
  /** Reasons why the potential may be wrong. */
  warnings: string[];
  /** On units, the time step and the engine. */
  notes: string[];
}
