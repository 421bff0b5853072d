import { median } from "d3-array";
import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import { counted, rounded } from "../../shared/message-text.js";
import { type Choice, isUnscaled, type Quantity } from "./choose-columns.js";
import { INPUT_LIMITS } from "../input-limits.js";
import { refusal } from "../../shared/errors.js";
import { cellKind, type Row, wordAt } from "../text/sheet.js";
import { differences } from "../statistics.js";
import { areHalfSteps, midpoints } from "./bin-position.js";
import { tidy, unrounded } from "./even-grid.js";
import { notANumber } from "./table-body.js";

export interface Point {
  x: number;
  y: number;
  error?: number;
  resolution?: number;
  line: number;
}

/** Where points come from, and a place for remarks on how they were read. */
export interface Source {
  file: string;
  quantity: Quantity;
  notes: string[];
  diagnostics: Diagnostic[];
}

/** Programs write NaN for 0/0 in g, and for the masked pixels of a detector. */
const mayLackValues = (quantity: Quantity): boolean => ["g", "I", "P", "F"].includes(quantity);

const isInfinite = (row: Row, column: number): boolean =>
  row.values[column] === Infinity ||
  /^\+?(?:inf|infinity|∞|1[.,]#inf0*)$/i.test(wordAt(row, column));

/** The chosen cells of each row. A potential may be infinite. */
export function pointsOf(
  rows: readonly Row[],
  { x, upper, resolution }: Choice,
  { y, error }: Choice["curves"][number],
  { file, quantity }: Source,
): Point[] {
  const number = (row: Row, column: number): number => {
    // Adding zero makes -0 and 0 the same bits.
    if (Number.isFinite(row.values[column])) return row.values[column] + 0;
    if (column === y && quantity === "u" && isInfinite(row, y)) return Infinity;
    const isText = cellKind(row, column) === "text";
    if (column === y && mayLackValues(quantity) && !isText) return NaN;
    const isSpread = column === error || column === resolution?.column;
    if (isSpread && !isText && !(Math.abs(row.values[y]) > 0 && row.values[y] < Infinity)) return 0;
    throw notANumber(row, column, file);
  };
  // Beside a longer table, this one ends in empty cells.
  const filled = rows.filter((row) => cellKind(row, x) !== "empty" || cellKind(row, y) !== "empty");
  return filled.map((row) => ({
    x: upper === undefined ? number(row, x) : tidy((number(row, x) + number(row, upper)) / 2),
    y: number(row, y),
    error: error === undefined ? undefined : number(row, error),
    resolution: resolution && number(row, resolution.column),
    line: row.line,
  }));
}

/** Whether only the last row has no value, so that it holds the last edge of a histogram. */
export function endsInAnEdge(rows: readonly Row[], { x, curves }: Choice): boolean {
  const isBare = (row: Row): boolean => curves.every(({ y }) => cellKind(row, y) === "empty");
  const positions = rows.map((row) => row.values[x]);
  return (
    rows.findIndex(isBare) === rows.length - 1 &&
    differences(positions).every((step) => step >= 0) &&
    !areHalfSteps(positions)
  );
}

/** The points of a histogram whose positions are its edges, of which there is one more. */
export function betweenEdges(points: readonly Point[], edges: readonly number[]): Point[] {
  return midpoints(unrounded(edges) ?? edges).map((x, i) => ({ ...points[i], x }));
}

function withoutRepeats(sorted: readonly Point[], { file, notes }: Source): Point[] {
  const kept = sorted.filter((point, i) => {
    const before = sorted[i - 1];
    if (before?.x !== point.x) return true;
    if (Object.is(before.y, point.y)) return false;
    throw refusal(
      `the position ${point.x} comes again, after line ${before.line}, with another value`,
      "Keep one curve in the file, and write the positions with enough digits to tell them apart.",
      { file, line: point.line },
    );
  });
  const dropped = sorted.length - kept.length;
  if (dropped > 0) notes.push(`${counted(dropped, "repeated row")} left out`);
  return kept;
}

/** A first or last row far from all others is a line of parameters or totals, or a slip. */
function checkStray(sorted: readonly Point[], { file }: Source): void {
  if (sorted.length < 10) return;
  const [before, last] = sorted.slice(-2);
  if (last.x - before.x <= 2 * (before.x - sorted[0].x)) return;
  throw refusal(
    `the position ${rounded(last.x)} lies far beyond the others, which end at ${rounded(before.x)}`,
    "Correct it, or put # before the line if it is not a row of the table.",
    { file, line: last.line },
  );
}

/** Leaves out what programs write where they have no data. */
function withoutFilling(sorted: Point[], { quantity, notes }: Source): Point[] {
  if (quantity === "u" || quantity === "p" || isUnscaled(quantity)) return sorted;
  const end =
    sorted.findLastIndex(({ y }) => y !== 0 && !(quantity === "g" && !Number.isFinite(y))) + 1;
  const level = median(sorted.slice(Math.max(0, end - 5), end), ({ y }) => y) ?? 0;
  let points = sorted;
  if (end < sorted.length && level > 0.5) {
    notes.push(`${counted(sorted.length - end, "empty row")} at the end left out`);
    points = sorted.slice(0, end);
  }
  const [first, second] = points;
  // From coordinates, S(0) is N; other programs leave a 0 there.
  if (
    quantity === "S" &&
    first?.x === 0 &&
    (first.y === 0 || first.y > 10 * Math.max(1, second?.y))
  ) {
    notes.push("the row at q = 0 left out");
    points = points.slice(1);
  }
  return points;
}

/** The points in rising order, each position once. */
export function tidyPoints(given: readonly Point[], source: Source): Point[] {
  const { file, notes } = source;
  if (given.length > INPUT_LIMITS.rows) {
    const problem = `the table has ${given.length} rows; the limit is ${INPUT_LIMITS.rows}`;
    throw refusal(problem, "Use wider bins.", { file });
  }
  // Rows of zeros fill up a column that is shorter than its neighbours.
  const end = given.findLastIndex(({ x, y }) => x !== 0 || y !== 0) + 1;
  const rising = end > 1 && given[end - 1].x > given[0].x && given.length - end > 1;
  const points = rising ? given.slice(0, end) : [...given];
  const descending = differences(points.map(({ x }) => x)).every((step) => step <= 0);
  if (descending) points.reverse();
  const ordered = differences(points.map(({ x }) => x)).every((step) => step >= 0);
  if (descending || !ordered) notes.push("rows sorted");
  let sorted = points.sort((a, b) => a.x - b.x);
  const x = sorted.map((point) => point.x);
  // Among shuffled rows, the order of two with one rounded position is lost.
  const grid = ordered || new Set(x).size === x.length ? unrounded(x) : undefined;
  if (grid) {
    notes.push(`rounded positions restored to steps of ${rounded(grid[1] - grid[0], 6)}`);
    sorted = sorted.map((point, i) => ({ ...point, x: grid[i] }));
  }
  const distinct = withoutRepeats(sorted, source);
  checkStray(distinct, source);
  return withoutFilling(distinct, source);
}
