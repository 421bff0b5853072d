// Puts the particles into slots, sorted by cell. Columns along x are at least a search radius wide
// and are cut into short cells, so the neighbours of a point lie in nine runs of slots.
// The grid only decides which pairs are looked at: no result depends on its shape.
import { allocate, setWord, wordAt } from "./arena";
import { dimension, particles, placeAt, positions } from "./ensemble";
import { CELL_STARTS, COARSE_X, COARSE_Y, COARSE_Z, PLACES, VACANT } from "./memory-map";

export const BOX: f32 = 65_536;
/** With fewer, a run that wraps around the box could meet its own start. */
const FEWEST_CELLS = 8;
const PARTICLES_PER_CELL = 4;

/** Columns along y, and along z in three dimensions. With 1 there is no grid, and slot i is particle i. */
export let side: i32 = 1;
export let cellsPerColumn: i32 = 1;
/** A coarse coordinate is the eight bits from this one up. */
export let coarseShift: i32 = 8;
/** i32 [particle]: where it is, and where it goes if its move is accepted. */
export let slots: usize = 0;
export let trialSlots: usize = 0;

export function openGrid(): void {
  slots = allocate(4 * particles);
  trialSlots = allocate(4 * particles);
}

function sideFor(radius: f32): i32 {
  const columns = <f32>(particles / FEWEST_CELLS);
  return <i32>min(BOX / (radius + 1), dimension == 3 ? sqrt(columns) : columns);
}

/**
 * The time of a search among this many of the particles, in units of what one particle costs without
 * a grid. The constants are fitted to timings.
 */
function gridCost(radius: f32, searched: i32): f32 {
  const columns = sideFor(radius);
  if (columns < 3) return f32.MAX_VALUE;
  const along: f32 = (2 * radius) / BOX;
  const across: f32 = along + 1 / <f32>columns;
  const share: f32 = along * across * (dimension == 3 ? 0.8 * across : 1);
  return (dimension == 3 ? <f32>440 : <f32>230) + 1.5 * share * <f32>searched;
}

export function searchCost(radius: f32): f32 {
  return min(gridCost(radius, particles), <f32>particles);
}

/** For searches of up to this radius, each among this many of the particles. */
export function shapeGrid(radius: f32, searched: i32): void {
  side = gridCost(radius, searched) < <f32>searched ? sideFor(radius) : 1;
  cellsPerColumn = max(FEWEST_CELLS, particles / (PARTICLES_PER_CELL * columnCount()));
  // Eight bits wrap around, which only lets far particles pass. These span the columns searched.
  const span = 2 * (65_536 / min(side, cellsPerColumn)) + <i32>radius;
  coarseShift = min(8, max(0, 24 - clz(span)));
}

function columnCount(): i32 {
  return dimension == 3 ? side * side : side;
}

/** @inline */
export function fillSlot(slot: usize, place: u64, shift: i32): void {
  const coarse = place >> shift;
  store<u64>(slot << 3, place, PLACES);
  store<u8>(slot, <u8>coarse, COARSE_X);
  store<u8>(slot, <u8>(coarse >> 16), COARSE_Y);
  store<u8>(slot, <u8>(coarse >> 32), COARSE_Z);
  store<u8>(slot, 0, VACANT);
}

/** As an offset into `CELL_STARTS`. @inline */
function cellOf(place: u64, columns: u32, cells: u32): u32 {
  const x = (((<u32>place) & 0xffff) * cells) >> 16;
  const y = (((<u32>place) >> 16) * columns) >> 16;
  const z = (((<u32>(place >> 32)) & 0xffff) * columns) >> 16;
  return ((z * columns + y) * cells + x) << 2;
}

/** @inline */
function addToCell(cell: usize, change: i32): i32 {
  const value = load<i32>(cell, CELL_STARTS) + change;
  store<i32>(cell, value, CELL_STARTS);
  return value;
}

/** Leaves cells in `slots` and `trialSlots`, and the end of each cell in `CELL_STARTS`. */
function countCells(trials: usize): i32 {
  const columns = side;
  const cells = cellsPerColumn;
  const bytes = <usize>(4 * (columnCount() * cells + 1));
  memory.fill(CELL_STARTS, 0, bytes);
  for (let i = 0; i < particles; i++) {
    const cell = cellOf(placeAt(positions, i), columns, cells);
    const trialCell = cellOf(placeAt(trials, i), columns, cells);
    addToCell(cell, 1);
    addToCell(trialCell, <i32>(trialCell != cell));
    setWord(slots, i, cell);
    setWord(trialSlots, i, trialCell);
  }
  let total = 0;
  for (let cell: usize = 0; cell < bytes; cell += 4) total = addToCell(cell, total);
  return total;
}

/**
 * `trials` holds the place that each particle will try. One that lies in another cell gets a vacant
 * slot there, so the order holds for a whole sweep however long the steps are.
 */
export function sortIntoSlots(trials: usize): void {
  const shift = coarseShift;
  if (side == 1) {
    for (let i = 0; i < particles; i++) {
      setWord(slots, i, i);
      setWord(trialSlots, i, i);
      fillSlot(i, placeAt(positions, i), shift);
    }
    return;
  }
  memory.fill(VACANT, 255, countCells(trials));
  for (let i = 0; i < particles; i++) {
    const cell = wordAt(slots, i);
    const trialCell = wordAt(trialSlots, i);
    const slot = addToCell(cell, -1);
    setWord(slots, i, slot);
    setWord(trialSlots, i, addToCell(trialCell, -(<i32>(trialCell != cell))));
    fillSlot(slot, placeAt(positions, i), shift);
  }
}
