// What the kernels know of the ensemble. proto/iozi/v1/sampling.proto gives each meaning.
import { allocate, releaseAll, wordAt } from "./arena";

export let dimension: i32 = 0;
export let particles: i32 = 0;
export let species: i32 = 0;
export let pairs: i32 = 0;
export let reflects = false;
export let tableShift: i32 = 0;
export let tableCells: i32 = 0;
/** No pair at or past this distance has energy or virial. */
export let cutoff: f32 = 0;

/** i32 [species][species][cell]. What moves sum lies at `ARENA`: the remainder, or else the energy. */
export let remainder: usize = 0;
export let energy: usize = 0;
export let virial: usize = 0;
/** i32 [species + 1]: the first particle of each species. */
export let firstOf: usize = 0;
export let logarithm: usize = 0;
/** u16 [particle][4]: x, y, z and the species. One such u64 is a "place". */
export let positions: usize = 0;

export function openEnsemble(
  axes: i32,
  count: i32,
  kinds: i32,
  shift: i32,
  cells: i32,
  withCores: bool,
): void {
  reflects = withCores;
  dimension = axes;
  particles = count;
  species = kinds;
  pairs = (kinds * (kinds + 1)) / 2;
  tableShift = shift;
  tableCells = cells;
  // The margin covers the rounding of every f32 that is derived from this.
  cutoff = <f32>sqrt<f64>(<f64>((<i64>(cells - 1)) << shift)) + 2;
  releaseAll();
  remainder = allocate(4 * kinds * kinds * cells);
  energy = reflects ? allocate(4 * kinds * kinds * cells) : remainder;
  virial = allocate(4 * kinds * kinds * cells);
  firstOf = allocate(4 * (kinds + 1));
  logarithm = allocate(4 * 257);
  positions = allocate(8 * count);
}

export function placeAt(array: usize, index: i32): u64 {
  return load<u64>(array + ((<usize>index) << 3));
}

export function setPlace(array: usize, index: i32, place: u64): void {
  store<u64>(array + ((<usize>index) << 3), place);
}

export function speciesOf(place: u64): i32 {
  return <i32>(place >> 48);
}

export function countOf(kind: i32): i32 {
  return wordAt(firstOf, kind + 1) - wordAt(firstOf, kind);
}

/** Of two places of one species. Wrapping subtraction is the minimum image. @inline */
export function squaredDistance(a: u64, b: u64): u32 {
  const d = i16x8.sub(i64x2.splat(a), i64x2.splat(b));
  const halves = i32x4.dot_i16x8_s(d, d);
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

export function pairOf(a: i32, b: i32): i32 {
  const low = min(a, b);
  return low * species - (low * (low - 1)) / 2 + abs(a - b);
}

/** Of four pairs, each place split into its x and y, and its z alone. @inline */
export function squaredDistances(xy: v128, z: v128, fromXy: v128, fromZ: v128): v128 {
  const flat = i16x8.sub(xy, fromXy);
  const deep = i16x8.sub(z, fromZ);
  return i32x4.add(i32x4.dot_i16x8_s(flat, flat), i32x4.dot_i16x8_s(deep, deep));
}

/** @inline */
export function splatXy(place: u64): v128 {
  return i32x4.splat(<i32>place);
}

/** @inline */
export function splatZ(place: u64): v128 {
  return i32x4.splat((<i32>(place >> 32)) & 0xffff);
}

/** The low halves of four places: x and y. @inline */
export function lowHalves(first: v128, second: v128): v128 {
  return v128.shuffle<i32>(first, second, 0, 2, 4, 6);
}

/** The high halves of four places: z and the species. @inline */
export function highHalves(first: v128, second: v128): v128 {
  return v128.shuffle<i32>(first, second, 1, 3, 5, 7);
}
