// A search need not look as far among one species as among another. Without a grid, slots hold the
// species in order, so each block of 32 slots has a reach of its own.
import { allocate, wordAt } from "./arena";
import { dimension, firstOf, particles, species } from "./ensemble";

/** With a, b, c the distances along the axes, a + b + c + max(a, b, c) is at most this times r. @inline */
export function normFactor(): f32 {
  return dimension == 2 ? 2.2361 : 2.4495;
}

/** @inline */
export function blockCount(): i32 {
  return (particles + 31) >> 5;
}

/** u8 [species][block]: by how much coarse norms may fall short of those of the search radius. */
export function noShortfalls(): usize {
  return allocate(species * blockCount());
}

/** The distance from which a pair's row of a table is zero, with a margin for rounding. */
function reachOf(row: usize, cells: i32, shift: i32): f32 {
  let end = cells;
  while (end > 0 && wordAt(row, end - 1) == 0) end--;
  return <f32>sqrt<f64>(<f64>((<i64>end) << shift)) + 2;
}

/** For searches that would hold all pairs within `radius`, and need those of an i32 [species][species][cell]. */
export function shortfallsOf(table: usize, cells: i32, shift: i32, radius: f32): usize {
  const shortfalls = noShortfalls();
  memory.fill(shortfalls, 255, species * blockCount());
  for (let pair = 0; pair < species * species; pair++) {
    const spare = radius - reachOf(table + 4 * pair * cells, cells, shift);
    const shortfall = <u8>((<i32>(max<f32>(0, spare) * normFactor())) >> 10);
    const row = shortfalls + (pair / species) * blockCount();
    const end = wordAt(firstOf, (pair % species) + 1);
    for (let block = wordAt(firstOf, pair % species) >> 5; 32 * block < end; block++) {
      store<u8>(row + block, min(shortfall, load<u8>(row + block)));
    }
  }
  return shortfalls;
}
