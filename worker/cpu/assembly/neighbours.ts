// Lists the particles that may lie within a radius of a point, sixteen at a time in eight bits.
// The list may hold more than those, but never fewer and none twice, so sums over it are exact.
import { listChunks, openChunks } from "./chunks";
import { dimension, particles } from "./ensemble";
import { coarseShift, side } from "./grid";
import {
  CHUNK_BITS,
  CHUNK_STARTS,
  COARSE_X,
  COARSE_Y,
  COARSE_Z,
  NEIGHBOURS,
  PLACES,
  SET_BITS,
  VACANT,
} from "./memory-map";

export function openNeighbours(): void {
  openChunks();
  for (let mask = 0; mask < 256; mask++) {
    let at = SET_BITS + 32 * mask;
    for (let rest = mask; rest; rest &= rest - 1, at += 4) store<u32>(at, 8 * ctz(rest));
  }
}

/**
 * With a, b, c the distances along the axes, a + b + c + max(a, b, c) is at most √6 r, or √5 r in a
 * plane. This is a quarter of that sum, which bytes can hold. @inline
 */
function coarseNorms(slot: usize, x: v128, y: v128, z: v128): v128 {
  const a = i8x16.abs(i8x16.sub(v128.load(slot, COARSE_X), x));
  const b = i8x16.abs(i8x16.sub(v128.load(slot, COARSE_Y), y));
  const c = i8x16.abs(i8x16.sub(v128.load(slot, COARSE_Z), z));
  const most = i8x16.max_u(i8x16.max_u(a, b), c);
  return i8x16.avgr_u(i8x16.avgr_u(a, b), i8x16.avgr_u(c, most));
}

/**
 * One more than the largest norm within a radius: dropping the low bits adds up to 4 to the sum, and
 * so do the averages, which round up. @inline
 */
function normLimit(radius: f32): i32 {
  const sum = (<i32>(radius * (dimension == 2 ? <f32>2.2361 : <f32>2.4495))) >> coarseShift;
  return (sum >> 2) + 3;
}

/** Appends the slots of 16 bits. `offset` is that of the first in `PLACES`. @inline */
function append(end: usize, mask: u32, offset: v128): usize {
  const low = (mask & 255) << 5;
  v128.store(end, i32x4.add(offset, v128.load(low, SET_BITS)), NEIGHBOURS);
  v128.store(end, i32x4.add(offset, v128.load(low, SET_BITS + 16)), NEIGHBOURS + 16);
  const middle = end + (popcnt(low) << 2);
  const high = (mask >> 8) << 5;
  const further = i32x4.add(offset, i32x4.splat(64));
  v128.store(middle, i32x4.add(further, v128.load(high, SET_BITS)), NEIGHBOURS);
  v128.store(middle, i32x4.add(further, v128.load(high, SET_BITS + 16)), NEIGHBOURS + 16);
  return end + (popcnt(mask) << 2);
}

function listSlots(count: usize): usize {
  for (let slot: usize = 0; slot < count; slot++) store<u32>(slot << 2, slot << 3, NEIGHBOURS);
  return count << 2;
}

function scanSlots(centre: u64, radius: f32, count: usize): usize {
  // No norm is above 128. Up to there, norm − limit has the right sign.
  if (normLimit(radius) > 128) return listSlots(count);
  const x = i8x16.splat(<i8>(centre >> 8));
  const y = i8x16.splat(<i8>(centre >> 24));
  const z = i8x16.splat(<i8>(centre >> 40));
  const limit = i8x16.splat(<i8>normLimit(radius));
  let offset = i32x4.splat(0);
  let end: usize = 0;
  let slot: usize = 0;
  for (; slot + 16 <= count; slot += 16) {
    end = append(end, i8x16.bitmask(i8x16.sub(coarseNorms(slot, x, y, z), limit)), offset);
    offset = i32x4.add(offset, i32x4.splat(128));
  }
  if (slot == count) return end;
  const mask = i8x16.bitmask(i8x16.sub(coarseNorms(slot, x, y, z), limit));
  return append(end, mask & ((1 << (<i32>(count - slot))) - 1), offset);
}

function scanChunks(centre: u64, radius: f32, bytes: usize): usize {
  const coarse = centre >> coarseShift;
  const x = i8x16.splat(<i8>coarse);
  const y = i8x16.splat(<i8>(coarse >> 16));
  const z = i8x16.splat(<i8>(coarse >> 32));
  const limit = i8x16.splat(<i8>normLimit(radius));
  let end: usize = 0;
  for (let chunk: usize = 0; chunk < bytes; chunk += 4) {
    const slot = load<u32>(chunk, CHUNK_STARTS);
    const near = v128.andnot(i8x16.sub(coarseNorms(slot, x, y, z), limit), v128.load(slot, VACANT));
    end = append(end, i8x16.bitmask(near) & load<u32>(chunk, CHUNK_BITS), i32x4.splat(slot << 3));
  }
  return end;
}

function chunksAround(centre: u64, radius: f32): usize {
  return listChunks(centre, radius, 0, false);
}

function earlierChunksAround(centre: u64, radius: f32, below: i32): usize {
  return listChunks(centre, radius, below, true);
}

/** Fills `NEIGHBOURS`, and returns the bytes that the list takes. @inline */
export function findNeighbours(centre: u64, radius: f32): usize {
  if (side == 1) return scanSlots(centre, radius, particles);
  return scanChunks(centre, radius, chunksAround(centre, radius));
}

/** The same, but only of the slots before this one: each pair is then found once. @inline */
export function findEarlierNeighbours(slot: i32, radius: f32): usize {
  const centre = load<u64>(slot << 3, PLACES);
  if (side == 1) return scanSlots(centre, radius, slot);
  return scanChunks(centre, radius, earlierChunksAround(centre, radius, slot));
}

/** The places of the two neighbours at this offset of the list, or of the next two. @inline */
export function twoNeighbours(at: usize, next: bool): v128 {
  const first = next ? load<u32>(at, NEIGHBOURS + 8) : load<u32>(at, NEIGHBOURS);
  const second = next ? load<u32>(at, NEIGHBOURS + 12) : load<u32>(at, NEIGHBOURS + 4);
  return v128.load64_lane(second, v128.load64_zero(first, PLACES), 1, PLACES);
}
