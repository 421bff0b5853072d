// Sums of the table of energies over the list of neighbours, in wrapping i32.
import {
  highHalves,
  lowHalves,
  species,
  speciesOf,
  splatXy,
  splatZ,
  squaredDistance,
  squaredDistances,
  tableCells,
  tableShift,
} from "./ensemble";
import { ARENA, NEIGHBOURS, PLACES, SCRATCH } from "./memory-map";
import { twoNeighbours } from "./neighbours";

const COORDINATES: u64 = 0xffff_ffff_ffff;

/** @inline */
function firstCellOf(place: u64): i32 {
  return speciesOf(place) * species * tableCells;
}

/** @inline */
function pairEnergy(a: u64, b: u64): i32 {
  const cell = min<u32>(
    squaredDistance(a & COORDINATES, b & COORDINATES) >> tableShift,
    tableCells - 1,
  );
  return load<i32>((firstCellOf(a) + speciesOf(b) * tableCells + cell) << 2, ARENA);
}

/** Through memory: loads are cheaper than taking lanes out of a vector. @inline */
function lookUp(cells: v128): i32 {
  v128.store(SCRATCH, i32x4.shl(cells, 2));
  const a = load<i32>(load<u32>(SCRATCH), ARENA) + load<i32>(load<u32>(SCRATCH + 4), ARENA);
  return a + load<i32>(load<u32>(SCRATCH + 8), ARENA) + load<i32>(load<u32>(SCRATCH + 12), ARENA);
}

/** The energy at `after`, less that at `before` if `both`. The flags are constants. @inline */
function sumEnergies(before: u64, after: u64, bytes: usize, both: bool, mixture: bool): i32 {
  const xyBefore = splatXy(before);
  const zBefore = splatZ(before);
  const xyAfter = splatXy(after);
  const zAfter = splatZ(after);
  const firstBefore = i32x4.splat(firstCellOf(before));
  const firstAfter = i32x4.splat(firstCellOf(after));
  const cells = i32x4.splat(tableCells);
  const last = i32x4.splat(tableCells - 1);
  const shift = tableShift;
  let sum = 0;
  for (let at: usize = 0; at < bytes; at += 16) {
    const first = twoNeighbours(at, false);
    const second = twoNeighbours(at, true);
    const xy = lowHalves(first, second);
    const rest = highHalves(first, second);
    const z = mixture ? v128.and(rest, i32x4.splat(0xffff)) : rest;
    const table = i32x4.mul(i32x4.shr_u(rest, 16), cells);
    let cell = i32x4.min_u(i32x4.shr_u(squaredDistances(xy, z, xyAfter, zAfter), shift), last);
    sum += lookUp(mixture ? i32x4.add(cell, i32x4.add(table, firstAfter)) : cell);
    if (!both) continue;
    cell = i32x4.min_u(i32x4.shr_u(squaredDistances(xy, z, xyBefore, zBefore), shift), last);
    sum -= lookUp(mixture ? i32x4.add(cell, i32x4.add(table, firstBefore)) : cell);
  }
  return sum;
}

/**
 * A particle is its own neighbour, and also fills the list up to a whole vector. Returns how often
 * it is there, so that those terms can be taken off again. @inline
 */
function padWith(slot: i32, bytes: usize): i32 {
  v128.store(bytes, i32x4.splat(slot << 3), NEIGHBOURS);
  return 1 + (-(<i32>(bytes >> 2)) & 3);
}

/** Of the particle in a slot if it stood at `place`. The list holds the neighbours of that place. */
export function particleEnergy(slot: i32, place: u64, bytes: usize): i32 {
  const own = padWith(slot, bytes) * pairEnergy(place, load<u64>(slot << 3, PLACES));
  if (species == 1) return sumEnergies(place, place, bytes, false, false) - own;
  return sumEnergies(place, place, bytes, false, true) - own;
}

/** If the particle in a slot changed to `after`. The list holds the neighbours of both places. */
export function energyChange(slot: i32, after: u64, bytes: usize): i32 {
  const before = load<u64>(slot << 3, PLACES);
  const own = padWith(slot, bytes) * (pairEnergy(after, before) - pairEnergy(before, before));
  if (species == 1) return sumEnergies(before, after, bytes, true, false) - own;
  return sumEnergies(before, after, bytes, true, true) - own;
}
