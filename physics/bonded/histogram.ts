// The bins on which one bonded type is simulated, and its target on the same bins.
import { bisectLeft, cumsum, range } from "d3-array";
import type { Curve } from "../../shared/generated/iozi/v1/job.js";
import type { Box } from "../ensemble/box.js";
import { clamp, dot, sum, sumOver, tabulate } from "../numerics/arrays.js";
import type { RadialFunction } from "../potential/evaluate.js";
import { exposureFromErrors, exposureFromRoughness } from "../targets/noise-of-g.js";
import type { Coordinate } from "./coordinate.js";

export interface BinnedDistribution {
  /** The share of all terms that each bin holds. */
  shares: number[];
  blocks: number[][];
  /** How many independent terms it is worth. A share's variance is that share over this. */
  samples: number;
  noiseKnown: boolean;
  source: string;
}

export interface Histogram {
  coordinate: Coordinate;
  /** From the lowest value of the coordinate on. Each lies on a whole number of the engine's unit. */
  edges: number[];
  /** In one frame of our box. */
  terms: number;
  target?: BinnedDistribution;
}

/** More bins add nothing that a spline could use. */
const MOST_BINS = 400;
/** A type without a target has so many bins. Those of a bond end this many kT above its minimum. */
const [USUAL_BINS, VISITED] = [180, 16];
/** In sides of the box: a little more than the way to its corner. */
const FARTHEST = 0.87;
/** The steps in which a bond's potential is searched, up to half the box. */
const SEARCH = 4_096;

/** Each edge goes to the nearest that the engine can tell apart, and one wide bin covers what lies outside on each side. */
function onLattice(edges: readonly number[], coordinate: Coordinate, box: Box): number[] {
  const [{ low, high }, unit] = [coordinate, coordinate.unit(box)];
  // Every term must be counted, or the spline that keeps its coefficient would make up for the others.
  const end = coordinate.isLength ? FARTHEST * box.side : high;
  const all = [low, ...edges, end];
  const whole = all.map((edge) => Math.round((clamp(edge, low, end) - low) / unit));
  return [...new Set(whole)].map((units) => low + units * unit);
}

/** The shares of a histogram on other edges. Within a bin, the density runs straight between those at its two edges. */
function rebinned(from: readonly number[], values: number[], to: readonly number[]): number[] {
  const filled = values.map((value) => Math.max(0, value));
  const below = [0, ...cumsum(filled)];
  const slope = (bin: number): number =>
    clamp(
      ((filled[bin + 1] ?? filled[bin]) - (filled[bin - 1] ?? filled[bin])) / 2,
      -2 * filled[bin],
      2 * filled[bin],
    );
  const cumulative = to.map((edge) => {
    const bin = clamp(bisectLeft(from, edge) - 1, 0, filled.length - 1);
    const t = clamp((edge - from[bin]) / (from[bin + 1] - from[bin]), 0, 1);
    return below[bin] + t * filled[bin] - (t * (1 - t) * slope(bin)) / 2;
  });
  const total = below[filled.length] || 1;
  return tabulate(to.length - 1, (bin) => (cumulative[bin + 1] - cumulative[bin]) / total);
}

/** From its errors, or else from its roughness, by the rules for g. The curve is scaled to be about 1 where it matters. */
function samplesOf({ y, error }: Curve): { samples: number; noiseKnown: boolean } {
  const usual = dot(y, y) / sum(y);
  const [scaled, ones] = [y.map((value) => value / usual), y.map(() => 1)];
  const variances = error.map((value) => (value / usual) ** 2);
  const known = exposureFromErrors(scaled, variances, ones);
  const exposure = known || exposureFromRoughness(scaled, ones);
  return { samples: exposure * sum(scaled), noiseKnown: known > 0 };
}

/** On the curve's own bins where it holds anything. Those at the ends of an angle's range may overhang it. */
export function histogramOfTarget(
  curve: Curve,
  coordinate: Coordinate,
  box: Box,
): Omit<Histogram, "terms"> {
  const { x, y, blocks, source } = curve;
  const last = x.length - 1;
  const own = [
    (3 * x[0] - x[1]) / 2,
    ...tabulate(last, (i) => (x[i] + x[i + 1]) / 2),
    (3 * x[last] - x[last - 1]) / 2,
  ].map((edge) => clamp(edge, coordinate.low, coordinate.high));
  const [first, end] = [y.findIndex((p) => p > 0), y.findLastIndex((p) => p > 0) + 1];
  const joined = range(first, end, Math.ceil((end - first) / MOST_BINS));
  const edges = onLattice(
    [...joined, end].map((bin) => own[bin]),
    coordinate,
    box,
  );
  const target = {
    shares: rebinned(own, y, edges),
    blocks: blocks.map(({ values }) => rebinned(own, values, edges)),
    ...samplesOf(curve),
    source,
  };
  return { coordinate, edges, target };
}

/** Where a bond with this energy is found, up to so many kT above its minimum. */
export function visitedLengths(
  u: RadialFunction,
  longest: number,
  above = VISITED,
): [number, number] {
  const step = longest / SEARCH;
  const energies = tabulate(SEARCH, (i) => u((i + 0.5) * step));
  const top = Math.min(...energies) + above;
  const isVisited = (energy: number): boolean => energy < top;
  return [step * energies.findIndex(isVisited), step * (energies.findLastIndex(isVisited) + 1)];
}

/** Even bins, for a type that has a potential and no target. */
export function histogramOfPotential(
  u: RadialFunction,
  coordinate: Coordinate,
  box: Box,
): Omit<Histogram, "terms"> {
  const [low, high] = coordinate.isLength
    ? visitedLengths(u, box.side / 2)
    : [coordinate.low, coordinate.high];
  const even = tabulate(USUAL_BINS + 1, (i) => low + ((high - low) * i) / USUAL_BINS);
  return { coordinate, edges: onLattice(even, coordinate, box) };
}

const POINTS = 64;

/** The integral of the Jacobian times some function of the coordinate. */
export function integralOf(
  coordinate: Coordinate,
  [low, high]: readonly number[],
  factor: (x: number) => number = () => 1,
): number {
  const step = (high - low) / POINTS;
  const at = (x: number): number => coordinate.jacobian(x) * factor(x);
  return step * sumOver(POINTS, (i) => at(low + (i + 0.5) * step));
}
