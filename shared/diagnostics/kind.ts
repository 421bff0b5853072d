/**
 * A warning means that the result may be wrong, and a grave one that it may be wrong beyond its error
 * bars: that one stands in the verdict too. A note says what was assumed or done.
 */
export type Severity = "grave" | "warning" | "note";

/** One row of the catalogue. Its code is its key, and never changes once it is released. */
export interface DiagnosticKind {
  severity: Severity;
  /** When it is found. The manual gives the first sentence for a grave one. */
  test: string;
  /** What to do. It ends the message, unless the place that finds it knows better. */
  remedy?: string;
}
