// The trial places of one move of a molecule. A vector is a place: i16 [4].
import { wordAt } from "./arena";
import { placeAt, positions, setPlace } from "./ensemble";
import { joints, separation } from "./molecules";
import { displacement } from "./random";
import { NORMAL_RANGE } from "./term-values";

export const ACTION_DISPLACE = 0;
const ACTION_TRANSLATE = 1;
const ACTION_TWIST = 3;

/** @inline */
function shear(slope: i32, along: i32): i32 {
  const product = slope * <i16>along;
  return (product + (1 << 13) + (product >> 31)) >> 14;
}

/** Of the angle whose half has this tangent. @inline */
function sineOf(tangent: i32): i32 {
  return (tangent << 15) / ((1 << 14) + ((tangent * tangent) >> 14));
}

/** The vector that `turnPlane` works on. Only the low 16 bits of each component count. */
const VECTOR = memory.data(16, 16);

/** @inline */
function turnPlane(first: i32, second: i32, tangent: i32, sine: i32): void {
  const x = wordAt(VECTOR, first) - shear(tangent, wordAt(VECTOR, second));
  const y = wordAt(VECTOR, second) + shear(sine, x);
  store<i32>(4 * first, x - shear(tangent, y), VECTOR);
  store<i32>(4 * second, y, VECTOR);
}

/** @inline */
function setVector(x: i32, y: i32, z: i32): void {
  store<i32>(VECTOR, x);
  store<i32>(VECTOR, y, 4);
  store<i32>(VECTOR, z, 8);
}

/** @inline */
function setBond(from: i32, to: i32): void {
  const a = placeAt(positions, to);
  const b = placeAt(positions, from);
  setVector(separation(a, b, 0), separation(a, b, 1), separation(a, b, 2));
}

function normalise(): void {
  const x = wordAt(VECTOR, 0);
  const y = wordAt(VECTOR, 1);
  const z = wordAt(VECTOR, 2);
  const scale = NORMAL_RANGE / (max(max(abs(x), abs(y)), abs(z)) + 1);
  setVector((x * scale) >> 1, (y * scale) >> 1, (z * scale) >> 1);
}

/** The tangent of half the turn that takes (x, y) to the x axis. @inline */
function aligning(x: i32, y: i32): i32 {
  const length = <i32>sqrt<f64>(<f64>(x * x + y * y));
  return ((x < 0 ? y : -y) << 14) / max(length + abs(x), 1);
}

/** Keeps the species. @inline */
function setTrial(trials: usize, i: i32, from: u64, by: v128): void {
  const sum = i64x2.extract_lane(i16x8.add(i64x2.splat(from), by), 0);
  const species: u64 = 0xffff_0000_0000_0000;
  setPlace(trials, i, (sum & ~species) | (placeAt(positions, i) & species));
}

/** The low halves of four i32. @inline */
function narrowed(vector: v128): v128 {
  return v128.shuffle<i16>(vector, vector, 0, 2, 4, 6, 0, 2, 4, 6);
}

/** About the axis in `VECTOR`. */
function turnJoints(first: i32, end: i32, tangent: i32, trials: usize): void {
  normalise();
  const yaw = aligning(wordAt(VECTOR, 0), wordAt(VECTOR, 1));
  const yawSine = sineOf(yaw);
  turnPlane(0, 1, yaw, yawSine);
  const pitch = aligning(<i16>wordAt(VECTOR, 0), wordAt(VECTOR, 2));
  const pitchSine = sineOf(pitch);
  const sine = sineOf(tangent);
  for (let joint = first; joint < end; joint++) {
    const i = wordAt(joints, 2 * joint);
    const anchor = wordAt(joints, 2 * joint + 1);
    setBond(anchor, i);
    turnPlane(0, 1, yaw, yawSine);
    turnPlane(0, 2, pitch, pitchSine);
    turnPlane(1, 2, tangent, sine);
    turnPlane(0, 2, -pitch, -pitchSine);
    turnPlane(0, 1, -yaw, -yawSine);
    const bond = i32x4(wordAt(VECTOR, 0), wordAt(VECTOR, 1), wordAt(VECTOR, 2), 0);
    setTrial(trials, i, placeAt(trials, anchor), narrowed(bond));
  }
}

/** `trials` holds the present place of every particle that does not move. @inline */
export function propose(move: usize, x: u32, y: u32, z: u32, step: i32, trials: usize): void {
  const action = wordAt(move, 0);
  const size = action == ACTION_DISPLACE ? step : wordAt(move, 1) >> ((y >> 16) & 3);
  const drawn = displacement(i32x4(x, y, z, 0), size);
  const first = wordAt(move, 2);
  const end = wordAt(move, 3);
  if (action <= ACTION_TRANSLATE) {
    for (let joint = first; joint < end; joint++) {
      const i = wordAt(joints, 2 * joint);
      setTrial(trials, i, placeAt(positions, i), narrowed(drawn));
    }
  } else {
    if (action == ACTION_TWIST) setBond(wordAt(move, 4), wordAt(move, 5));
    else setVector(<i16>(x >> 15), <i16>y, <i16>z);
    turnJoints(first, end, i32x4.extract_lane(drawn, 0), trials);
  }
}
