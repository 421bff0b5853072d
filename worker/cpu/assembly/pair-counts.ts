// One frame's pair counts, energy and virial.
import { allocate, setWord, wordAt } from "./arena";
import { binOf, bins, indexBins, lastEdge, lookupShift, openBins } from "./bin-lookup";
import {
  countOf,
  cutoff,
  energy,
  highHalves,
  lowHalves,
  pairOf,
  pairs,
  particles,
  placeAt,
  positions,
  species,
  speciesOf,
  splatXy,
  splatZ,
  squaredDistance,
  squaredDistances,
  tableCells,
  tableShift,
  virial,
} from "./ensemble";
import { shapeGrid, sortIntoSlots } from "./grid";
import { BIN_LOOKUP, PENDING, PLACES } from "./memory-map";
import { countTerms } from "./molecule-counts";
import { exclusions, lists, moleculeCount, typeCount } from "./molecules";
import { BATCH, findNeighbours, LISTS, twoNeighbours } from "./neighbours";
import { addToFrame, COUNTS_AT, SUM_ENERGY, SUM_FRAMES, SUM_VIRIAL } from "./sums";

/** Pairs wait in four arrays of u32 until one is this long, and are then counted in one loop. */
const FULL: usize = 2_048;
const STRIDE: usize = FULL + 64;
const SQUARES: usize = PENDING;
const LOOKUP_CELLS: usize = SQUARES + STRIDE;
const TERM_ADDRESSES: usize = LOOKUP_CELLS + STRIDE;
const COUNT_ADDRESSES: usize = TERM_ADDRESSES + STRIDE;

/** i32 [pair, then bonded type][bin], of the last frame. */
export let counts: usize = 0;
/** The same as [species][species][bin]. */
let histograms: usize = 0;
/** i32 [species][species][cell][2]: energy and virial side by side. */
let terms: usize = 0;
let range: f32 = 0;
let energySum: i64 = 0;
let virialSum: i64 = 0;

export function openPairCounts(binCount: i32): void {
  openBins(binCount);
  counts = allocate(4 * (pairs + typeCount) * bins);
  histograms = allocate(4 * species * species * bins);
  terms = allocate(8 * species * species * tableCells);
}

/** Once the edges and the tables are filled. */
export function preparePairCounts(): void {
  indexBins();
  range = max(cutoff, sqrt(<f32>lastEdge) + 2);
  for (let cell = 0; cell < species * species * tableCells; cell++) {
    setWord(terms, 2 * cell, wordAt(energy, cell));
    setWord(terms, 2 * cell + 1, wordAt(virial, cell));
  }
}

/** Cells with several edges are rare: only the innermost bins are that narrow in r². */
function bisectBins(at: usize): void {
  for (const end = at + 16; at < end; at += 4) {
    store<u32>(
      at,
      load<u32>(at, COUNT_ADDRESSES) + 4 * binOf(load<u32>(at, SQUARES)),
      COUNT_ADDRESSES,
    );
  }
}

/** Moves each address from the start of a histogram to the pair's bin. */
function findBins(bytes: usize): void {
  const shift = lookupShift;
  const unsure = i32x4.splat(bins);
  let at: usize = 0;
  do {
    let entries = v128.load32_zero(load<u32>(at, LOOKUP_CELLS), BIN_LOOKUP);
    entries = v128.load32_lane(load<u32>(at, LOOKUP_CELLS + 4), entries, 1, BIN_LOOKUP);
    entries = v128.load32_lane(load<u32>(at, LOOKUP_CELLS + 8), entries, 2, BIN_LOOKUP);
    entries = v128.load32_lane(load<u32>(at, LOOKUP_CELLS + 12), entries, 3, BIN_LOOKUP);
    const found = i32x4.shr_u(i32x4.add(entries, v128.load(at, SQUARES)), shift);
    if (i32x4.bitmask(i32x4.eq(found, unsure))) bisectBins(at);
    else
      v128.store(
        at,
        i32x4.add(v128.load(at, COUNT_ADDRESSES), i32x4.shl(found, 2)),
        COUNT_ADDRESSES,
      );
  } while ((at += 16) < bytes);
}

/** Counts a pair, and passes its energy and virial on. @inline */
function countPair(count: usize, term: usize): v128 {
  store<u32>(count, load<u32>(count) + 1);
  return v128.load32x2_s(term);
}

function countPending(bytes: usize): void {
  // Fills the last vector with pairs in the overflow bin, past the table.
  v128.store(bytes, i32x4.splat(lastEdge), SQUARES);
  v128.store(bytes, i32x4.splat((lastEdge >> lookupShift) << 2), LOOKUP_CELLS);
  v128.store(bytes, i32x4.splat(<i32>terms + 8 * (tableCells - 1)), TERM_ADDRESSES);
  v128.store(bytes, i32x4.splat(<i32>histograms), COUNT_ADDRESSES);
  findBins(bytes);
  let sums = i64x2.splat(0);
  let at: usize = 0;
  do {
    const a = countPair(load<u32>(at, COUNT_ADDRESSES), load<u32>(at, TERM_ADDRESSES));
    const b = countPair(load<u32>(at, COUNT_ADDRESSES + 4), load<u32>(at, TERM_ADDRESSES + 4));
    const c = countPair(load<u32>(at, COUNT_ADDRESSES + 8), load<u32>(at, TERM_ADDRESSES + 8));
    const d = countPair(load<u32>(at, COUNT_ADDRESSES + 12), load<u32>(at, TERM_ADDRESSES + 12));
    sums = i64x2.add(sums, i64x2.add(i64x2.add(a, b), i64x2.add(c, d)));
  } while ((at += 16) < bytes);
  energySum += i64x2.extract_lane(sums, 0);
  virialSum += i64x2.extract_lane(sums, 1);
}

/** Adds the pairs of a place with a part of the list of neighbours to those that wait, from `out` on. */
function addPending(place: u64, at: usize, to: usize, out: usize): void {
  const xy = splatXy(place);
  const z = splatZ(place);
  const row = i32x4.splat(speciesOf(place) * species);
  const cells = i32x4.splat(tableCells);
  const lastCell = i32x4.splat(tableCells - 1);
  const farthest = i32x4.splat(lastEdge);
  const histogramBytes = i32x4.splat(4 * bins);
  const firstHistogram = i32x4.splat(<i32>histograms);
  const firstTerm = i32x4.splat(<i32>terms);
  const shift = tableShift;
  const binShift = lookupShift;
  do {
    const first = twoNeighbours(at, false);
    const second = twoNeighbours(at, true);
    const rest = highHalves(first, second);
    const squared = squaredDistances(
      lowHalves(first, second),
      v128.and(rest, i32x4.splat(0xffff)),
      xy,
      z,
    );
    const pair = i32x4.add(row, i32x4.shr_u(rest, 16));
    const cell = i32x4.add(
      i32x4.mul(pair, cells),
      i32x4.min_u(i32x4.shr_u(squared, shift), lastCell),
    );
    const bounded = i32x4.min_u(squared, farthest);
    v128.store(out, bounded, SQUARES);
    v128.store(out, i32x4.shl(i32x4.shr_u(bounded, binShift), 2), LOOKUP_CELLS);
    v128.store(out, i32x4.add(firstTerm, i32x4.shl(cell, 3)), TERM_ADDRESSES);
    v128.store(out, i32x4.add(firstHistogram, i32x4.mul(pair, histogramBytes)), COUNT_ADDRESSES);
    out += 16;
  } while ((at += 16) < to);
}

/** Returns how full the arrays are afterwards. */
function addList(place: u64, from: usize, stop: usize, filled: usize): usize {
  while (from < stop) {
    const to = min(stop, from + FULL - filled);
    addPending(place, from, to, filled);
    filled += to - from;
    from = to;
    if (filled < FULL) break;
    countPending(filled);
    filled = 0;
  }
  return filled;
}

function visitPairs(): void {
  let filled: usize = 0;
  for (let slot = 0; slot < particles; slot += BATCH) {
    const count = min(BATCH, particles - slot);
    findNeighbours(PLACES + 8 * slot, f32x4.splat(range), count, slot);
    for (let k = 0; k < count; k++) {
      filled = addList(placeAt(PLACES, slot + k), wordAt(LISTS, k), wordAt(LISTS, k + 1), filled);
    }
  }
  countPending(filled);
}

/** Takes out again the pairs that molecules exclude. */
function discountExcluded(): void {
  for (let i = 0; i < particles; i++) {
    for (let at = wordAt(exclusions, 2 * i); at < wordAt(exclusions, 2 * i + 1); at++) {
      if (wordAt(lists, at) > i) continue;
      const a = placeAt(positions, i);
      const b = placeAt(positions, wordAt(lists, at));
      const squared = squaredDistance(a << 16, b << 16);
      const pair = speciesOf(a) * species + speciesOf(b);
      const bin = pair * bins + binOf(squared);
      const cell = pair * tableCells + min<u32>(squared >> tableShift, tableCells - 1);
      setWord(histograms, bin, wordAt(histograms, bin) - 1);
      energySum -= wordAt(energy, cell);
      virialSum -= wordAt(virial, cell);
    }
  }
}

/** Far pairs are never visited, so the overflow bin is what the others leave. */
function foldHistograms(a: i32, b: i32): void {
  const first = pairOf(a, b) * bins;
  let rest = a == b ? (countOf(a) * (countOf(a) - 1)) >>> 1 : countOf(a) * countOf(b);
  for (let bin = 0; bin < bins - 1; bin++) {
    let count = wordAt(histograms, (a * species + b) * bins + bin);
    if (a != b) count += wordAt(histograms, (b * species + a) * bins + bin);
    setWord(counts, first + bin, count);
    rest -= count;
  }
  setWord(counts, first + bins - 1, rest);
}

export function countPairs(): void {
  memory.fill(histograms, 0, 4 * species * species * bins);
  energySum = virialSum = 0;
  shapeGrid(range, particles / 2);
  sortIntoSlots(positions);
  visitPairs();
  if (moleculeCount) {
    discountExcluded();
    countTerms(counts + 4 * pairs * bins);
  }
  for (let a = 0; a < species; a++) for (let b = a; b < species; b++) foldHistograms(a, b);
  for (let at = 0; at < (pairs + typeCount) * bins; at++)
    addToFrame(COUNTS_AT + at, wordAt(counts, at));
  addToFrame(SUM_ENERGY, energySum);
  addToFrame(SUM_VIRIAL, virialSum);
  addToFrame(SUM_FRAMES, 1);
}
