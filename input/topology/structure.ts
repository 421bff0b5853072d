// What a topology file says of its atoms, beyond their types and masses.
import { refusal, type Place } from "../../shared/errors.js";

/** Of one kind in one file. So many take about a gigabyte. */
const MOST_TERMS = 10_000_000;

/** All the bonds of a file, or all its angles, or all its dihedrals. */
export interface TermList {
  /** Two, three or four for each term, counted from 0. */
  atoms: number[];
  /** The file's own name for the type of each term, for as many as have one. */
  types: string[];
  /** Without types: words that differ between terms with different potentials; or empty. */
  parameters: string[];
}

export interface Structure {
  /** In the order of `BONDED_KINDS`. */
  terms: TermList[];
  charges?: ArrayLike<number>;
  /** What else it holds that iozi has no potential for, such as "impropers". */
  ignored: string[];
  /** Within how many bonds it excludes pairs, for each name of a molecule. */
  excludedBonds?: ReadonlyMap<string, number>;
}

export const emptyTerms = (): TermList[] =>
  [0, 1, 2].map(() => ({ atoms: [], types: [], parameters: [] }));

export function checkTermCount(count: number, word: string, place: Place): void {
  if (Number.isInteger(count) && count >= 0 && count <= MOST_TERMS) return;
  const remedy = `A topology holds from 0 to ${MOST_TERMS}. Check that the file is not damaged.`;
  throw refusal(`the file claims ${count} ${word}s`, remedy, place);
}
