// One frame's sums of Re(ρ_a ρ_b*) over the wave vectors of each shell.
import { allocate, wordAt } from "./arena";
import { firstOf, pairs, placeAt, positions, species } from "./ensemble";
import { PENDING, PHASES } from "./memory-map";
import { typeCount } from "./molecules";
import { bins } from "./bin-lookup";
import { addToFrame, COUNTS_AT, SUM_STRUCTURE_FRAMES } from "./sums";

const AMPLITUDE_SHIFT = 8;

let shells: i32 = 0;
let vectors: i32 = 0;
/** i16 [1024][2]. */
export let phase: usize = 0;
/** i32 [shell]: the number of vectors up to the end of each. */
export let shellEnds: usize = 0;
/** i16 [vector / 8][axis][8]. */
export let waveVectors: usize = 0;
/** i64 [shell][pair], of the last frame. */
export let shellSums: usize = 0;
/** i64 [species][vector]: sums of `PHASES`. */
let amplitudes: usize = 0;
/** Particles at a time: their phases stay in the first-level cache. */
const BATCH = 256;

export function openShells(shellCount: i32, vectorCount: i32): void {
  shells = shellCount;
  vectors = (vectorCount + 7) & ~7;
  phase = allocate(4 * 1024);
  shellEnds = allocate(4 * shells);
  waveVectors = allocate(6 * vectors);
  shellSums = allocate(8 * shells * pairs);
  amplitudes = allocate(8 * species * vectors);
}

export function indexPhases(): void {
  for (let cell = 0; cell < 1024; cell++) {
    const both = wordAt(phase, cell);
    store<i64>(PHASES + 8 * cell, <i64>(<i16>both) + ((<i64>(both >> 16)) << 32));
  }
}

/** For eight vectors and each particle of a range, writes the offsets into `PHASES`. @inline */
function findPhases(place: usize, bytes: usize, group: usize): void {
  const nx = v128.load(group);
  const ny = v128.load(group, 16);
  const nz = v128.load(group, 32);
  let out: usize = 0;
  do {
    const x = i16x8.mul(nx, v128.load16_splat(place));
    const y = i16x8.mul(ny, v128.load16_splat(place, 2));
    const z = i16x8.mul(nz, v128.load16_splat(place, 4));
    const angle = i16x8.add(i16x8.add(x, y), z);
    v128.store(out, i16x8.shl(i16x8.shr_u(angle, 6), 3), PENDING);
    place += 8;
  } while ((out += 16) < bytes);
}

/** One vector's phases of four particles. @inline */
function fourPhases(at: usize): i64 {
  const a =
    load<i64>(load<u16>(at, PENDING), PHASES) + load<i64>(load<u16>(at, PENDING + 16), PHASES);
  const b =
    load<i64>(load<u16>(at, PENDING + 32), PHASES) + load<i64>(load<u16>(at, PENDING + 48), PHASES);
  return a + b;
}

function addAmplitudes(first: i32, end: i32, group: usize, sums: usize): void {
  const bytes = (<usize>(end - first)) << 4;
  findPhases(positions + 8 * first, bytes, group);
  for (let lane: usize = 0; lane < 8; lane++) {
    let sum = load<i64>(sums + 8 * lane);
    let at = lane << 1;
    for (; at + 112 < bytes; at += 128) sum += fourPhases(at) + fourPhases(at + 64);
    for (; at < bytes; at += 16) sum += load<i64>(load<u16>(at, PENDING), PHASES);
    store<i64>(sums + 8 * lane, sum);
  }
}

export function rounded(sum: i32): i64 {
  return (sum + (1 << (AMPLITUDE_SHIFT - 1))) >> AMPLITUDE_SHIFT;
}

function sineOf(amplitude: i64): i32 {
  return <i32>((amplitude + 0x8000_0000) >> 32);
}

function sumProducts(a: i32, b: i32, first: i32, end: i32): i64 {
  let sum: i64 = 0;
  for (let vector = first; vector < end; vector++) {
    const p = <i64>placeAt(amplitudes, a * vectors + vector);
    const q = <i64>placeAt(amplitudes, b * vectors + vector);
    sum += rounded(<i32>p) * rounded(<i32>q) + rounded(sineOf(p)) * rounded(sineOf(q));
  }
  return sum;
}

export function sumShells(): void {
  memory.fill(amplitudes, 0, 8 * species * vectors);
  for (let a = 0; a < species; a++) {
    const end = wordAt(firstOf, a + 1);
    for (let first = wordAt(firstOf, a); first < end; first += BATCH) {
      for (let vector = 0; vector < vectors; vector += 8) {
        addAmplitudes(
          first,
          min(first + BATCH, end),
          waveVectors + 6 * vector,
          amplitudes + 8 * (a * vectors + vector),
        );
      }
    }
  }
  for (let shell = 0, first = 0, at = 0; shell < shells; shell++) {
    const end = wordAt(shellEnds, shell);
    for (let a = 0; a < species; a++) {
      for (let b = a; b < species; b++, at++) {
        const sum = sumProducts(a, b, first, end);
        store<i64>(shellSums + 8 * at, sum);
        addToFrame(COUNTS_AT + (pairs + typeCount) * bins + at, sum);
      }
    }
    first = end;
  }
  addToFrame(SUM_STRUCTURE_FRAMES, 1);
}
