// The lengths, angles and dihedrals of four terms at a time. A vector is three v128 in memory.
import { wordAt } from "./arena";
import { highHalves, lowHalves } from "./ensemble";
import { arctangents, termAt } from "./molecules";

/** Twice the largest component of a vector that is shorter than 2¹⁵. */
export const NORMAL_RANGE = 37_836;
const ARCTANGENT_STEPS = 18;
/** In the unit of `arctangents`. */
const HALF_TURN = 1 << 29;

/** [bead][2]: x and y, then z. */
const BEADS = memory.data(4 * 32, 16);
const FIRST = memory.data(48, 16);
const SECOND = memory.data(48, 16);
const THIRD = memory.data(48, 16);
const NORMAL = memory.data(48, 16);
const PERPENDICULAR = memory.data(48, 16);

/** @inline */
function twoPlaces(sites: usize, four: usize, bead: i32): v128 {
  const first = sites + 8 * wordAt(termAt(wordAt(four, 0)), bead);
  const second = sites + 8 * wordAt(termAt(wordAt(four, 1)), bead);
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

/** @inline */
function gather(sites: usize, four: usize, bead: i32): void {
  const first = twoPlaces(sites, four, bead);
  const second = twoPlaces(sites, four + 8, bead);
  v128.store(32 * bead, lowHalves(first, second), BEADS);
  v128.store(32 * bead, highHalves(first, second), BEADS + 16);
}

/** @inline */
function findBond(from: i32, to: i32, out: usize): void {
  const xy = i16x8.sub(v128.load(32 * to, BEADS), v128.load(32 * from, BEADS));
  const z = i16x8.sub(v128.load(32 * to, BEADS + 16), v128.load(32 * from, BEADS + 16));
  v128.store(out, i32x4.shr_s(i32x4.shl(xy, 16), 16));
  v128.store(out, i32x4.shr_s(xy, 16), 16);
  v128.store(out, i32x4.shr_s(i32x4.shl(z, 16), 16), 32);
}

/** @inline */
function product(a: usize, i: i32, b: usize, j: i32): v128 {
  return i32x4.mul(v128.load(a + 16 * i), v128.load(b + 16 * j));
}

/** @inline */
function dot(a: usize, b: usize): v128 {
  return i32x4.add(i32x4.add(product(a, 0, b, 0), product(a, 1, b, 1)), product(a, 2, b, 2));
}

/** @inline */
function store3(out: usize, x: v128, y: v128, z: v128): void {
  v128.store(out, x);
  v128.store(out, y, 16);
  v128.store(out, z, 32);
}

/** @inline */
function cross(a: usize, b: usize, out: usize): void {
  const x = i32x4.sub(product(a, 1, b, 2), product(a, 2, b, 1));
  const y = i32x4.sub(product(a, 2, b, 0), product(a, 0, b, 2));
  store3(out, x, y, i32x4.sub(product(a, 0, b, 1), product(a, 1, b, 0)));
}

/** The root in f32 is rounded to the nearest integer, which is the floor or one more. @inline */
function squareRoot(squared: v128): v128 {
  const rounder = f32x4.splat(12_582_912);
  const root = i32x4.sub(f32x4.add(f32x4.sqrt(f32x4.convert_i32x4_u(squared)), rounder), rounder);
  return i32x4.add(root, i32x4.gt_u(i32x4.mul(root, root), squared));
}

/** @inline */
function size(component: v128, bits: i32): v128 {
  return i32x4.abs(i32x4.shr_s(component, bits));
}

/** @inline */
function scaled(component: v128, scale: v128, bits: i32): v128 {
  return i32x4.shr_s(i32x4.mul(component, scale), bits + 1);
}

/** The quotient of such small integers has the right floor in f32. @inline */
function normalise(vector: usize, bits: i32): void {
  const x = v128.load(vector);
  const y = v128.load(vector, 16);
  const z = v128.load(vector, 32);
  const most = i32x4.max_s(i32x4.max_s(size(x, bits), size(y, bits)), size(z, bits));
  const divisor = f32x4.convert_i32x4_s(i32x4.add(most, i32x4.splat(1)));
  const scale = i32x4.trunc_sat_f32x4_s(f32x4.div(f32x4.splat(<f32>NORMAL_RANGE), divisor));
  store3(vector, scaled(x, scale, bits), scaled(y, scale, bits), scaled(z, scale, bits));
}

/** @inline */
function arctangent(sine: v128, cosine: v128): v128 {
  let x = i32x4.abs(cosine);
  let y = sine;
  let angle = i32x4.splat(0);
  let step = 0;
  do {
    const sign = i32x4.shr_s(y, 31);
    const fall = v128.xor(i32x4.shr_s(x, step), sign);
    x = i32x4.add(x, v128.xor(i32x4.shr_s(y, step), sign));
    y = i32x4.sub(y, fall);
    angle = i32x4.add(angle, v128.xor(v128.load32_splat(arctangents + 4 * step), sign));
  } while (++step < ARCTANGENT_STEPS);
  const obtuse = i32x4.sub(i32x4.splat(HALF_TURN), angle);
  angle = i32x4.max_s(v128.bitselect(obtuse, angle, i32x4.shr_s(cosine, 31)), i32x4.splat(0));
  return i32x4.shr_s(i32x4.min_s(angle, i32x4.splat(HALF_TURN - 1)), 14);
}

/** @inline */
function rounded(component: usize): v128 {
  return i32x4.shr_s(i32x4.add(v128.load(component), i32x4.splat(1 << 14)), 15);
}

/** Leaves the rounded cross product in `PERPENDICULAR`. @inline */
function angleBetween(a: usize, b: usize): v128 {
  normalise(a, 0);
  normalise(b, 0);
  const out = PERPENDICULAR;
  cross(a, b, out);
  store3(out, rounded(out), rounded(out + 16), rounded(out + 32));
  const sine = i32x4.add(i32x4.shl(squareRoot(dot(out, out)), 15), i32x4.splat(1 << 14));
  return arctangent(sine, dot(a, b));
}

/** @inline */
function fourValues(sites: usize, four: usize, beads: i32): v128 {
  gather(sites, four, 0);
  gather(sites, four, 1);
  if (beads == 2) {
    findBond(0, 1, FIRST);
    return squareRoot(dot(FIRST, FIRST));
  }
  gather(sites, four, 2);
  findBond(1, 2, SECOND);
  if (beads == 3) {
    findBond(1, 0, FIRST);
    return angleBetween(FIRST, SECOND);
  }
  gather(sites, four, 3);
  findBond(0, 1, FIRST);
  findBond(2, 3, THIRD);
  cross(FIRST, SECOND, NORMAL);
  cross(SECOND, THIRD, FIRST);
  normalise(NORMAL, 15);
  normalise(FIRST, 15);
  const angle = angleBetween(NORMAL, FIRST);
  const sign = i32x4.shr_s(dot(PERPENDICULAR, SECOND), 31);
  return i32x4.add(v128.xor(angle, sign), i32x4.splat(1 << 15));
}

/** For a list of terms that all join so many beads. */
export function findValues(sites: usize, list: usize, count: i32, beads: i32, out: usize): void {
  for (let at = 0; at < 4 * count; at += 16)
    v128.store(out + at, fourValues(sites, list + at, beads));
}
