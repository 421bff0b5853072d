import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import { diagnostic, type DiagnosticCode } from "../../shared/diagnostics/diagnostic.js";

/** What a measurement has to tell. Files are read twice, so a repeat is dropped. */
export class Findings {
  readonly diagnostics: Diagnostic[] = [];

  constructor(private readonly tell: (diagnostic: Diagnostic) => void) {}

  add(code: DiagnosticCode, finding: string, remedy?: string): void {
    this.keep(diagnostic(code, finding, remedy));
  }

  keep(found: Diagnostic): void {
    if (this.diagnostics.some(({ message }) => message === found.message)) return;
    this.diagnostics.push(found);
    this.tell(found);
  }
}
