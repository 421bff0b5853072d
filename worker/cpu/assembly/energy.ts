// Sums of the table of energies over lists of neighbours, in wrapping i32.
import { setWord, wordAt } from "./arena";
import {
  highHalves,
  lowHalves,
  placeAt,
  species,
  speciesOf,
  splatXy,
  splatZ,
  squaredDistance,
  squaredDistances,
  tableCells,
  tableShift,
} from "./ensemble";
import { ARENA, TERMS_AFTER, TERMS_BEFORE } from "./memory-map";
import { LISTS, twoNeighbours } from "./neighbours";

/** u32 [point + 1]: where its terms start. Each point's are padded to whole vectors. */
const TERM_RANGES = memory.data(20);

let firstCell: i32 = 0;

/** Sums are of this table from now on. With one species it must be the one at `ARENA`. */
export function sumOver(table: usize): void {
  firstCell = (<i32>(table - ARENA)) >> 2;
}

/** @inline */
function firstCellOf(place: u64): i32 {
  return firstCell + speciesOf(place) * species * tableCells;
}

/** @inline */
export function pairEnergy(a: u64, b: u64): i32 {
  const cell = min<u32>(squaredDistance(a << 16, b << 16) >> tableShift, tableCells - 1);
  return load<i32>((firstCellOf(a) + speciesOf(b) * tableCells + cell) << 2, ARENA);
}

/**
 * Writes the offsets into the table of a point's neighbours as seen from `after`, and if `both` from
 * `before` too. Returns their end. The flags are constants. @inline
 */
function findTerms(
  before: u64,
  after: u64,
  point: i32,
  out: usize,
  both: bool,
  mixture: bool,
): usize {
  const xyBefore = splatXy(before);
  const zBefore = splatZ(before);
  const xyAfter = splatXy(after);
  const zAfter = splatZ(after);
  const firstBefore = i32x4.splat(firstCellOf(before));
  const firstAfter = i32x4.splat(firstCellOf(after));
  const cells = i32x4.splat(tableCells);
  const last = i32x4.splat(tableCells - 1);
  const shift = tableShift;
  const stop = <usize>wordAt(LISTS, point + 1);
  let at = <usize>wordAt(LISTS, point);
  const end = out + stop - at;
  do {
    const first = twoNeighbours(at, false);
    const second = twoNeighbours(at, true);
    const xy = lowHalves(first, second);
    const rest = highHalves(first, second);
    const z = mixture ? v128.and(rest, i32x4.splat(0xffff)) : rest;
    const table = i32x4.mul(i32x4.shr_u(rest, 16), cells);
    let cell = i32x4.min_u(i32x4.shr_u(squaredDistances(xy, z, xyAfter, zAfter), shift), last);
    if (mixture) cell = i32x4.add(cell, i32x4.add(table, firstAfter));
    v128.store(out, i32x4.shl(cell, 2), TERMS_AFTER);
    if (both) {
      cell = i32x4.min_u(i32x4.shr_u(squaredDistances(xy, z, xyBefore, zBefore), shift), last);
      if (mixture) cell = i32x4.add(cell, i32x4.add(table, firstBefore));
      v128.store(out, i32x4.shl(cell, 2), TERMS_BEFORE);
    }
    out += 16;
  } while ((at += 16) < stop);
  // The last cell of a table is zero.
  v128.store(end, i32x4.shl(last, 2), TERMS_AFTER);
  if (both) v128.store(end, i32x4.shl(last, 2), TERMS_BEFORE);
  return out;
}

/** Loads are cheaper than taking lanes out of a vector. @inline */
function termsAfter(at: usize): i32 {
  const a =
    load<i32>(load<u32>(at, TERMS_AFTER), ARENA) + load<i32>(load<u32>(at, TERMS_AFTER + 4), ARENA);
  return (
    a +
    load<i32>(load<u32>(at, TERMS_AFTER + 8), ARENA) +
    load<i32>(load<u32>(at, TERMS_AFTER + 12), ARENA)
  );
}

/** @inline */
function termsBefore(at: usize): i32 {
  const a =
    load<i32>(load<u32>(at, TERMS_BEFORE), ARENA) +
    load<i32>(load<u32>(at, TERMS_BEFORE + 4), ARENA);
  return (
    a +
    load<i32>(load<u32>(at, TERMS_BEFORE + 8), ARENA) +
    load<i32>(load<u32>(at, TERMS_BEFORE + 12), ARENA)
  );
}

/** One loop serves all points: it leaves a running sum in place of each vector that it has read. @inline */
function sumTerms(count: i32, both: bool, sums: usize): void {
  const stop = <usize>wordAt(TERM_RANGES, count);
  let sum = 0;
  let at: usize = 0;
  do {
    sum += both ? termsAfter(at) - termsBefore(at) : termsAfter(at);
    store<i32>(at, sum, TERMS_AFTER);
  } while ((at += 16) < stop);
  for (let point = 0, earlier = 0; point < count; point++) {
    const running = load<i32>(wordAt(TERM_RANGES, point + 1), TERMS_AFTER - 16);
    setWord(sums, point, running - earlier);
    earlier = running;
  }
}

/** @inline */
function sumEnergies(
  befores: usize,
  afters: usize,
  count: i32,
  sums: usize,
  both: bool,
  mixture: bool,
): void {
  for (let point = 0, out: usize = 0; point < count; point++) {
    out = findTerms(placeAt(befores, point), placeAt(afters, point), point, out, both, mixture);
    setWord(TERM_RANGES, point + 1, <i32>out);
  }
  sumTerms(count, both, sums);
}

// The early returns below keep Binaryen from folding the two loops into one that tests `mixture`.

/** The energy of each place with the neighbours that were found around it, its own particle included. */
export function particleEnergy(places: usize, count: i32, sums: usize): void {
  if (species > 1) return sumEnergies(places, places, count, sums, false, true);
  sumEnergies(places, places, count, sums, false, false);
}

/** The same at each of `afters` less at each of `befores`, where one search served both. */
export function energyChange(befores: usize, afters: usize, count: i32, sums: usize): void {
  if (species > 1) return sumEnergies(befores, afters, count, sums, true, true);
  sumEnergies(befores, afters, count, sums, true, false);
}

/** What a particle adds to such a change by being among its own neighbours. @inline */
export function ownChange(before: u64, after: u64): i32 {
  return pairEnergy(after, before) - pairEnergy(before, before);
}

/** What one particle's move adds to the change in energy of another's. */
export function crossChange(before: u64, after: u64, otherBefore: u64, otherAfter: u64): i32 {
  const now = pairEnergy(otherAfter, after) - pairEnergy(otherBefore, after);
  return now - pairEnergy(otherAfter, before) + pairEnergy(otherBefore, before);
}
