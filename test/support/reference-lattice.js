// The geometry of molecules in 32-bit integers: part of the definition in reference-engine.js.
import { ARCTANGENTS } from "../../dist/shared/fixed-point.js";

/** Twice the largest component of a vector that is shorter than 2¹⁵. */
const NORMAL_RANGE = 37_836;
/** In the unit of `ARCTANGENTS`. */
const HALF_TURN = 2 ** 29;

const wrapped = (x) => (x << 16) >> 16;
const squareRoot = (squared) => Math.floor(Math.sqrt(squared));
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [1, 2, 0].map((i) => (a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i]) | 0);

/** From one particle to the nearest image of another. */
export function bondOf(positions, from, to) {
  return [0, 1, 2].map((axis) => wrapped(positions[3 * to + axis] - positions[3 * from + axis]));
}

/** The same direction in at most 15 bits; in at least 14 if the vector has from `bits` to 15 + `bits`. */
function normalised(vector, bits) {
  const most = Math.max(...vector.map((x) => Math.abs(x >> bits)));
  const scale = Math.floor(NORMAL_RANGE / (most + 1));
  return vector.map((x) => (x * scale) >> (bits + 1));
}

/** In 2⁻¹⁶ of a turn, for a positive sine, by CORDIC (Volder, 1959). */
function arctangent(sine, cosine) {
  let [x, y, angle] = [Math.abs(cosine), sine, 0];
  ARCTANGENTS.forEach((part, step) => {
    const sign = y >> 31;
    [x, y] = [x + ((y >> step) ^ sign), y - ((x >> step) ^ sign)];
    angle += part ^ sign;
  });
  return Math.min(Math.max(cosine < 0 ? HALF_TURN - angle : angle, 0), HALF_TURN - 1) >> 14;
}

function angleBetween(first, second) {
  const [a, b] = [normalised(first, 0), normalised(second, 0)];
  const perpendicular = cross(a, b).map((x) => (x + (1 << 14)) >> 15);
  const sine = (squareRoot(dot(perpendicular, perpendicular)) << 15) + (1 << 14);
  return { angle: arctangent(sine, dot(a, b)), perpendicular };
}

/** The length, angle or dihedral of two, three or four particles, as `BondedTable` takes it. */
export function termValue(positions, [i, j, k, l]) {
  const first = bondOf(positions, i, j);
  if (k === undefined) return squareRoot(dot(first, first));
  const second = bondOf(positions, j, k);
  if (l === undefined) return angleBetween(bondOf(positions, j, i), second).angle;
  const normals = [cross(first, second), cross(second, bondOf(positions, k, l))];
  const { angle, perpendicular } = angleBetween(...normals.map((normal) => normalised(normal, 15)));
  return 2 ** 15 + (dot(perpendicular, second) < 0 ? ~angle : angle);
}

/** Rounds away from zero at a tie, so that the opposite slope undoes it. */
function shear(slope, along) {
  const product = slope * along;
  return (product + (1 << 13) + (product >> 31)) >> 14;
}

/** Three shears make a rotation (Paeth, 1986). `tangent` is that of half the angle. */
function turnPlane(vector, x, y, tangent) {
  const sine = Math.trunc((tangent << 15) / ((1 << 14) + ((tangent * tangent) >> 14)));
  vector[x] = wrapped(vector[x] - shear(tangent, vector[y]));
  vector[y] = wrapped(vector[y] + shear(sine, vector[x]));
  vector[x] = wrapped(vector[x] - shear(tangent, vector[y]));
}

/** The tangent of half the turn that takes (x, y) to the x axis. */
function aligning(x, y) {
  const length = squareRoot(x * x + y * y);
  return Math.trunc(((x < 0 ? y : -y) << 14) / Math.max(length + Math.abs(x), 1));
}

/** Q⁻¹ R Q, where Q takes the axis to x and R turns about that. The opposite tangent undoes it. */
export function turned(bond, axis, tangent) {
  const [vector, direction] = [[...bond], normalised(axis, 0)];
  const yaw = aligning(direction[0], direction[1]);
  turnPlane(direction, 0, 1, yaw);
  const pitch = aligning(direction[0], direction[2]);
  turnPlane(vector, 0, 1, yaw);
  turnPlane(vector, 0, 2, pitch);
  turnPlane(vector, 1, 2, tangent);
  turnPlane(vector, 0, 2, -pitch);
  turnPlane(vector, 0, 1, -yaw);
  return vector;
}

/** Magnitude and sign come from different bits, so d and −d are exactly as likely. */
export function displacement(word, step) {
  const magnitude = ((word & 0xffff) * (step + 1)) >>> 16;
  return word >>> 31 ? -magnitude : magnitude;
}

/** A direction from the bits of three words that give neither a sign nor the size of a turn. */
export function randomAxis([x, y, z]) {
  return [x >>> 15, y, z].map(wrapped);
}
