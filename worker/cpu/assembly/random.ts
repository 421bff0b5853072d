// The random numbers of a sweep, four attempts at a time.
import { setWord, wordAt } from "./arena";
import { logarithm } from "./ensemble";

export const PURPOSE_MOVE = 2;
export const PURPOSE_SWAP = 3;
export const PURPOSE_CORE = 4;
const PARITY = 0x1bd11bda;

const key = memory.data(16, 16);
/** How many attempts `random` can draw at once. */
export const DRAW = 64;
/** u32 [attempt / 4][word][attempt % 4]: what it drew last. */
export const words = memory.data(16 * DRAW, 64);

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

/** Four rounds of Threefry-4x32 with the first or the second eight rotations, and a key. @inline */
function rounds(bytes: usize, second: bool, k0: i32, k1: i32, k2: i32, k3: i32): void {
  let at: usize = 0;
  do {
    let x0 = v128.load(at, words);
    let x1 = v128.load(at, words + 16);
    let x2 = v128.load(at, words + 32);
    let x3 = v128.load(at, words + 48);
    x1 = mix(x1, second ? 6 : 10, (x0 = i32x4.add(x0, x1)));
    x3 = mix(x3, second ? 20 : 26, (x2 = i32x4.add(x2, x3)));
    x3 = mix(x3, second ? 17 : 11, (x0 = i32x4.add(x0, x3)));
    x1 = mix(x1, second ? 11 : 21, (x2 = i32x4.add(x2, x1)));
    x1 = mix(x1, second ? 25 : 13, (x0 = i32x4.add(x0, x1)));
    x3 = mix(x3, second ? 10 : 27, (x2 = i32x4.add(x2, x3)));
    x3 = mix(x3, second ? 18 : 23, (x0 = i32x4.add(x0, x3)));
    x1 = mix(x1, second ? 20 : 5, (x2 = i32x4.add(x2, x1)));
    v128.store(at, i32x4.add(x0, i32x4.splat(k0)), words);
    v128.store(at, i32x4.add(x1, i32x4.splat(k1)), words + 16);
    v128.store(at, i32x4.add(x2, i32x4.splat(k2)), words + 32);
    v128.store(at, i32x4.add(x3, i32x4.splat(k3)), words + 48);
  } while ((at += 64) < bytes);
}

/** Fills `words` for up to `DRAW` attempts from `first` on. */
export function random(purpose: i32, sweep: i32, first: i32, count: i32): void {
  const k0 = wordAt(key, 0);
  const k1 = wordAt(key, 1) + purpose;
  const k2 = wordAt(key, 2);
  const k3 = wordAt(key, 3);
  const k4 = PARITY ^ k0 ^ k1 ^ k2 ^ k3;
  for (let i = 0; i < count; i += 4) {
    v128.store(16 * i, i32x4.add(i32x4.splat(first + i + k0), i32x4(0, 1, 2, 3)), words);
    v128.store(16 * i, i32x4.splat(sweep + k1), words + 16);
    v128.store(16 * i, i32x4.splat(k2), words + 32);
    v128.store(16 * i, i32x4.splat(k3), words + 48);
  }
  rounds(16 * count, false, k1, k2, k3, k4 + 1);
  rounds(16 * count, true, k2, k3, k4, k0 + 2);
  rounds(16 * count, false, k3, k4, k0, k1 + 3);
  rounds(16 * count, true, k4, k0, k1, k2 + 4);
  rounds(16 * count, false, k0, k1, k2, k3 + 5);
}

/** One of the four words of an attempt, by its index in the last draw. @inline */
export function wordOf(attempt: i32, word: i32): u32 {
  return wordAt(words, 4 * (attempt & ~3) + 4 * word + (attempt & 3));
}
