// Finds the bin of a squared distance d in one load: (BIN_LOOKUP[d >> shift] + d) >> shift.
import { allocate, setWord, wordAt } from "./arena";
import { BIN_LOOKUP } from "./memory-map";

/** Leaves 13 bits for the bin. */
const LARGEST_SHIFT = 19;

/** With the overflow bin. */
export let bins: i32 = 0;
export let binEdges: usize = 0;
/** The lookup ends here. */
export let lastEdge: u32 = 0;
export let lookupShift: i32 = 0;

export function openBins(count: i32): void {
  bins = count;
  binEdges = allocate(4 * count);
}

/** By bisection. */
export function binOf(squared: u32): i32 {
  let low = 0;
  for (let high = bins - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (squared < <u32>wordAt(binEdges, middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** An edge within a cell becomes a carry. A cell with several gives `bins`, which means: ask `binOf`. */
export function indexBins(): void {
  lastEdge = bins > 1 ? <u32>wordAt(binEdges, bins - 2) : 0;
  // 4 to 16 cells for each bin.
  lookupShift = min(LARGEST_SHIFT, max(0, clz(bins) - <i32>clz(lastEdge) - 3));
  const width: u32 = 1 << lookupShift;
  for (let cell: u32 = 0; cell <= lastEdge >> lookupShift; cell++) {
    const start = cell << lookupShift;
    const bin = binOf(start);
    const edges = binOf(start + width - 1) - bin;
    const carry = edges == 1 ? start + width - wordAt(binEdges, bin) : 0;
    setWord(BIN_LOOKUP, cell, ((edges > 1 ? bins : bin) << lookupShift) + carry - start);
  }
}
