// One frame's pair counts, energy and virial.
import { allocate, setWord, wordAt } from "./arena";
import {
  countOf,
  cutoff,
  energy,
  pairOf,
  pairs,
  particles,
  placeAt,
  positions,
  species,
  speciesOf,
  squaredDistance,
  tableCells,
  tableShift,
  virial,
} from "./ensemble";
import { findNeighbours, neighbours } from "./neighbours";
import { addToFrame, COUNTS_AT, SUM_ENERGY, SUM_FRAMES, SUM_VIRIAL } from "./sums";

const LOOKUP_BITS = 12;

/** With the overflow bin. */
export let bins: i32 = 0;
export let binEdges: usize = 0;
/** i32 [pair][bin], of the last frame. */
export let counts: usize = 0;
let lookup: usize = 0;
let lookupShift: i32 = 0;
let range: f32 = 0;

export function openPairCounts(binCount: i32): void {
  bins = binCount;
  binEdges = allocate(4 * bins);
  counts = allocate(4 * pairs * bins);
  lookup = allocate(4 << LOOKUP_BITS);
}

export function indexBins(): void {
  const lastEdge = bins > 1 ? <u32>wordAt(binEdges, bins - 2) : 0;
  setWord(binEdges, bins - 1, -1);
  range = max(cutoff, sqrt<f32>(<f32>lastEdge)) + 1;
  lookupShift = max(0, 32 - <i32>clz(lastEdge) - LOOKUP_BITS);
  for (let cell = 0, bin = 0; cell < 1 << LOOKUP_BITS; cell++) {
    while (<u32>(cell << lookupShift) >= <u32>wordAt(binEdges, bin)) bin++;
    setWord(lookup, cell, bin);
  }
}

export function countPairs(): void {
  memory.fill(counts, 0, 4 * pairs * bins);
  let energySum: i64 = 0;
  let virialSum: i64 = 0;
  for (let i = 0; i < particles; i++) {
    const place = placeAt(positions, i);
    const a = speciesOf(place);
    const end = findNeighbours(place, range, i, i);
    for (let at = neighbours; at < end; at += 4) {
      const other = load<u64>(load<u32>(at));
      const b = speciesOf(other);
      const squared = squaredDistance(place << 16, other << 16);
      let bin = wordAt(lookup, min<u32>(squared >> lookupShift, (1 << LOOKUP_BITS) - 1));
      while (squared >= <u32>wordAt(binEdges, bin)) bin++;
      if (species > 1) bin += pairOf(a, b) * bins;
      setWord(counts, bin, wordAt(counts, bin) + 1);
      const cell = (a * species + b) * tableCells + min<u32>(squared >> tableShift, tableCells - 1);
      energySum += wordAt(energy, cell);
      virialSum += wordAt(virial, cell);
    }
  }
  fillOverflow();
  for (let at = 0; at < pairs * bins; at++) addToFrame(COUNTS_AT + at, wordAt(counts, at));
  addToFrame(SUM_ENERGY, energySum);
  addToFrame(SUM_VIRIAL, virialSum);
  addToFrame(SUM_FRAMES, 1);
}

/** Far pairs are never visited: the overflow bin is what the others leave. */
function fillOverflow(): void {
  for (let a = 0; a < species; a++) {
    for (let b = a; b < species; b++) {
      const first = pairOf(a, b) * bins;
      let rest = a == b ? (countOf(a) * (countOf(a) - 1)) >>> 1 : countOf(a) * countOf(b);
      for (let bin = 0; bin < bins - 1; bin++) rest -= wordAt(counts, first + bin);
      setWord(counts, first + bins - 1, rest);
    }
  }
}
