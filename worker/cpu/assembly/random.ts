// The random numbers of a sweep, four attempts at a time.
import { setWord, wordAt } from "./arena";
import { logarithm } from "./ensemble";

export const PURPOSE_MOVE = 2;
export const PURPOSE_SWAP = 3;
const PARITY = 0x1bd11bda;

const key = memory.data(16, 16);
/** u32 [word][attempt]: what `random` drew last. */
export const words = memory.data(64, 16);

export function setKey(seed: u32, state: u32, iteration: u32, system: u32): void {
  setWord(key, 0, seed);
  setWord(key, 1, 256 * state);
  setWord(key, 2, iteration);
  setWord(key, 3, system);
}

/** −ln(U) for U = (word | 1) / 2³²: whole octaves, and a linear interpolation within one. @inline */
export function threshold(word: u32): i32 {
  const octaves = clz(word | 1);
  const mantissa = (word | 1) << octaves;
  const cell = (<i32>(mantissa >>> 23)) & 255;
  const fraction = (<i32>(mantissa >>> 15)) & 255;
  const upper = wordAt(logarithm, cell);
  const fall = upper - wordAt(logarithm, cell + 1);
  return <i32>octaves * wordAt(logarithm, 0) + upper - ((fall * fraction) >> 8);
}

/** Magnitude and sign come from different bits, so d and −d are exactly as likely. @inline */
export function displacement(word: v128, step: i32): v128 {
  const fraction = v128.and(word, i32x4.splat(0xffff));
  const magnitude = i32x4.shr_u(i32x4.mul(fraction, i32x4.splat(step + 1)), 16);
  const sign = i32x4.shr_s(word, 31);
  return i32x4.sub(v128.xor(magnitude, sign), sign);
}

/** @inline */
function mix(from: v128, bits: i32, to: v128): v128 {
  return v128.xor(v128.or(i32x4.shl(from, bits), i32x4.shr_u(from, 32 - bits)), to);
}

/** Four rounds of Threefry-4x32 on `words`, with their rotations. @inline */
function rounds(a: i32, b: i32, c: i32, d: i32, e: i32, f: i32, g: i32, h: i32): void {
  let x0 = v128.load(words, 0);
  let x1 = v128.load(words, 16);
  let x2 = v128.load(words, 32);
  let x3 = v128.load(words, 48);
  x1 = mix(x1, a, (x0 = i32x4.add(x0, x1)));
  x3 = mix(x3, b, (x2 = i32x4.add(x2, x3)));
  x3 = mix(x3, c, (x0 = i32x4.add(x0, x3)));
  x1 = mix(x1, d, (x2 = i32x4.add(x2, x1)));
  x1 = mix(x1, e, (x0 = i32x4.add(x0, x1)));
  x3 = mix(x3, f, (x2 = i32x4.add(x2, x3)));
  x3 = mix(x3, g, (x0 = i32x4.add(x0, x3)));
  x1 = mix(x1, h, (x2 = i32x4.add(x2, x1)));
  v128.store(words, x0, 0);
  v128.store(words, x1, 16);
  v128.store(words, x2, 32);
  v128.store(words, x3, 48);
}

/** @inline */
function inject(a: i32, b: i32, c: i32, d: i32): void {
  v128.store(words, i32x4.add(v128.load(words, 0), i32x4.splat(a)), 0);
  v128.store(words, i32x4.add(v128.load(words, 16), i32x4.splat(b)), 16);
  v128.store(words, i32x4.add(v128.load(words, 32), i32x4.splat(c)), 32);
  v128.store(words, i32x4.add(v128.load(words, 48), i32x4.splat(d)), 48);
}

/** Fills `words` for this attempt and the next three. */
export function random(purpose: i32, sweep: i32, attempt: i32): void {
  const k0 = wordAt(key, 0);
  const k1 = wordAt(key, 1) + purpose;
  const k2 = wordAt(key, 2);
  const k3 = wordAt(key, 3);
  const k4 = PARITY ^ k0 ^ k1 ^ k2 ^ k3;
  v128.store(words, i32x4.add(i32x4.splat(attempt + k0), i32x4(0, 1, 2, 3)), 0);
  v128.store(words, i32x4.splat(sweep + k1), 16);
  v128.store(words, i32x4.splat(k2), 32);
  v128.store(words, i32x4.splat(k3), 48);
  rounds(10, 26, 11, 21, 13, 27, 23, 5);
  inject(k1, k2, k3, k4 + 1);
  rounds(6, 20, 17, 11, 25, 10, 18, 20);
  inject(k2, k3, k4, k0 + 2);
  rounds(10, 26, 11, 21, 13, 27, 23, 5);
  inject(k3, k4, k0, k1 + 3);
  rounds(6, 20, 17, 11, 25, 10, 18, 20);
  inject(k4, k0, k1, k2 + 4);
  rounds(10, 26, 11, 21, 13, 27, 23, 5);
  inject(k0, k1, k2, k3 + 5);
}
