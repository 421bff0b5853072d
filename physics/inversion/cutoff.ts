// How far the potential reaches.
import { max } from "d3-array";
import { IoziError } from "../../shared/errors.js";
import type { Curve, Job } from "../../shared/generated/iozi/v1/job.js";
import { boxSide } from "../../shared/geometry.js";
import { pairIndex } from "../../shared/pairs.js";
import { sum } from "../numerics/arrays.js";
import { naturalRange } from "../potential/evaluate.js";
import { binnedG, endOf } from "../targets/binned-g.js";
import type { Landmarks } from "../targets/landmarks.js";

/** Without a cutoff, u reaches this many first peaks: two shells of neighbours. */
export const PEAKS_TO_CUTOFF = 2.4;
/** With fewer particles than this in a cube as wide as the first peak, g is nearly exp(−βu). */
const DILUTE = 0.2;
/** There u reaches this much further than the last bin that differs from 1 by so many kT and standard errors. */
const BEYOND = 1.3;
const SEEN = { kT: 0.02, errors: 4 };
/** Data that end this much short of the cutoff that would be chosen probably hide part of u. */
export const CLIPPED = 1.15;
/** Each lengthening is by this factor, or by the second at least, while so many particles can hold the cutoff. */
const [LENGTHENING, WORTHWHILE, MOST_PARTICLES] = [1.4, 1.05, 4_000];
/** A pair keeps the cutoff unless its own range is at most this share of it. */
const SHORTER = 0.8;
/** Tables give r to about six digits. */
const PRINTED = 1e-6;

function reachInGas(curve: Curve, dimension: number): number {
  const { edges, g, variance } = binnedG(curve, dimension);
  const last = g.findLastIndex(
    (value, bin) => Math.abs(value - 1) > SEEN.kT + SEEN.errors * Math.sqrt(variance[bin]),
  );
  return BEYOND * edges[last + 1];
}

const twoDigits = (value: number): number => Number(value.toPrecision(2));

/**
 * How far each pair's potential reaches, by the size of its particles. Unlike particles count as large as the
 * mean of the two, since ions come closest to those that they feel from furthest.
 */
function rangesOf(job: Job, landmarks: (Landmarks | undefined)[][], cutoff: number): number[] {
  const peaks = job.pairs.map((_, pair) => max(landmarks, (own) => own[pair]?.peak) ?? Infinity);
  const like = (a: number): number => peaks[pairIndex(a, a, job.species.length)];
  return job.pairs.map(({ a, b }, pair) => {
    const range = twoDigits(PEAKS_TO_CUTOFF * Math.max(peaks[pair], (like(a) + like(b)) / 2));
    return range <= SHORTER * cutoff ? range : cutoff;
  });
}

/** `landmarks` are [state][pair]. A cutoff that the user or the data asked for holds for every pair. */
export function chooseCutoff(
  job: Job,
  landmarks: (Landmarks | undefined)[][],
  revised?: number,
): { cutoff: number; isClipped: boolean; ranges?: number[] } {
  const curves = job.states.flatMap(({ targets }) => targets.flatMap(({ g }) => g ?? []));
  const given = job.options?.cutoff;
  if (given !== undefined) {
    const short = curves.find((g) => endOf(g) * (1 + PRINTED) < given);
    if (!short) return { cutoff: given, isClipped: false };
    const problem = `the cutoff ${given} is past the data, which end at ${short.x.at(-1)}`;
    throw new IoziError("input", problem, { file: short.source, remedy: "Lower --cutoff." });
  }
  if (revised !== undefined)
    return { cutoff: revised, isClipped: curves.some((g) => endOf(g) < WORTHWHILE * revised) };
  const peak = Math.max(...landmarks.flat().map((each) => each?.peak ?? 0));
  const isDilute = job.states.every(
    ({ densities }) => sum(densities) * peak ** job.dimension < DILUTE,
  );
  const reaches = [
    PEAKS_TO_CUTOFF * peak,
    ...(isDilute ? curves.map((curve) => reachInGas(curve, job.dimension)) : []),
    ...job.pairs.map(({ potential }) => (potential ? naturalRange(potential) : 0)),
  ];
  const wanted = twoDigits(Math.max(...reaches));
  const cutoff = Math.min(wanted, ...curves.map(({ x }) => x[x.length - 1]));
  const ranges = isDilute || job.topology ? undefined : rangesOf(job, landmarks, cutoff);
  return { cutoff, isClipped: wanted > CLIPPED * cutoff, ranges };
}

/** The next cutoff to try when the data ask for more: no further than they reach, or than a run can afford. */
export function longerCutoff(
  { states, dimension, options }: Job,
  cutoff: number,
  factor = LENGTHENING,
): number | undefined {
  const limits = states.flatMap(({ targets, densities }) => [
    ...targets.flatMap(({ g }) => g?.x.at(-1) ?? []),
    ((1 - PRINTED) * boxSide(options?.particles ?? MOST_PARTICLES, sum(densities), dimension)) / 2,
  ]);
  const longer = Math.min(twoDigits(factor * cutoff), ...limits);
  return longer > WORTHWHILE * cutoff ? longer : undefined;
}
