// Metropolis displacements and swaps. The changes in energy of four moves are found together, as if
// each came first; an accepted move then corrects the later ones. In integers that is exact.
import { allocate, setWord, wordAt } from "./arena";
import { crossChange, energyChange, ownChange, particleEnergy, sumOver } from "./energy";
import {
  cutoff,
  dimension,
  energy,
  particles,
  placeAt,
  positions,
  remainder,
  setPlace,
  squaredDistance,
  tableCells,
  tableShift,
} from "./ensemble";
import {
  BOX,
  coarseShift,
  fillSlot,
  searchCost,
  shapeGrid,
  slots,
  sortIntoSlots,
  trialSlots,
} from "./grid";
import { VACANT } from "./memory-map";
import { BATCH, findNeighbours, findPartners } from "./neighbours";
import {
  displacement,
  DRAW,
  PURPOSE_MOVE,
  PURPOSE_SWAP,
  random,
  threshold,
  wordOf,
  words,
} from "./random";
import { shortfallsOf } from "./reaches";

/** i32 [4] each, for the moves of a batch. */
const CHANGES = memory.data(16, 16);
const ENERGIES_BEFORE = memory.data(16, 16);
/** The two places of a swap, before and after. */
const SWAP = memory.data(32, 16);
const SPECIES_BITS: u64 = 0xffff_0000_0000_0000;
/** What one neighbour costs, at one place and at two, in the units of `searchCost`. */
const COST_AT_ONE: f32 = 5;
const COST_AT_TWO: f32 = 8;

/** [particle] each: the place that it tries, and the middle of that step. */
export let trials: usize = 0;
let midpoints: usize = 0;
/** i32 [particle]. */
let thresholds: usize = 0;
/** f32 [particle]: the radius around the midpoint that holds the neighbours of both ends. */
let radii: usize = 0;
let shortfalls: usize = 0;

export function openMoves(): void {
  trials = allocate(8 * particles);
  midpoints = allocate(8 * particles);
  thresholds = allocate(4 * particles);
  radii = allocate(4 * particles);
  shortfalls = shortfallsOf(remainder, tableCells, tableShift, cutoff);
  sumOver(remainder);
}

/** For two particles. @inline */
function setTrials(offset: usize, steps: v128): void {
  const places = v128.load(positions + offset);
  v128.store(trials + offset, i16x8.add(places, steps));
  v128.store(midpoints + offset, i16x8.add(places, i16x8.shr_s(steps, 1)));
}

/** A particle moves only in its own turn, so all trials of a sweep are known at its start. */
export function drawTrials(sweep: i32, step: i32, first: i32, end: i32): void {
  const low = i32x4.splat(0xffff);
  for (let i = first; i < end; i += 4) {
    const k = (i - first) & (DRAW - 1);
    if (k == 0) random(PURPOSE_MOVE, sweep, i, min(DRAW, end - i));
    const drawn = words + 16 * k;
    const x = displacement(v128.load(drawn), step);
    const y = displacement(v128.load(drawn, 16), step);
    const z = v128.and(displacement(v128.load(drawn, 32), dimension == 3 ? step : 0), low);
    const xy = v128.or(v128.and(x, low), i32x4.shl(y, 16));
    setTrials(8 * i, v128.shuffle<i32>(xy, z, 0, 4, 1, 5));
    setTrials(8 * i + 16, v128.shuffle<i32>(xy, z, 2, 6, 3, 7));
    const squared = i32x4.add(i32x4.dot_i16x8_s(xy, xy), i32x4.dot_i16x8_s(z, z));
    const half = f32x4.sqrt(f32x4.convert_i32x4_s(i32x4.shr_u(squared, 2)));
    v128.store(radii + 4 * i, f32x4.add(half, f32x4.splat(cutoff + 2)));
    v128.store(thresholds + 4 * i, v128.load(drawn, 48));
  }
  for (let i = first; i < end; i++) setWord(thresholds, i, threshold(wordAt(thresholds, i)));
}

/** Puts another trial in place of the one that was drawn. */
export function replaceTrial(i: i32, trial: u64): void {
  const place = placeAt(positions, i);
  const half = i16x8.shr_s(i16x8.sub(i64x2.splat(trial), i64x2.splat(place)), 1);
  setPlace(trials, i, trial);
  setPlace(midpoints, i, i64x2.extract_lane(i16x8.add(i64x2.splat(place), half), 0));
  store<f32>(radii + 4 * i, 0.5 * sqrt(<f32>squaredDistance(trial, place)) + cutoff + 2);
}

function neighboursWithin(radius: f32): f32 {
  const r = radius / BOX;
  return <f32>particles * min<f32>(1, dimension == 3 ? 4.2 * r * r * r : 3.1 * r * r);
}

/** Shapes the grid, and tells whether steps are short enough for one search to serve both ends. */
function planSearch(step: i32): bool {
  const widest = cutoff + 3 + 0.5 * sqrt(<f32>dimension) * <f32>step;
  const once = searchCost(widest) + COST_AT_TWO * neighboursWithin(cutoff + 0.5 * <f32>step);
  const twice: f32 = 2 * (searchCost(cutoff) + COST_AT_ONE * neighboursWithin(cutoff));
  shapeGrid(once < twice ? widest : cutoff, particles);
  return once < twice;
}

function findChanges(first: i32, count: i32, once: bool): void {
  const befores = positions + 8 * first;
  const afters = trials + 8 * first;
  if (once) {
    findPartners(midpoints + 8 * first, v128.load(radii + 4 * first), count, shortfalls);
    return energyChange(befores, afters, count, CHANGES);
  }
  findPartners(befores, f32x4.splat(cutoff), count, shortfalls);
  particleEnergy(befores, count, ENERGIES_BEFORE);
  findPartners(afters, f32x4.splat(cutoff), count, shortfalls);
  particleEnergy(afters, count, CHANGES);
  for (let k = 0; k < count; k++)
    setWord(CHANGES, k, wordAt(CHANGES, k) - wordAt(ENERGIES_BEFORE, k));
}

/** @inline */
function put(i: i32, slot: i32, place: u64): void {
  setPlace(positions, i, place);
  setWord(slots, i, slot);
  fillSlot(slot, place, coarseShift);
}

/** Whether the steps of two particles pass within the cutoff of each other. @inline */
function mayMeet(i: i32, j: i32): bool {
  const reach = load<f32>(radii + 4 * i) + load<f32>(radii + 4 * j) - cutoff;
  return (
    <f32>squaredDistance(placeAt(midpoints, i) << 16, placeAt(midpoints, j) << 16) < reach * reach
  );
}

function accept(i: i32, first: i32, end: i32): void {
  const before = placeAt(positions, i);
  const after = placeAt(trials, i);
  store<u8>(wordAt(slots, i), 255, VACANT);
  put(i, wordAt(trialSlots, i), after);
  for (let j = i + 1; j < end; j++) {
    if (!mayMeet(i, j)) continue;
    const cross = crossChange(before, after, placeAt(positions, j), placeAt(trials, j));
    setWord(CHANGES, j - first, wordAt(CHANGES, j - first) + cross);
  }
}

/** Decides the trials of one batch, and returns how many it accepted. */
export function attemptBatch(first: i32, end: i32, once: bool): i32 {
  findChanges(first, end - first, once);
  let accepted = 0;
  for (let i = first; i < end; i++) {
    const own = ownChange(placeAt(positions, i), placeAt(trials, i));
    if (wordAt(CHANGES, i - first) - own > wordAt(thresholds, i)) continue;
    accept(i, first, end);
    accepted++;
  }
  return accepted;
}

export function moveParticles(sweep: i32, step: i32): i32 {
  drawTrials(sweep, step, 0, particles);
  const once = planSearch(step);
  sortIntoSlots(trials);
  let accepted = 0;
  for (let first = 0; first < particles; first += BATCH) {
    accepted += attemptBatch(first, min(first + BATCH, particles), once);
  }
  return accepted;
}

/** Two particles exchange places, which is to say that two slots exchange species. */
function attemptSwap(i: i32, j: i32, word: u32): bool {
  const a = placeAt(positions, i);
  const b = placeAt(positions, j);
  const labels = (a ^ b) & SPECIES_BITS;
  if (labels == 0) return false;
  v128.store(SWAP, i64x2(a, b));
  v128.store(SWAP, i64x2(a ^ labels, b ^ labels), 16);
  findNeighbours(SWAP, f32x4.splat(cutoff), 2, -1);
  energyChange(SWAP, SWAP + 16, 2, CHANGES);
  const apart =
    wordAt(CHANGES, 0) - ownChange(a, a ^ labels) + wordAt(CHANGES, 1) - ownChange(b, b ^ labels);
  if (apart + crossChange(a, a ^ labels, b, b ^ labels) > threshold(word)) return false;
  const slot = wordAt(slots, i);
  put(i, wordAt(slots, j), b ^ labels);
  put(j, slot, a ^ labels);
  return true;
}

/** Uses the grid that the moves left. */
export function swapParticles(sweep: i32, swaps: i32): i32 {
  let swapped = 0;
  sumOver(energy);
  for (let attempt = 0; attempt < swaps; attempt++) {
    const k = attempt % DRAW;
    if (k == 0) random(PURPOSE_SWAP, sweep, attempt, min(DRAW, swaps - attempt));
    const count = <u32>particles;
    swapped += <i32>attemptSwap(wordOf(k, 0) % count, wordOf(k, 1) % count, wordOf(k, 3));
  }
  sumOver(remainder);
  return swapped;
}
