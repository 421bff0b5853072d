import { EigenvalueDecomposition, LuDecomposition, Matrix } from "ml-matrix";
import { IoziError } from "../../shared/errors.js";
import { addScaled, dot, sum, tabulate, type Values } from "./arrays.js";

/** A matrix as its rows. */
export type Rows = number[][];

export function zeros(rows: number, columns: number): Rows {
  return Array.from({ length: rows }, () => tabulate(columns, () => 0));
}

export function identity(size: number): Rows {
  return zeros(size, size).map((row, i) => row.with(i, 1));
}

export function times(matrix: Rows, vector: Values): number[] {
  return matrix.map((row) => dot(row, vector));
}

/** The same as `times`, for a vector of mostly zeros. */
export function timesSparse(matrix: Rows, vector: readonly number[]): number[] {
  const indices: number[] = [];
  for (let i = 0; i < matrix[0]?.length; i++) if (vector[i] !== 0) indices.push(i);
  return matrix.map((row) => {
    let total = 0;
    for (let i = 0; i < indices.length; i++) total += row[indices[i]] * vector[indices[i]];
    return total;
  });
}

/** a bᵀ. */
export function timesTransposed(a: Rows, b: Rows): Rows {
  return a.map((row) => times(b, row));
}

export function transposed(matrix: Rows): Rows {
  return (matrix[0] ?? []).map((_, j) => matrix.map((row) => row[j]));
}

export function submatrix(matrix: Rows, rows: readonly number[], columns: readonly number[]): Rows {
  return rows.map((i) => columns.map((j) => matrix[i][j]));
}

export const less = (a: Rows, b: Rows): Rows => a.map((row, i) => addScaled(row, -1, b[i]));

/** into += factor × from. */
export function accumulate(into: Rows, factor: number, from: Rows): void {
  into.forEach((row, i) => {
    for (let j = 0; j < row.length; j++) row[j] += factor * from[i][j];
  });
}

/** Σ x xᵀ over the rows x. */
export function outerSum(rows: Rows): Rows {
  const columns = transposed(rows);
  return timesTransposed(columns, columns);
}

/** Σ a_k b_k for k from `from` to below `to`. Unlike `dot`, it meets one kind of array, which V8 makes far faster. */
function overlap(a: Float64Array, b: Float64Array, from: number, to: number): number {
  let total = 0;
  for (let k = from; k < to; k++) total += a[k] * b[k];
  return total;
}

/** The rows of Cholesky's L for a matrix with these scales and a ridge, if that is positive definite. */
function lowerFactor(symmetric: Rows, scale: number[], ridge: number): Float64Array[] | undefined {
  const lower: Float64Array[] = [];
  for (let i = 0; i < symmetric.length; i++) {
    const row = new Float64Array(i + 1);
    for (let j = 0; j < i; j++)
      row[j] = (symmetric[i][j] * scale[i] * scale[j] - overlap(row, lower[j], 0, j)) / lower[j][j];
    const pivot = symmetric[i][i] * scale[i] ** 2 + ridge - overlap(row, row, 0, i);
    if (!(pivot > 0)) return undefined;
    row[i] = Math.sqrt(pivot);
    lower.push(row);
  }
  return lower;
}

/**
 * Of a symmetric matrix that should be positive definite. It is scaled to a unit diagonal, and gets the
 * least ridge with which rounding leaves it so. The product of the pivots is the determinant.
 */
function cholesky(symmetric: Rows): {
  lower: Float64Array[];
  scale: number[];
  logPivots: number[];
} {
  const scale = symmetric.map((row, i) => (row[i] > 0 ? 1 / Math.sqrt(row[i]) : 1));
  for (let ridge = 1e-11; ridge < 1e4; ridge *= 100) {
    const lower = lowerFactor(symmetric, scale, ridge);
    if (lower)
      return { lower, scale, logPivots: scale.map((own, i) => 2 * Math.log(lower[i][i] / own)) };
  }
  throw new IoziError("internal", "a matrix of the inversion is not finite");
}

export const logPivotsOf = (symmetric: Rows): number[] => cholesky(symmetric).logPivots;

/** The inverse and ln det. Most of an update of many species is spent here, where ml-matrix takes several times as long. */
export function factored(symmetric: Rows): { inverse: Rows; logDeterminant: number } {
  const { lower, scale, logPivots } = cholesky(symmetric);
  const size = scale.length;
  const columns = scale.map((own, j) => {
    const column = new Float64Array(size);
    column[j] = own / lower[j][j];
    for (let i = j + 1; i < size; i++) column[i] = -overlap(lower[i], column, j, i) / lower[i][i];
    return column;
  });
  // These are the columns of L⁻¹, and the inverse is L⁻ᵀ L⁻¹.
  const inverse = zeros(size, size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j <= i; j++)
      inverse[i][j] = inverse[j][i] = overlap(columns[i], columns[j], i, size);
  return { inverse, logDeterminant: sum(logPivots) };
}

/** The x with matrix × x = b, for each b of `sides`. */
export function solved(matrix: Rows, sides: Rows): Rows {
  return new LuDecomposition(new Matrix(matrix))
    .solve(new Matrix(sides).transpose())
    .transpose()
    .to2DArray();
}

export const inverseOf = (symmetric: Rows): Rows => factored(symmetric).inverse;

/** Vectors the sum of whose outer products is this covariance. */
export function squareRoot(covariance: Rows): Rows {
  if (covariance.length === 0) return [];
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    new Matrix(covariance),
    { assumeSymmetric: true },
  );
  return realEigenvalues.map((value, k) =>
    eigenvectorMatrix.getColumn(k).map((part) => part * Math.sqrt(Math.max(value, 0))),
  );
}
