// One frame's forces, and how they drive the long waves of the total density.
import { allocate, gather, wordAt } from "./arena";
import {
  cutoff,
  highHalves,
  lowHalves,
  particles,
  placeAt,
  positions,
  species,
  speciesOf,
  splatXy,
  splatZ,
  tableCells,
  tableShift,
} from "./ensemble";
import { shapeGrid, sortIntoSlots } from "./grid";
import { BATCH, findPartners, LISTS, twoNeighbours } from "./neighbours";
import { shortfallsOf } from "./reaches";
import { phase, rounded, shellEnds, waveVectors } from "./shells";
import { addToFrame } from "./sums";

const FORCE_SHIFT = 11;
const PULL_SHIFT = 16;

let forceShells: i32 = 0;
let drivesAt: i32 = 0;
/** i32 [species][species][cell]. */
export let force: usize = 0;
/** i32 [particle][4]: x, y, z and a spare word. */
let forces: usize = 0;
let shortfalls: usize = 0;

export function openForces(shellCount: i32, firstSum: i32): void {
  forceShells = shellCount;
  drivesAt = firstSum;
  force = allocate(4 * species * species * tableCells);
  forces = allocate(16 * particles);
}

/** Once the table is filled. */
export function prepareForces(): void {
  shortfalls = shortfallsOf(force, tableCells, tableShift, cutoff);
}

/** @inline */
function total(lanes: v128): i32 {
  const halves = i32x4.add(lanes, v128.shuffle<i32>(lanes, lanes, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

/** From a list of neighbours, in wrapping i32. The particle itself is among them, and adds nothing. */
function particleForce(place: u64, at: usize, stop: usize): v128 {
  const fromXy = splatXy(place);
  const fromZ = splatZ(place);
  const cells = i32x4.splat(tableCells);
  const last = i32x4.splat(tableCells - 1);
  const table = i32x4.splat(<i32>force + 4 * speciesOf(place) * species * tableCells);
  const shift = tableShift;
  let left = i32x4.sub(i32x4.splat(<i32>(stop - at)), i32x4(0, 4, 8, 12));
  let x = i32x4.splat(0);
  let y = x;
  let z = x;
  do {
    const first = twoNeighbours(at, false);
    const second = twoNeighbours(at, true);
    const rest = highHalves(first, second);
    const flat = i16x8.sub(fromXy, lowHalves(first, second));
    const deep = i16x8.sub(fromZ, v128.and(rest, i32x4.splat(0xffff)));
    const squared = i32x4.add(i32x4.dot_i16x8_s(flat, flat), i32x4.dot_i16x8_s(deep, deep));
    const cell = i32x4.add(
      i32x4.mul(i32x4.shr_u(rest, 16), cells),
      i32x4.min_u(i32x4.shr_u(squared, shift), last),
    );
    // Lanes past the end of the list read the last cell, which is zero.
    const listed = v128.bitselect(cell, last, i32x4.gt_s(left, i32x4.splat(0)));
    const entries = gather(i32x4.add(table, i32x4.shl(listed, 2)));
    x = i32x4.add(x, i32x4.mul(entries, i32x4.shr_s(i32x4.shl(flat, 16), 16)));
    y = i32x4.add(y, i32x4.mul(entries, i32x4.shr_s(flat, 16)));
    z = i32x4.add(z, i32x4.mul(entries, i32x4.shr_s(i32x4.shl(deep, 16), 16)));
    left = i32x4.sub(left, i32x4.splat(16));
  } while ((at += 16) < stop);
  return i32x4.shr_s(i32x4(total(x), total(y), total(z), 0), FORCE_SHIFT);
}

function findForces(): void {
  shapeGrid(cutoff, particles);
  sortIntoSlots(positions);
  for (let first = 0; first < particles; first += BATCH) {
    const count = min(BATCH, particles - first);
    findPartners(positions + 8 * first, f32x4.splat(cutoff), count, shortfalls);
    for (let k = 0; k < count; k++) {
      const place = placeAt(positions, first + k);
      const sum = particleForce(place, wordAt(LISTS, k), wordAt(LISTS, k + 1));
      v128.store(forces + 16 * (first + k), sum);
    }
  }
}

/** Im(ρ Σ (n·F) exp(−i q·r)) of one wave vector. */
function drive(vector: i32): i64 {
  const group = waveVectors + 48 * (vector >> 3) + 2 * (vector & 7);
  const nx = <i32>load<i16>(group);
  const ny = <i32>load<i16>(group, 16);
  const nz = <i32>load<i16>(group, 32);
  const phases = phase;
  const stop = positions + 8 * particles;
  let place = positions;
  let own = forces;
  let cosines = 0;
  let sines = 0;
  let pullOnCosines: i64 = 0;
  let pullOnSines: i64 = 0;
  do {
    const angle = nx * load<u16>(place) + ny * load<u16>(place, 2) + nz * load<u16>(place, 4);
    const cell = phases + (((angle & 0xffff) >> 6) << 2);
    const along = <i64>(nx * load<i32>(own) + ny * load<i32>(own, 4) + nz * load<i32>(own, 8));
    const cosine = <i32>load<i16>(cell);
    const sine = <i32>load<i16>(cell, 2);
    cosines += cosine;
    sines += sine;
    pullOnCosines += along * cosine;
    pullOnSines += along * sine;
    own += 16;
  } while ((place += 8) < stop);
  return (
    rounded(sines) * <i32>(pullOnCosines >> PULL_SHIFT) -
    rounded(cosines) * <i32>(pullOnSines >> PULL_SHIFT)
  );
}

export function sumDrives(): void {
  if (forceShells == 0) return;
  findForces();
  for (let shell = 0, vector = 0; shell < forceShells; shell++) {
    let sum: i64 = 0;
    for (; vector < wordAt(shellEnds, shell); vector++) sum += drive(vector);
    addToFrame(drivesAt + shell, sum);
  }
}
