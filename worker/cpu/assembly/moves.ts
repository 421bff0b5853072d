// Metropolis displacements and swaps.
import { allocate, setWord, wordAt } from "./arena";
import { energyChange, particleEnergy } from "./energy";
import { cutoff, dimension, particles, placeAt, positions, setPlace } from "./ensemble";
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
import { PLACES, VACANT } from "./memory-map";
import { findNeighbours } from "./neighbours";
import { displacement, PURPOSE_MOVE, PURPOSE_SWAP, random, threshold, words } from "./random";

const SPECIES_BITS: u64 = 0xffff_0000_0000_0000;
/** What one neighbour costs, at one place and at two, in the units of `searchCost`. */
const COST_AT_ONE: f32 = 5;
const COST_AT_TWO: f32 = 8;

/** [particle] each: the place that it tries, the middle of that step, and its random u32. */
let trials: usize = 0;
let midpoints: usize = 0;
let chances: usize = 0;
/** f32 [particle]: the radius around the midpoint that holds the neighbours of both ends. */
let radii: usize = 0;

export function openMoves(): void {
  trials = allocate(8 * particles);
  midpoints = allocate(8 * particles);
  chances = allocate(4 * particles);
  radii = allocate(4 * particles);
}

/** For two particles. @inline */
function setTrials(offset: usize, steps: v128): void {
  const places = v128.load(positions + offset);
  v128.store(trials + offset, i16x8.add(places, steps));
  v128.store(midpoints + offset, i16x8.add(places, i16x8.shr_s(steps, 1)));
}

/** A particle moves only in its own turn, so all trials of a sweep are known at its start. */
function drawTrials(sweep: i32, step: i32): void {
  const low = i32x4.splat(0xffff);
  for (let i = 0; i < particles; i += 4) {
    random(PURPOSE_MOVE, sweep, i);
    const x = displacement(v128.load(words), step);
    const y = displacement(v128.load(words, 16), step);
    const z = v128.and(displacement(v128.load(words, 32), dimension == 3 ? step : 0), low);
    const xy = v128.or(v128.and(x, low), i32x4.shl(y, 16));
    setTrials(8 * i, v128.shuffle<i32>(xy, z, 0, 4, 1, 5));
    setTrials(8 * i + 16, v128.shuffle<i32>(xy, z, 2, 6, 3, 7));
    const squared = i32x4.add(i32x4.dot_i16x8_s(xy, xy), i32x4.dot_i16x8_s(z, z));
    const half = f32x4.sqrt(f32x4.convert_i32x4_s(i32x4.shr_u(squared, 2)));
    v128.store(radii + 4 * i, f32x4.add(half, f32x4.splat(cutoff + 2)));
    v128.store(chances + 4 * i, v128.load(words, 48));
  }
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

function changeByTwoSearches(slot: i32, before: u64, after: u64): i32 {
  const energyBefore = particleEnergy(slot, before, findNeighbours(before, cutoff));
  return particleEnergy(slot, after, findNeighbours(after, cutoff)) - energyBefore;
}

/** @inline */
function put(i: i32, slot: i32, place: u64): void {
  setPlace(positions, i, place);
  setWord(slots, i, slot);
  fillSlot(slot, place, coarseShift);
}

export function moveParticles(sweep: i32, step: i32): i32 {
  drawTrials(sweep, step);
  const once = planSearch(step);
  sortIntoSlots(trials);
  let accepted = 0;
  for (let i = 0; i < particles; i++) {
    const slot = wordAt(slots, i);
    const change = once
      ? energyChange(
          slot,
          placeAt(trials, i),
          findNeighbours(placeAt(midpoints, i), load<f32>(radii + 4 * i)),
        )
      : changeByTwoSearches(slot, placeAt(positions, i), placeAt(trials, i));
    // No branch: the outcome is a coin that no processor can predict.
    const keep = change <= threshold(wordAt(chances, i));
    store<u8>(slot, 255, VACANT);
    put(
      i,
      select<i32>(wordAt(trialSlots, i), slot, keep),
      select<u64>(placeAt(trials, i), placeAt(positions, i), keep),
    );
    accepted += <i32>keep;
  }
  return accepted;
}

/** Gives the place in a slot another species, and returns the change in energy. */
function relabel(slot: i32, place: u64): i32 {
  const change = energyChange(slot, place, findNeighbours(place, cutoff));
  store<u64>(slot << 3, place, PLACES);
  return change;
}

/** Two particles exchange places, which is to say that two slots exchange species. Follows `moveParticles`. */
export function swapParticles(sweep: i32, swaps: i32): i32 {
  let swapped = 0;
  for (let attempt = 0; attempt < swaps; attempt++) {
    const lane = attempt & 3;
    if (lane == 0) random(PURPOSE_SWAP, sweep, attempt);
    const i = <i32>(<u32>wordAt(words, lane) % <u32>particles);
    const j = <i32>(<u32>wordAt(words, 4 + lane) % <u32>particles);
    const a = placeAt(positions, i);
    const b = placeAt(positions, j);
    const labels = (a ^ b) & SPECIES_BITS;
    if (labels == 0) continue;
    const slotA = wordAt(slots, i);
    const slotB = wordAt(slots, j);
    const change = relabel(slotA, a ^ labels) + relabel(slotB, b ^ labels);
    if (change <= threshold(wordAt(words, 12 + lane))) {
      put(i, slotB, b ^ labels);
      put(j, slotA, a ^ labels);
      swapped++;
    } else {
      put(i, slotA, a);
      put(j, slotB, b);
    }
  }
  return swapped;
}
