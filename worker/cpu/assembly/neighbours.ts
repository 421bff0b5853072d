// Lists the particles that may lie within a radius of a point, sixteen at a time in 8 bits.
// The list may hold more than those, but never fewer and none twice, so sums over it are exact.
import { allocate } from "./arena";
import { dimension, particles, placeAt, positions } from "./ensemble";

/** u32 [mask][8]: eight times the position of each set bit, packed to the front. */
const SET_BITS = memory.data(256 * 32, 64);
const COARSE_SHIFT = 8;

/** The addresses of places. */
export let neighbours: usize = 0;
let coarse: usize = 0;
let stride: usize = 0;

export function openNeighbours(): void {
  neighbours = allocate(4 * particles);
  stride = (particles + 63) & ~63;
  coarse = allocate(3 * <i32>stride);
  for (let mask = 0; mask < 256; mask++) {
    let at = SET_BITS + 32 * mask;
    for (let rest = mask; rest; rest &= rest - 1, at += 4) store<u32>(at, 8 * ctz(rest));
  }
}

export function setCoarse(slot: i32, place: u64): void {
  store<u8>(coarse + slot, <u8>(place >> COARSE_SHIFT));
  store<u8>(coarse + stride + slot, <u8>(place >> (16 + COARSE_SHIFT)));
  store<u8>(coarse + 2 * stride + slot, <u8>(place >> (32 + COARSE_SHIFT)));
}

export function indexAll(): void {
  for (let i = 0; i < particles; i++) setCoarse(i, placeAt(positions, i));
}

function append(end: usize, mask: u32, base: v128): usize {
  v128.store(end, i32x4.add(base, v128.load(mask << 5, SET_BITS)));
  v128.store(end, i32x4.add(base, v128.load(mask << 5, SET_BITS + 16)), 16);
  return end + (popcnt(mask) << 2);
}

/**
 * Lists slots below `below`, but for `self`, and returns the end of the list. With a, b, c the
 * distances along the axes, a + b + c + max(a, b, c) is at most √6 r, or √5 r in a plane.
 */
export function findNeighbours(centre: u64, radius: f32, below: i32, self: i32): usize {
  const x = i8x16.splat(<i8>(centre >> COARSE_SHIFT));
  const y = i8x16.splat(<i8>(centre >> (16 + COARSE_SHIFT)));
  const z = i8x16.splat(<i8>(centre >> (32 + COARSE_SHIFT)));
  const reach = (<i32>(radius * (dimension == 2 ? <f32>2.2361 : <f32>2.4495))) >> COARSE_SHIFT;
  const limit = i8x16.splat(<i8>min(((reach + 8) >> 2) + 1, 129));
  let end = neighbours;
  for (let slot = 0; slot < below; slot += 16) {
    const a = i8x16.abs(i8x16.sub(v128.load(coarse + slot), x));
    const b = i8x16.abs(i8x16.sub(v128.load(coarse + stride + slot), y));
    const c = i8x16.abs(i8x16.sub(v128.load(coarse + 2 * stride + slot), z));
    const most = i8x16.max_u(i8x16.max_u(a, b), c);
    const norm = i8x16.avgr_u(i8x16.avgr_u(a, b), i8x16.avgr_u(c, most));
    let mask = <u32>i8x16.bitmask(i8x16.gt_u(limit, norm));
    if (below - slot < 16) mask &= (1 << (below - slot)) - 1;
    if (<u32>(self - slot) < 16) mask &= ~(1 << (self - slot));
    const base = i32x4.splat(<i32>positions + 8 * slot);
    end = append(end, mask & 255, base);
    end = append(end, mask >> 8, i32x4.add(base, i32x4.splat(64)));
  }
  return end;
}
