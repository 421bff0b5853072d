// The catalogue of diagnostics. docs/reference/diagnostics.md is generated from it.
import type { Diagnostic } from "../generated/iozi/v1/job.js";
import type { DiagnosticKind } from "./kind.js";
import { OF_RUNS } from "./of-runs.js";
import { OF_TABLES } from "./of-tables.js";
import { OF_TRAJECTORIES } from "./of-trajectories.js";

export const DIAGNOSTICS = { ...OF_TABLES, ...OF_TRAJECTORIES, ...OF_RUNS };

export type DiagnosticCode = keyof typeof DIAGNOSTICS;

/** `finding` says what was seen, in whole sentences. `remedy` stands in for the catalogue's. */
export function diagnostic(code: DiagnosticCode, finding: string, remedy?: string): Diagnostic {
  const kind: DiagnosticKind = DIAGNOSTICS[code];
  const message = `${finding} ${remedy ?? kind.remedy ?? ""}`.trimEnd();
  return { code, warning: kind.severity !== "note", message };
}

/** A warning whose cause is too small to matter here: a note, with nothing to do. */
export function harmless(code: DiagnosticCode, finding: string): Diagnostic {
  return { code, warning: false, message: finding };
}

export function warningsFirst(found: readonly Diagnostic[]): Diagnostic[] {
  return found.toSorted((a, b) => Number(b.warning) - Number(a.warning));
}

export function isGrave({ code, warning }: Diagnostic): boolean {
  return (
    warning &&
    (DIAGNOSTICS as Record<string, DiagnosticKind | undefined>)[code]?.severity === "grave"
  );
}
