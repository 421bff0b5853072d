// The range in which a bonded distribution has enough terms to fit, and the walls that continue u outside it.
import { greatest, range } from "d3-array";
import type { Coordinate } from "../bonded/coordinate.js";
import { type Histogram, integralOf } from "../bonded/histogram.js";
import { clamp, sum } from "../numerics/arrays.js";
import { WALL_STIFFENING } from "./spline.js";

export interface Support {
  /** Of a dihedral, `to` may lie past 180°. */
  from: number;
  to: number;
  /** It runs around a whole turn. */
  isClosed: boolean;
  bins: { edges: [number, number]; share: number }[];
  /** The shares of the terms that lie below and above it, and the most that each may be. */
  outside: [number, number];
  tail: number;
  samples: number;
}

/** Each wall holds this share of the terms, which in a harmonic well is 7 kT up; or so many terms, if that is more. */
const TAIL = { share: 1e-4, terms: 5, most: 0.01 };
/** In degrees. The splines of a dihedral span a narrower gap. */
const NARROWEST_GAP = 20;
const BISECTIONS = 40;

/** How many of the first shares together stay within a bound. */
function countWithin(shares: readonly number[], bound: number): number {
  let total = 0;
  return shares.findIndex((share) => (total += share) > bound);
}

export function supportOf({ coordinate, edges, target }: Histogram): Support {
  const { shares, samples } = target!;
  const tail = clamp(TAIL.terms / samples, TAIL.share, TAIL.most);
  const own = shares.map((share, bin): Support["bins"][0] => ({
    edges: [edges[bin], edges[bin + 1]],
    share,
  }));
  const trimmed = (all: Support["bins"]): Support => {
    const ordered = all.map(({ share }) => share);
    const [first, end] = [
      countWithin(ordered, tail),
      all.length - countWithin(ordered.toReversed(), tail),
    ];
    const [from, to] = [all[first].edges[0], all[end - 1].edges[1]];
    const outside: Support["outside"] = [sum(ordered.slice(0, first)), sum(ordered.slice(end))];
    return { from, to, isClosed: false, bins: all.slice(first, end), outside, tail, samples };
  };
  if (!coordinate.isPeriodic) return trimmed(own);

  // A turn is cut open where that leaves the widest gap.
  const turn = coordinate.high - coordinate.low;
  const next = own.map(({ edges: [a, b], share }): Support["bins"][0] => ({
    edges: [a + turn, b + turn],
    share,
  }));
  const opened = range(own.length).map((cut) =>
    trimmed([...own.slice(cut), ...next.slice(0, cut)]),
  );
  const best = greatest(opened, ({ from, to }) => from - to)!;
  return turn - (best.to - best.from) >= NARROWEST_GAP
    ? best
    : { ...best, from: coordinate.low, to: coordinate.high, isClosed: true, bins: own };
}

/** The slope of a wall that holds no more than some share. `holds` falls with the slope. */
function slopeFor(holds: (slope: number) => number, share: number, steepest: number): number {
  let [low, high] = [0, steepest];
  if (holds(low) <= share) return low;
  for (let i = 0; i < BISECTIONS; i++) {
    const middle = (low + high) / 2;
    [low, high] = holds(middle) > share ? [middle, high] : [low, middle];
  }
  return high;
}

/**
 * Each wall is as steep as it must be to hold only the terms that the target has there. The two walls of
 * a dihedral meet in one cubic. `feet` is βu at the ends of the support, with exp(−βu) a density of shares.
 * The result gives the height at an x outside, and how much of the upper foot's energy it stands on.
 */
export function wallsOf(
  coordinate: Coordinate,
  { from, to, bins, outside, samples }: Support,
  feet: [number, number],
): (x: number) => { height: number; ofUpper: number } {
  const { low, high, isPeriodic } = coordinate;
  const gap = high - low - (to - from);
  const rise = (slope: number, depth: number): number =>
    isPeriodic
      ? slope * depth * (1 - depth / gap) ** 2
      : slope * depth + (slope * depth) ** 2 / (2 * WALL_STIFFENING);
  const depths = isPeriodic ? [gap / 2, gap / 2] : [from - low, Math.min(high - to, to)];
  // Bins cannot show a steeper one.
  const steepest = (2 * WALL_STIFFENING) / (bins[0].edges[1] - bins[0].edges[0]);
  const [down, up] = [from, to].map((foot, side) => {
    const holds = (slope: number): number => {
      const reach = (side ? 1 : -1) * Math.min(depths[side], WALL_STIFFENING / slope);
      const factor = (x: number): number => Math.exp(-feet[side] - rise(slope, Math.abs(x - foot)));
      return Math.abs(integralOf(coordinate, [foot, foot + reach], factor));
    };
    return slopeFor(holds, Math.max(outside[side], 1 / samples), steepest);
  });
  return (x) => {
    if (!isPeriodic)
      return { height: x > to ? rise(up, x - to) : rise(down, from - x), ofUpper: Number(x > to) };
    const t = (x - to) / gap;
    return {
      height: rise(up, x - to) + rise(down, gap - (x - to)),
      ofUpper: (1 + 2 * t) * (1 - t) ** 2,
    };
  };
}
