import type { Curve, Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import { printable, rounded } from "../../shared/message-text.js";
import { diagnostic, type DiagnosticCode } from "../../shared/diagnostics/diagnostic.js";
import { LENGTH_UNITS, type LengthUnit } from "../tables/stated-units.js";
import type { Table } from "../tables/table.js";

/** What has been read for one job, and what was found amiss in it. */
export class ReadingLog {
  readonly readings: string[] = [];
  readonly diagnostics: Diagnostic[] = [];
  /** The line of each point, for the checks that follow. */
  readonly lines = new Map<Curve, readonly number[]>();
  /** That of r, from `--length-unit` or from the first file that states it. */
  lengthUnit?: LengthUnit & { file?: string };
  /** That of 1/q beside a g that states none. */
  unitOfS?: LengthUnit;
  /** The temperature has converted the energies of some table. */
  usedTemperature = false;

  constructor(unit?: keyof typeof LENGTH_UNITS) {
    this.lengthUnit = unit && LENGTH_UNITS[unit];
  }

  add(what: string, { curves, format, notes, diagnostics }: Table): void {
    const { x, source } = curves[0].curve;
    const range = x.length > 0 ? ` from ${rounded(x[0])} to ${rounded(x[x.length - 1])}` : "";
    const phrases = [`${format}, ${x.length} rows${range}`, ...notes];
    this.readings.push(printable(`${what}: ${source}: ${phrases.join("; ")}`, 4096));
    this.diagnostics.push(...diagnostics);
    for (const { curve, lines } of curves) this.lines.set(curve, lines);
  }

  find(code: DiagnosticCode, finding: string, remedy?: string): void {
    this.diagnostics.push(diagnostic(code, finding, remedy));
  }
}
