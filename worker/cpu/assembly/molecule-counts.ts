// What is measured of molecules: the values of their terms, and how far their spans have turned.
import { setWord, wordAt } from "./arena";
import { bins } from "./bin-lookup";
import { findAllValues, queued, queueEnd, queueStart, values } from "./bonded-energy";
import { placeAt, positions } from "./ensemble";
import {
  backbones,
  bondedEdges,
  lists,
  moleculeCount,
  separation,
  spansAt,
  typeCount,
  typeOf,
  types,
} from "./molecules";
import { addToRow } from "./sums";

function bondedBin(type: i32, value: u32): i32 {
  const first = wordAt(types, 5 * type + 3);
  let low = first;
  for (let high = wordAt(types, 5 * type + 4); low < high;) {
    const middle = (low + high) >> 1;
    const isBelow = value < <u32>wordAt(bondedEdges, middle);
    high = select(middle, high, isBelow);
    low = select(low, middle + 1, isBelow);
  }
  return low - first;
}

/** Fills i32 [type][bin]. */
export function countTerms(counts: usize): void {
  memory.fill(counts, 0, 4 * typeCount * bins);
  findAllValues();
  for (let beads = 2; beads <= 4; beads++) {
    for (let at = queueStart(beads); at < queueEnd(beads); at++) {
      const type = typeOf(wordAt(queued, at));
      const bin = type * bins + bondedBin(type, wordAt(values, at));
      setWord(counts, bin, wordAt(counts, bin) + 1);
    }
  }
}

function spanAlong(sites: usize, span: usize, axis: i32): i64 {
  let sum = 0;
  for (let at = wordAt(span, 1) + 1; at < wordAt(span, 2); at++)
    sum += separation(
      placeAt(sites, wordAt(lists, at)),
      placeAt(sites, wordAt(lists, at - 1)),
      axis,
    );
  return sum;
}

export function sumSpans(origin: usize): void {
  for (let span = backbones; span < backbones + 12 * moleculeCount; span += 12) {
    const at = spansAt + 2 * wordAt(span, 0);
    for (let axis = 0; axis < 3; axis++) {
      const now = spanAlong(positions, span, axis);
      const then = spanAlong(origin, span, axis);
      addToRow(at, (now - then) * (now - then));
      addToRow(at + 1, now * now + then * then);
    }
  }
}
