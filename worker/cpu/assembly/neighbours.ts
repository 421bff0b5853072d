// Lists the particles that may lie within a radius of a point, sixteen at a time in eight bits.
// The list may hold more than those, but never fewer and none twice, so sums over it are exact.
// It searches around four points at once, stage by stage, so that no stage waits for the one before.
import { setWord, wordAt } from "./arena";
import { CHUNK_RANGES, listChunks, openChunks } from "./chunks";
import { particles, placeAt } from "./ensemble";
import { coarseShift, side } from "./grid";
import {
  CHUNK_BITS,
  CHUNK_LISTS,
  CHUNK_STARTS,
  COARSE_X,
  COARSE_Y,
  COARSE_Z,
  NEIGHBOURS,
  PLACES,
  SET_BITS,
  VACANT,
} from "./memory-map";
import { blockCount, normFactor, noShortfalls } from "./reaches";

export const BATCH = 4;
/** No norm is larger. Up to here, norm − limit has the right sign in a byte. */
const LARGEST_NORM = 128;

/** u32 [point + 1]: where its neighbours start in `NEIGHBOURS`. */
export const LISTS = memory.data(20);
/** i32 [point]: one more than the largest norm within its radius. */
const LIMITS = memory.data(16, 16);

let none: usize = 0;

export function openNeighbours(): void {
  none = noShortfalls();
  openChunks();
  for (let mask = 0; mask < 256; mask++) {
    let at = SET_BITS + 32 * mask;
    for (let rest = mask; rest; rest &= rest - 1, at += 4) store<u32>(at, 8 * ctz(rest));
  }
}

/**
 * With a, b, c the distances along the axes, a quarter of a + b + c + max(a, b, c), which bytes can
 * hold. @inline
 */
function coarseNorms(slot: usize, x: v128, y: v128, z: v128): v128 {
  const a = i8x16.abs(i8x16.sub(v128.load(slot, COARSE_X), x));
  const b = i8x16.abs(i8x16.sub(v128.load(slot, COARSE_Y), y));
  const c = i8x16.abs(i8x16.sub(v128.load(slot, COARSE_Z), z));
  const most = i8x16.max_u(i8x16.max_u(a, b), c);
  return i8x16.avgr_u(i8x16.avgr_u(a, b), i8x16.avgr_u(c, most));
}

/** Dropping the low bits adds up to 4 to the sum, and so do the averages, which round up. @inline */
function normLimits(radii: v128): v128 {
  const sums = f32x4.mul(radii, f32x4.splat(normFactor()));
  return i32x4.add(i32x4.shr_u(i32x4.trunc_sat_f32x4_s(sums), coarseShift + 2), i32x4.splat(3));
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

/** Without a grid: writes a bit for each of the first slots, and returns the end of those words. @inline */
function markSlots(centre: usize, point: i32, count: usize, shortfalls: usize, out: usize): usize {
  const x = v128.load8_splat(centre, 1);
  const y = v128.load8_splat(centre, 3);
  const z = v128.load8_splat(centre, 5);
  const widest = v128.load8_splat(4 * point, LIMITS);
  let shortfall = shortfalls + load<u16>(centre, 6) * blockCount();
  const all = wordAt(LIMITS, point) > LARGEST_NORM ? -1 : 0;
  let slot: usize = 0;
  let bits: u32;
  do {
    const limit = i8x16.sub(widest, v128.load8_splat(shortfall++));
    const low = i8x16.bitmask(i8x16.sub(coarseNorms(slot, x, y, z), limit));
    const high = i8x16.bitmask(i8x16.sub(coarseNorms(slot + 16, x, y, z), limit));
    store<u32>(out, (bits = all | low | (high << 16)), CHUNK_BITS);
    out += 4;
  } while ((slot += 32) < count);
  store<u32>(out, bits & (<u32>((<u64>0xffff_ffff) >> (slot - count))), CHUNK_BITS - 4);
  return out;
}

/** @inline */
function appendSlots(at: usize, stop: usize, end: usize): usize {
  const stride = i32x4.splat(128);
  let offset = i32x4.splat(0);
  do {
    const mask = load<u32>(at, CHUNK_BITS);
    end = append(end, mask & 0xffff, offset);
    offset = i32x4.add(offset, stride);
    end = append(end, mask >> 16, offset);
    offset = i32x4.add(offset, stride);
  } while ((at += 4) < stop);
  return end;
}

function scanSlots(centres: usize, count: i32, below: i32, shortfalls: usize): void {
  for (let point = 0, out: usize = 0; point < count; point++) {
    out = markSlots(
      centres + 8 * point,
      point,
      below < 0 ? particles : below + point,
      shortfalls,
      out,
    );
    setWord(CHUNK_RANGES, point + 1, <i32>out);
  }
  for (let point = 0, end: usize = 0; point < count; point++) {
    end = appendSlots(wordAt(CHUNK_RANGES, point), wordAt(CHUNK_RANGES, point + 1), end);
    setWord(LISTS, point + 1, <i32>end);
  }
}

/** Clears the bits of far and vacant slots in a point's chunks. @inline */
function markChunks(coarse: u64, point: i32): void {
  const x = i8x16.splat(<i8>coarse);
  const y = i8x16.splat(<i8>(coarse >> 16));
  const z = i8x16.splat(<i8>(coarse >> 32));
  const limit = v128.load8_splat(4 * point, LIMITS);
  const stop = <usize>wordAt(CHUNK_RANGES, point + 1);
  let chunk = <usize>wordAt(CHUNK_RANGES, point);
  if (chunk == stop) return;
  do {
    const slot = load<u32>(chunk, CHUNK_STARTS);
    const near = v128.andnot(i8x16.sub(coarseNorms(slot, x, y, z), limit), v128.load(slot, VACANT));
    store<u32>(chunk, i8x16.bitmask(near) & load<u32>(chunk, CHUNK_BITS), CHUNK_BITS);
  } while ((chunk += 4) < stop);
}

function scanChunks(centres: usize, count: i32): void {
  for (let point = 0; point < count; point++)
    markChunks(placeAt(centres, point) >> coarseShift, point);
  const stop = <usize>wordAt(CHUNK_RANGES, count);
  let end: usize = 0;
  let chunk: usize = 0;
  do {
    const offset = i32x4.shl(v128.load32_splat(chunk, CHUNK_STARTS), 3);
    end = append(end, load<u32>(chunk, CHUNK_BITS), offset);
    store<u32>(chunk, end, CHUNK_LISTS + 4);
  } while ((chunk += 4) < stop);
  for (let point = 1; point <= count; point++) {
    setWord(LISTS, point, load<i32>(wordAt(CHUNK_RANGES, point), CHUNK_LISTS));
  }
}

/**
 * Fills `NEIGHBOURS` and `LISTS` for up to four places, each with its f32 radius. If `below` is not
 * negative, the places are those of the slots from there on, and each finds only earlier slots.
 */
export function findNeighbours(centres: usize, radii: v128, count: i32, below: i32): void {
  v128.store(LIMITS, normLimits(radii));
  if (side == 1) return scanSlots(centres, count, below, none);
  listChunks(centres, radii, count, below);
  scanChunks(centres, count);
}

/** The same among all slots, less far where `shortfalls` allow. No swap may have mixed the slots. */
export function findPartners(centres: usize, radii: v128, count: i32, shortfalls: usize): void {
  if (side > 1) return findNeighbours(centres, radii, count, -1);
  v128.store(LIMITS, normLimits(radii));
  scanSlots(centres, count, -1, shortfalls);
}

/** The places of the two neighbours at this offset of the list, or of the next two. @inline */
export function twoNeighbours(at: usize, next: bool): v128 {
  const first = next ? load<u32>(at, NEIGHBOURS + 8) : load<u32>(at, NEIGHBOURS);
  const second = next ? load<u32>(at, NEIGHBOURS + 12) : load<u32>(at, NEIGHBOURS + 4);
  return v128.load64_lane(second, v128.load64_zero(first, PLACES), 1, PLACES);
}
