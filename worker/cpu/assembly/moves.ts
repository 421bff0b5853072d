// Metropolis displacements and swaps.
import { allocate, ARENA, wordAt } from "./arena";
import {
  cutoff,
  dimension,
  particles,
  placeAt,
  positions,
  setPlace,
  species,
  speciesOf,
  squaredDistance,
  tableCells,
  tableShift,
} from "./ensemble";
import { findNeighbours, neighbours, setCoarse } from "./neighbours";
import { displacement, PURPOSE_MOVE, PURPOSE_SWAP, random, threshold, words } from "./random";

const COORDINATES: u64 = 0xffff_ffff_ffff;
let offsets: usize = 0;
const shifts = memory.data(32, 16);

export function openMoves(): void {
  offsets = allocate(8 * particles);
}

function energyChange(before: u64, after: u64, end: usize): i32 {
  const xy0 = i32x4.splat(<i32>before);
  const z0 = i32x4.splat((<i32>(before >> 32)) & 0xffff);
  const xy1 = i32x4.splat(<i32>after);
  const z1 = i32x4.splat((<i32>(after >> 32)) & 0xffff);
  const last = i32x4.splat(tableCells - 1);
  const cells = i32x4.splat(tableCells);
  const row0 = i32x4.splat(speciesOf(before) * species * tableCells);
  const row1 = i32x4.splat(speciesOf(after) * species * tableCells);
  const shift = tableShift;
  v128.store(end, i32x4.splat(0));
  let out = offsets;
  for (let at = neighbours; at < end; at += 16, out += 32) {
    const p = v128.load64_lane(load<u32>(at, 4), v128.load64_zero(load<u32>(at)), 1);
    const q = v128.load64_lane(load<u32>(at, 12), v128.load64_zero(load<u32>(at, 8)), 1);
    const xy = v128.shuffle<i32>(p, q, 0, 2, 4, 6);
    const zw = v128.shuffle<i32>(p, q, 1, 3, 5, 7);
    const z = v128.and(zw, i32x4.splat(0xffff));
    const column = i32x4.mul(i32x4.shr_u(zw, 16), cells);
    const a = i32x4.min_u(i32x4.shr_u(squared(xy, z, xy0, z0), shift), last);
    const b = i32x4.min_u(i32x4.shr_u(squared(xy, z, xy1, z1), shift), last);
    v128.store(out, i32x4.shl(i32x4.add(a, i32x4.add(column, row0)), 2));
    v128.store(out, i32x4.shl(i32x4.add(b, i32x4.add(column, row1)), 2), 16);
  }
  let sum = 0;
  let left = (<i32>(end - neighbours)) >> 2;
  let at = offsets;
  for (; left >= 4; left -= 4, at += 32)
    sum += change(at) + change(at + 4) + change(at + 8) + change(at + 12);
  for (; left > 0; left--, at += 4) sum += change(at);
  return sum;
}

function change(at: usize): i32 {
  return load<i32>(load<u32>(at, 16), ARENA) - load<i32>(load<u32>(at), ARENA);
}

export function squared(xy: v128, z: v128, xy0: v128, z0: v128): v128 {
  const a = i16x8.sub(xy, xy0);
  const b = i16x8.sub(z, z0);
  return i32x4.add(i32x4.dot_i16x8_s(a, a), i32x4.dot_i16x8_s(b, b));
}

function put(i: i32, place: u64): void {
  setPlace(positions, i, place);
  setCoarse(i, place);
}

export function moveParticles(sweep: i32, step: i32): i32 {
  let accepted = 0;
  for (let i = 0; i < particles; i++) {
    if ((i & 3) == 0) {
      random(PURPOSE_MOVE, sweep, i);
      const low = i32x4.splat(0xffff);
      const xy = v128.or(
        v128.and(displacement(v128.load(words), step), low),
        i32x4.shl(displacement(v128.load(words, 16), step), 16),
      );
      const z = v128.and(displacement(v128.load(words, 32), dimension == 3 ? step : 0), low);
      v128.store(shifts, v128.shuffle<i32>(xy, z, 0, 4, 1, 5));
      v128.store(shifts, v128.shuffle<i32>(xy, z, 2, 6, 3, 7), 16);
    }
    const before = placeAt(positions, i);
    const shift = i64x2.splat(placeAt(shifts, i & 3));
    const after = <u64>i64x2.extract_lane(i16x8.add(i64x2.splat(before), shift), 0);
    const centre = <u64>(
      i64x2.extract_lane(i16x8.add(i64x2.splat(before), i16x8.shr_s(shift, 1)), 0)
    );
    const radius = cutoff + 0.5 * sqrt<f32>(<f32>squaredDistance(before, after)) + 3;
    const change = energyChange(before, after, findNeighbours(centre, radius, particles, i));
    const keep = change <= threshold(wordAt(words, 12 + (i & 3)));
    put(i, select<u64>(after, before, keep));
    accepted += <i32>keep;
  }
  return accepted;
}

/** Two particles exchange places. Their own pair keeps its energy, so it cancels. */
export function swapParticles(sweep: i32, swaps: i32): i32 {
  let swapped = 0;
  for (let attempt = 0; attempt < swaps; attempt++) {
    const lane = attempt & 3;
    if (lane == 0) random(PURPOSE_SWAP, sweep, attempt);
    const i = <i32>(<u32>wordAt(words, lane) % <u32>particles);
    const j = <i32>(<u32>wordAt(words, 4 + lane) % <u32>particles);
    const a = placeAt(positions, i);
    const b = placeAt(positions, j);
    const labels = (a ^ b) & ~COORDINATES;
    if (labels == 0) continue;
    let change = energyChange(a, a ^ labels, findNeighbours(a, cutoff + 1, particles, i));
    put(i, a ^ labels);
    change += energyChange(b, b ^ labels, findNeighbours(b, cutoff + 1, particles, j));
    if (change <= threshold(wordAt(words, 12 + lane))) {
      put(i, b ^ labels);
      put(j, a ^ labels);
      swapped++;
    } else put(i, a);
  }
  return swapped;
}
