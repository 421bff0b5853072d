// The 96-bit sums of a tally, laid out as in shared/tally-layout.ts.
import { allocate } from "./arena";

export const SUM_FRAMES = 0;
export const SUM_STRUCTURE_FRAMES = 1;
export const SUM_ENERGY = 2;
export const SUM_VIRIAL = 3;
export const SUM_MOVES = 4;
export const SUM_ACCEPTED = 5;
export const SUM_SWAPPED = 6;
export const SUM_STEP = 7;
export const SUM_DISPLACEMENT = 8;
export const COUNTS_AT = 9;
export const WIDE_BYTES = 12;

export let row: usize = 0;
export let early: usize = 0;
let frameIsEarly = false;

export function openSums(rowLength: i32): void {
  row = allocate(WIDE_BYTES * rowLength);
  early = allocate(WIDE_BYTES * rowLength);
}

/** @inline */
export function addWide(sum: usize, value: i64): void {
  const low = load<u64>(sum) + <u64>value;
  store<u64>(sum, low);
  store<i32>(sum, load<i32>(sum, 8) + <i32>(value >> 63) + <i32>(low < <u64>value), 8);
}

export function addToRow(index: i32, value: i64): void {
  addWide(row + <usize>(WIDE_BYTES * index), value);
}

export function beginFrame(isEarly: bool): void {
  frameIsEarly = isEarly;
}

/** For what a frame measured, which the early sums hold too. */
export function addToFrame(index: i32, value: i64): void {
  addToRow(index, value);
  if (frameIsEarly) addWide(early + <usize>(WIDE_BYTES * index), value);
}
