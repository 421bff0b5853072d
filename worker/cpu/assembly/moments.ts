// The sums of z z′ and of z, where z holds a frame's features and covariant shells.
import { allocate, setWord, wordAt } from "./arena";
import { pairs } from "./ensemble";
import { counts } from "./pair-counts";
import { shellSums } from "./shells";
import { addWide, WIDE_BYTES } from "./sums";

let featureCount: i32 = 0;
let covariates: i32 = 0;
/** i32, for each feature in turn: its first index into `counts`, its length, then its weights. */
export let features: usize = 0;
/** i32 [covariant shell]. */
export let shellShifts: usize = 0;
export let moments: usize = 0;
let z: usize = 0;

export function openMoments(count: i32, featureWords: i32, covariantShells: i32): void {
  featureCount = count;
  covariates = count + covariantShells * pairs;
  features = allocate(4 * featureWords);
  shellShifts = allocate(4 * covariantShells);
  moments = allocate(WIDE_BYTES * ((covariates * (covariates + 3)) / 2));
  z = allocate(4 * covariates);
}

function findCovariates(): void {
  for (let k = 0, at = 0; k < featureCount; k++) {
    const first = wordAt(features, at++);
    const length = wordAt(features, at++);
    let sum = 0;
    for (let i = 0; i < length; i++) sum += wordAt(features, at++) * wordAt(counts, first + i);
    setWord(z, k, sum);
  }
  for (let at = 0; at < covariates - featureCount; at++) {
    const shift = wordAt(shellShifts, at / pairs);
    setWord(z, featureCount + at, <i32>(load<i64>(shellSums + 8 * at) >> shift));
  }
}

export function addMoments(): void {
  findCovariates();
  let sum = moments;
  for (let k = 0; k < covariates; k++) {
    const factor = <i64>wordAt(z, k);
    for (let l = 0; l <= k; l++, sum += WIDE_BYTES) addWide(sum, factor * wordAt(z, l));
  }
  for (let k = 0; k < covariates; k++, sum += WIDE_BYTES) addWide(sum, wordAt(z, k));
}
