export type Vector = [number, number, number];
/** The three edges of a parallelepiped. In two dimensions the third is (0, 0, 1). */
export type Cell = [Vector, Vector, Vector];

export const AXES = ["x", "y", "z"] as const;

export const triple = <T>(of: (axis: number) => T): [T, T, T] => [of(0), of(1), of(2)];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function rectangularCell(sides: readonly number[]): Cell {
  return triple((edge) => triple((axis) => (axis === edge ? (sides[edge] ?? 1) : 0)));
}

/** From the lengths of the edges and the cosines of α, β and γ, with the first edge along x. */
export function cellOfAngles([a, b, c]: Vector, [cosA, cosB, cosG]: Vector): Cell {
  const sinG = Math.sqrt(1 - cosG ** 2);
  const tilt = (cosA - cosB * cosG) / sinG;
  return [
    [a, 0, 0],
    [b * cosG, b * sinG, 0],
    [c * cosB, c * tilt, c * Math.sqrt(1 - cosB ** 2 - tilt ** 2)],
  ];
}

export function isRectangular(cell: Cell): boolean {
  return cell.every((edge, i) =>
    edge.every((part, k) => k === i || Math.abs(part) <= 1e-7 * Math.abs(edge[i])),
  );
}

export function volumeOf([a, b, c]: Cell): number {
  return Math.abs(dot(a, cross(b, c)));
}

/** The rows b_k with b_k · a_l = δ_kl: b_k · r is a fraction of edge k, and 2π Σ n_k b_k a wave. */
export function reciprocalOf(cell: Cell): Cell {
  const normals = triple((k) => cross(cell[(k + 1) % 3], cell[(k + 2) % 3]));
  const determinant = dot(cell[0], normals[0]);
  return triple((k) => triple((axis) => normals[k][axis] / determinant));
}

/** The distances between opposite faces. */
export function widthsOf(cell: Cell): Vector {
  const reciprocal = reciprocalOf(cell);
  return triple((k) => 1 / Math.hypot(...reciprocal[k]));
}

/** Σ_k weights_k × edge k. */
export function combine(cell: Cell, [u, v, w]: Vector): Vector {
  return triple((axis) => u * cell[0][axis] + v * cell[1][axis] + w * cell[2][axis]);
}

/** The cell's face in the xy plane. */
export function flatten([a, b]: Cell): Cell {
  return [
    [a[0], a[1], 0],
    [b[0], b[1], 0],
    [0, 0, 1],
  ];
}

/** Maps each triple of `points` in place: p → rows · (p − from) + to. */
function transform(points: Float64Array, [a, b, c]: Cell, from: Vector, to: Vector): void {
  for (let i = 0; i < points.length; i += 3) {
    const x = points[i] - from[0];
    const y = points[i + 1] - from[1];
    const z = points[i + 2] - from[2];
    points[i] = a[0] * x + a[1] * y + a[2] * z + to[0];
    points[i + 1] = b[0] * x + b[1] * y + b[2] * z + to[1];
    points[i + 2] = c[0] * x + c[1] * y + c[2] * z + to[2];
  }
}

/** Turns positions into fractions of the cell's edges, in place. */
export function toFractions(points: Float64Array, cell: Cell, origin: Vector = [0, 0, 0]): void {
  transform(points, reciprocalOf(cell), origin, [0, 0, 0]);
}

/** Turns fractions of the cell's edges into positions, in place. */
export function toPositions(points: Float64Array, cell: Cell, origin: Vector = [0, 0, 0]): void {
  const columns = triple((axis) => triple((edge) => cell[edge][axis]));
  transform(points, columns, [0, 0, 0], origin);
}
