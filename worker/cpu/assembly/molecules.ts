// What the kernels know of the molecules. worker/molecules/arrays.ts gives each meaning. The host
// allocates the arrays, and sets these addresses.
import { wordAt } from "./arena";

/* eslint-disable prefer-const -- the host assigns to them */

export let terms: usize = 0;
export let types: usize = 0;
export let bondedEnergy: usize = 0;
export let bondedEdges: usize = 0;
export let exclusions: usize = 0;
export let backbones: usize = 0;
export let joints: usize = 0;
export let moves: usize = 0;
export let attempts: usize = 0;
export let passes: usize = 0;
export let lists: usize = 0;
export let arctangents: usize = 0;

/** Zero in a fluid of single beads. */
export let moleculeCount: i32 = 0;
export let termCount: i32 = 0;
export let typeCount: i32 = 0;
export let passCount: i32 = 0;
export let spansAt: i32 = 0;

export function openMolecules(
  allMolecules: i32,
  allTerms: i32,
  allTypes: i32,
  allPasses: i32,
  firstSpan: i32,
): void {
  moleculeCount = allMolecules;
  termCount = allTerms;
  typeCount = allTypes;
  passCount = allPasses;
  spansAt = firstSpan;
}

/** @inline */
export function termAt(term: i32): usize {
  return terms + 24 * term;
}

/** @inline */
export function typeOf(term: i32): i32 {
  return wordAt(termAt(term), 5);
}

/** Along one axis, from `b` to `a`. @inline */
export function separation(a: u64, b: u64, axis: i32): i32 {
  return <i16>((a >> (16 * axis)) - (b >> (16 * axis)));
}
