// How far a result is from a potential that is known.
import { max, mean } from "d3-array";
import { cutAt } from "../physics/potential/evaluate.js";
import type { Job } from "../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../shared/generated/iozi/v1/outcome.js";

/** A fitted potential against that of `--compare`, over the range of the tolerance. */
export interface Comparison {
  /** Where that range begins: the first peak of g, or the first row of the known table. */
  from: number;
  /** The largest difference in kT, and its r. */
  largestDifference: number;
  at: number;
  /** The share of the rows that differ by at most two standard errors. */
  withinTwoErrors: number;
}

export function comparisonOf(job: Job, outcome: Outcome, pair: number): Comparison | undefined {
  const [{ compared }, { table, held, firstPeak }] = [job.pairs[pair], outcome.pairs[pair]];
  if (!compared || !table || held) return undefined;
  const known = cutAt(compared, outcome.cutoff);
  const from = Math.max(firstPeak, compared.form?.$case === "table" ? compared.form.value.x[0] : 0);
  // Both are zero at the cutoff by rule.
  const rows = table.x
    .map((r, i) => ({ r, difference: Math.abs(table.y[i] - known(r)), error: table.error[i] }))
    .filter(({ r }) => r >= from && r < outcome.cutoff);
  const largestDifference = max(rows, ({ difference }) => difference);
  if (largestDifference === undefined) return undefined;
  return {
    from,
    largestDifference,
    at: rows.find(({ difference }) => difference === largestDifference)!.r,
    withinTwoErrors: mean(rows, ({ difference, error }) => Number(difference <= 2 * error))!,
  };
}
