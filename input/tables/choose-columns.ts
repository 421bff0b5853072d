import { cross, extent, median, minIndex, sum } from "d3-array";
import { printable, quoted } from "../../shared/message-text.js";
import { type Role, roleOf } from "./column-names.js";
import { isCumulative, whyNotAnError, whyNotAnyError } from "./error-column.js";
import { statedUnit } from "./error-unit.js";
import { folded } from "../options/option-values.js";
import { refusal } from "../../shared/errors.js";
import type { Row } from "../text/sheet.js";
import { differences, spread, tailLevel } from "../statistics.js";
import { suggestion } from "../options/suggest.js";

/** Over q, besides S: an intensity, a form factor, a total and a scattering length. p is a bonded distribution. */
export type Quantity = "g" | "S" | "u" | "p" | "I" | "P" | "F" | "b";

/** What a caller wants from a table. */
export interface Request {
  quantity: Quantity;
  /** The position, the value, and perhaps its error and the resolution, by name or by number from 1. Of b, only the value. */
  columns?: readonly string[];
  /** How many curves the table holds side by side, if the user has said. */
  curves?: number;
}

export interface Grid {
  file: string;
  rows: readonly Row[];
  /** The places of the columns that hold numbers. */
  columns: readonly number[];
  names: readonly string[];
  /** False where the format has no column of errors. */
  mayHoldErrors: boolean;
}

interface Axis {
  x: number;
  /** The upper edges of the bins, if `x` holds the lower ones. */
  upper?: number;
}

export interface Choice extends Axis {
  curves: { y: number; error?: number }[];
  /** The widths in q, and the words that say what kind of width they are. */
  resolution?: { column: number; name: string };
  notes: string[];
}

export const AXIS: Record<Quantity, Role> = {
  g: "r",
  u: "r",
  p: "r",
  S: "q",
  I: "q",
  P: "q",
  F: "q",
  b: "q",
};
export const FLAG = {
  g: "--g-columns",
  S: "--s-columns",
  u: "--potential-columns",
  p: "--distributions",
  I: "--intensity-columns",
  P: "--form-factor",
  F: "the key columns",
  b: "the key lengths",
};

/** Whether its values come in any unit, and tend to no known level. */
export const isUnscaled = (quantity: Quantity): boolean =>
  AXIS[quantity] === "q" && quantity !== "S";

export function columnLabel({ names }: Pick<Grid, "names">, column: number): string {
  return `${column + 1}${names[column] ? ` ${quoted(names[column])}` : ""}`;
}

const labels = (grid: Grid, columns: readonly number[]): string =>
  columns.map((column) => columnLabel(grid, column)).join(", ");
const valuesOf = (rows: readonly Row[], column: number): number[] =>
  rows.map((row) => row.values[column]).filter(Number.isFinite);
export const roleAt = (grid: Grid, column: number): Role | undefined =>
  roleOf(grid.names[column] ?? "");

export function findColumn(grid: Grid, wanted: string, flag: string): number {
  const { names, columns, file } = grid;
  const listing = `The columns of numbers are ${printable(labels(grid, columns), 400)}.`;

  const stem = (name: string): string => folded(name).split(/[([/]/)[0];
  const matches = [
    (column: number) => String(column + 1) === wanted,
    (column: number) => names[column] === wanted,
    (column: number) => folded(names[column] ?? "") === folded(wanted),
    (column: number) => stem(names[column] ?? "") === folded(wanted),
  ]
    .map((test) => columns.filter(test))
    .find(({ length }) => length > 0);
  if (matches?.length === 1) return matches[0];
  const problem = `${flag} asks for ${quoted(wanted)}, which is ${matches ? "more than one" : "no"} column`;
  throw refusal(problem, `${matches ? "" : suggestion(wanted, names)}${listing}`, { file });
}

function chosenByUser(grid: Grid, request: Request): Choice {
  const { quantity, columns = [], curves } = request;
  const flag = FLAG[quantity];
  const [axis, ...others] = columns.map((wanted) => findColumn(grid, wanted, flag));
  const { x, upper } = binColumns(grid, sortedBy(grid.rows, axis), axis);
  const rest = others[0] === upper ? others.slice(1) : others;
  const count = curves ?? 1;
  const each = rest.length / count;
  if ((each !== 1 && each !== 2) || new Set([x, ...rest]).size <= rest.length) {
    const remedy = `Name the position, then ${count > 1 ? "for each pair " : ""}the value and perhaps its error.`;
    throw refusal(`${flag} cannot be ${quoted(columns.join(","))}`, remedy, { file: grid.file });
  }
  const chosen = Array.from({ length: count }, (_, k) => ({
    y: rest[each * k],
    error: each === 2 ? rest[2 * k + 1] : undefined,
  }));
  return { x, upper, curves: chosen, notes: [] };
}

/** Whether the values run one way, apart from zeros that fill up a short column. */
function isOrdered(values: readonly number[]): boolean {
  const steps = differences(values.slice(0, values.findLastIndex((value) => value !== 0) + 1));
  const [up, down] = [1, -1].map((sign) => steps.filter((step) => step * sign > 0).length);
  return Math.max(up, down) > 0.95 * steps.length;
}

/** Whether the values, in any order, are evenly spaced. */
function isEven(values: readonly number[]): boolean {
  const steps = differences([...new Set(values)].sort((a, b) => a - b));
  const step = median(steps) ?? 0;
  const even = steps.filter((other) => Math.abs(other - step) < 0.05 * step).length;
  return steps.length > 3 && even > 0.9 * steps.length && steps.length > 0.3 * values.length;
}

const isConstant = (grid: Grid, column: number): boolean =>
  new Set(valuesOf(grid.rows, column)).size <= 1;

export function sortedBy(rows: readonly Row[], column: number): Row[] {
  return rows
    .filter((row) => Number.isFinite(row.values[column]))
    .sort((a, b) => a.values[column] - b.values[column]);
}

function isIndex(grid: Grid, column: number, others: readonly number[]): boolean {
  const values = valuesOf(grid.rows, column);
  if (others.length < 2 || !values.every(Number.isInteger)) return false;
  if (new Set(values).size < 0.9 * values.length) return false;
  const role = roleAt(grid, column);
  if (role === "r" || role === "q") return false;
  // Whole numbers may be positions too, in pm. Then g comes next, and it is no axis.
  const next = valuesOf(grid.rows, others[0]);
  const levelsOff = Math.abs((median(next) ?? 0) - 1) < 0.15 && !isEven(next);
  return new Set(next).size === next.length ? !levelsOff || isOrdered(next) : isEven(next);
}

/** The columns that may hold data: not row numbers, and not one value all the way down. */
function dataColumns(grid: Grid): number[] {
  let columns = [...grid.columns];

  while (
    columns.length > 2 &&
    roleAt(grid, columns[0]) !== "error" &&
    (isConstant(grid, columns[0]) || isIndex(grid, columns[0], columns.slice(1)))
  ) {
    columns = columns.slice(1);
  }
  return columns;
}

/** How much the other columns zigzag in the order of `axis`. Functions of it hardly do. */
function roughness(rows: readonly Row[], axis: number, columns: readonly number[]): number {
  const sorted = sortedBy(rows, axis);
  const variation = sum(columns, (column) => {
    const values = valuesOf(sorted, column);
    const [least = 0, most = 0] = extent(values);
    return sum(differences(values), Math.abs) / (most - least) || 0;
  });
  return variation - columns.length + 1;
}

/** The column so named, or else the first, unless the numbers plainly say otherwise. */
function chooseAxis(grid: Grid, columns: readonly number[], quantity: Quantity): number {
  const expected = columns.find((column) => roleAt(grid, column) === AXIS[quantity]) ?? columns[0];
  const rows = spread(grid.rows, 2000);
  const values = valuesOf(rows, expected);
  if (isEven(values)) return expected;
  const rivals = [...new Set([expected, ...columns.slice(0, 6)])].filter(
    (c) => !isConstant(grid, c),
  );
  const rough = rivals.map((column) => roughness(rows, column, rivals));
  const smoothest = minIndex(rough);
  if (rough[smoothest] < rough[0] / 2) return rivals[smoothest];
  const repeats = new Set(values).size < 0.9 * values.length;
  return (
    (repeats ? rivals.find((column) => isEven(valuesOf(rows, column))) : undefined) ?? expected
  );
}

/**
 * The columns that place the same bins as `axis` does, such as their edges and their centres, and
 * of those the two edges if both are there.
 */
function binColumns(grid: Grid, sorted: readonly Row[], axis: number): Axis & { all: number[] } {
  const rows = spread([...sorted.keys()].slice(1), 2000);
  // Rows may be missing, and edges rounded.
  const mostly = (holds: (row: number[], next: number[]) => boolean): boolean =>
    rows.length > 2 &&
    rows.filter((i) => holds(sorted[i - 1].values, sorted[i].values)).length > 0.8 * rows.length;
  const isBeside = (column: number): boolean =>
    mostly((row, next) => {
      const offset = Math.abs(row[column] - row[axis]) / (next[axis] - row[axis]);
      return offset > 0.2 && offset < 1.2;
    });
  const meets = (lower: number, upper: number): boolean =>
    mostly((row, next) => Math.abs(next[lower] - row[upper]) < 1e-3 * (row[upper] - row[lower]));
  const isBin = (c: number): boolean => c === axis || isBeside(c) || meets(axis, c);
  const all = grid.columns.filter(isBin).slice(0, 3);
  if (all.length === grid.columns.length) return { x: axis, all: [axis] };
  const [x, upper] = cross(all, all).find((edges) => meets(...edges)) ?? [axis];
  return { x, upper, all };
}

function ambiguous(grid: Grid, request: Request, problem: string, example: number[]): Error {
  if (request.quantity === "P")
    return refusal(problem, "Give a file that holds only the form factor.", { file: grid.file });
  const choose = `${FLAG[request.quantity]} ${example.map((column) => column + 1).join(",")}`;
  const pairs =
    request.quantity === "u" || isUnscaled(request.quantity)
      ? ""
      : ", or name the pairs of a mixture with --pairs";
  const remedy = `Choose columns by name or number, as in ${choose}${pairs}.`;
  return refusal(problem, remedy, { file: grid.file, line: grid.rows[0].line });
}

/** Those of `rest` that may be the quantity: by name if any is so named, else by its tail. */
function candidates(grid: Grid, sorted: Row[], rest: number[], quantity: Quantity): number[] {
  const named = rest.filter((column) => roleAt(grid, column) === quantity);
  if (isUnscaled(quantity)) return rest.filter((c) => roleAt(grid, c) !== "error").slice(0, 1);
  if (quantity === "u") return named.length > 0 ? named : rest.slice(0, 1);
  const levelling = rest.filter((column) => {
    const values = valuesOf(sorted, column);
    if (column !== rest[0] && isCumulative(values)) return false;
    const role = roleAt(grid, column);
    const level = tailLevel({ x: values.map((_, i) => i), y: values });
    return role !== "error" && role !== "other" && level > 0.6 && level < 1.6;
  });
  if (named.length > 0 && (levelling.length === 0 || named.some((c) => levelling.includes(c)))) {
    return named;
  }
  // A partial S tends to 0, so the first column is never ruled out.
  if (quantity === "S" && !levelling.includes(rest[0]) && !roleAt(grid, rest[0])) {
    return [rest[0], ...levelling];
  }
  return levelling.length > 0 ? levelling : rest.slice(0, 1);
}

/** Why `column` is not the error of `y`; undefined if it is. */
function errorVerdict(
  grid: Grid,
  sorted: Row[],
  x: number,
  y: number,
  column: number,
  unscaled = false,
): string | undefined {
  if (!grid.mayHoldErrors) return "not an error in this format";
  const rows = sorted.filter((row) => Number.isFinite(row.values[y]));
  const [xs, ys, zs] = [x, y, column].map((c) => rows.map((row) => row.values[c] ?? NaN));
  const why = unscaled ? whyNotAnyError(ys, zs) : whyNotAnError(xs, ys, zs);
  const role = roleAt(grid, column);
  const isLarge =
    !unscaled && zs[zs.length - 1] > 2 && statedUnit(grid.names[column] ?? "") !== "percent";
  if (role === "error") return why === "empty" || isLarge ? why : undefined;
  return role === undefined ? why : (why ?? "not named as an error");
}

function severalCurves(
  grid: Grid,
  request: Request,
  sorted: Row[],
  x: number,
  rest: number[],
): Choice["curves"] {
  const count = request.curves ?? 1;
  // Some programs repeat the positions before each curve.
  const own = rest.filter((c) => sorted.some((row) => row.values[c] !== row.values[x]));
  const each = own.length / count;
  const curves = Array.from({ length: count }, (_, k) => {
    const [y, next] = own.slice(each * k, each * (k + 1));
    if (each !== 2) return { y };
    const why = errorVerdict(grid, sorted, x, y, next);
    if (why === undefined) return { y, error: next };
    return why === "empty" || isCumulative(valuesOf(sorted, next)) ? { y } : undefined;
  });
  if ((each === 1 || each === 2) && curves.every((curve) => curve !== undefined)) return curves;
  const problem = `--pairs names ${count}, but after the positions come columns ${labels(grid, own)}`;
  const remedy = `Name one pair for each curve, with - for one to skip, or choose with ${FLAG[request.quantity]}.`;
  throw refusal(problem, remedy, { file: grid.file, line: grid.rows[0].line });
}

/** Finds the position, the values and their errors among the columns. */
export function chooseColumns(grid: Grid, request: Request): Choice {
  if (request.columns) return chosenByUser(grid, request);
  const { quantity } = request;
  const columns = dataColumns(grid);
  const axis = chooseAxis(grid, columns, quantity);
  const sorted = sortedBy(grid.rows, axis);
  const { x, upper, all } = binColumns({ ...grid, columns }, sorted, axis);
  const rest = columns.filter((column) => !all.includes(column));
  if ((request.curves ?? 1) > 1) {
    return { x, upper, curves: severalCurves(grid, request, sorted, x, rest), notes: [] };
  }
  const found = candidates(grid, sorted, rest, quantity);
  const [y = rest[0]] = found;
  const axes = rest.filter((column, i) => {
    if (column === y || i === rest.length - 1) return false;
    const role = roleAt(grid, column);
    if (role === "r" || role === "q") return role !== roleAt(grid, x);
    return role === undefined && found.includes(rest[i + 1]) && isEven(valuesOf(grid.rows, column));
  });
  if (axes.length > 0) {
    const problem = `several tables stand side by side, in columns ${labels(grid, columns)}`;
    throw ambiguous(grid, request, problem, [x, y]);
  }
  if (found.length > 1) {
    const problem = `columns ${labels(grid, found)} could each be ${quantity}`;
    throw ambiguous(grid, request, problem, [x, y]);
  }
  const after = rest.filter((column) => column > y);
  const third = rest.find((column) => column !== y && roleAt(grid, column) === "error") ?? after[0];
  if (third === undefined || quantity === "u") return { x, upper, curves: [{ y }], notes: [] };
  const why = errorVerdict(grid, sorted, x, y, third, isUnscaled(quantity));
  if (why === undefined) return { x, upper, curves: [{ y, error: third }], notes: [] };
  return {
    x,
    upper,
    curves: [{ y }],
    notes: [`column ${columnLabel(grid, third)} unused (${why})`],
  };
}
