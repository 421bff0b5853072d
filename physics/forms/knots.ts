// Knots that suit the data. u = −ln g + γ + b, where γ and b are smooth, so u needs knots where
// −ln g does: on steep walls, steps and kinks.
import { bisectLeft, least, pairs } from "d3-array";
import { jumpsOf } from "./jumps.js";
import { centresOf } from "../ensemble/state-outcome.js";
import { sum, sumOver, tabulate } from "../numerics/arrays.js";
import { inverseOf, times, zeros } from "../numerics/linear-algebra.js";
import { splineBasis, splineValue } from "../potential/b-spline.js";
import { type BinnedG, EMPTY } from "../targets/binned-g.js";

export interface KnotData {
  target: BinnedG;
  /** Pairs in one frame for each bin, for each particle. */
  pairs: number[];
  gamma: () => number[];
}

export interface Point {
  r: number;
  y: number;
  weight: number;
}

/** Spacings, as shares of the particles' size, at the wall and from twice that size outward. */
const NEAR = 0.045;
const FAR = 0.14;
/** Within a soft core, whose bins hold few pairs. The first interval is several times as wide again. */
const CORE = 0.2;
const FIRST = 2.75;
/** Sampling noise and the cost of a frame grow with the knots, so their number is bounded. */
const MOST_BASE_KNOTS = 45;
const MOST_KNOTS = 80;
/** In kT. Features of u smaller than this earn no knot, however clean the data. */
const RESOLUTION = 0.0015;
/** An interval holds at least this many pairs a particle a frame, or sampling could not fix it. */
const LEAST_PAIRS = 2e-4;
/** In χ². The parabola at the centre of a soft core is halved as often as that gains this much each time. */
const CLEAR_GAIN = 20;
/** In χ². Nothing holds the spline at r = 0, so only this much more misfit splits the interval there. */
const CLEAR_MISFIT = 30;
/** In χ². A cusp at r = 0 must show by one and a half standard errors. */
const CUSP = 2.25;
/** In standard errors of χ²: a misfit that earns a knot. */
const SIGNIFICANT = 3;
/** The wall begins at this share of the particles' size. */
const WALL = 0.8;
/** The last interval is at least this share of the usual one. */
const LAST = 0.6;

/**
 * Almost no pairs lie near r = 0, so a cubic there would swing with their noise. This makes the
 * first interval a parabola, by cancelling the third difference.
 */
function parabolicTie(knots: readonly number[]): number[] {
  const values = new Float64Array(4);
  const third = [0, 0, 0, 0];
  [-1, 3, -3, 1].forEach((factor, i) => {
    splineBasis(knots, (knots[1] * i) / 4, values);
    values.forEach((value, k) => (third[k] += factor * value));
  });
  return third.slice(1).map((value) => -value / third[0]);
}

/** A value of βu with its variance. */
export function pointOf(r: number, y: number, variance: number): Point {
  return { r, y, weight: 1 / (variance + RESOLUTION ** 2) };
}

function pointsOf(
  { target: { edges, g, variance } }: KnotData,
  foot: number,
  cutoff: number,
  gamma: readonly number[] = [],
): Point[] {
  return centresOf(edges).flatMap((r, bin) =>
    edges[bin] >= foot && r < cutoff && g[bin] > EMPTY
      ? pointOf(r, (gamma[bin] ?? 0) - Math.log(g[bin]), variance[bin] / g[bin] ** 2)
      : [],
  );
}

/** The χ² of each point about a least-squares spline, whose first coefficient may be tied to the next three. */
function misfits(knots: number[], points: Point[], tie?: number[]): number[] {
  const size = knots.length + 2;
  const normal = zeros(size, size);
  const right = tabulate(size, () => 0);
  const held = tie ? [-1, ...tie] : [];
  held.forEach((a, k) => held.forEach((b, l) => (normal[k][l] = (a * b) / RESOLUTION ** 2)));
  const basis = new Float64Array(4);
  for (const { r, y, weight } of points) {
    const first = splineBasis(knots, r, basis);
    for (let k = 0; k < 4; k++) {
      right[first + k] += weight * basis[k] * y;
      for (let l = 0; l < 4; l++) normal[first + k][first + l] += weight * basis[k] * basis[l];
    }
  }
  const coefficients = times(inverseOf(normal), right);
  return points.map(({ r, y, weight }) => weight * (y - splineValue(knots, coefficients, r)) ** 2);
}

/** For each interval, by how much its χ² passes what noise explains. */
function excessMisfit(knots: number[], points: Point[]): number[] {
  const squares = tabulate(knots.length - 1, () => 0);
  const counts = squares.slice();
  misfits(knots, points).forEach((square, i) => {
    const interval = bisectLeft(knots, points[i].r) - 1;
    squares[interval] += square;
    counts[interval]++;
  });
  return squares.map(
    (square, i) => square - counts[i] - SIGNIFICANT * (Math.sqrt(2 * counts[i]) + 1),
  );
}

/** Adds knots to `knots` while a spline misses any set of points. `middleOf` gives the place to split an interval at. */
export function splitKnots(
  knots: number[],
  pointSets: Point[][],
  most: number,
  middleOf: (interval: number) => number | undefined,
): void {
  while (knots.length < most) {
    const excesses = pointSets.map((points) => excessMisfit(knots, points));
    const excess = excesses[0].map(
      (_, i) => Math.max(...excesses.map((each) => each[i])) - (knots[i] === 0 ? CLEAR_MISFIT : 0),
    );
    // A sharp feature also spoils the fit beside it, so only the worst interval of a run is split.
    const added = excess.flatMap((value, i) => {
      if (value <= 0 || value < (excess[i - 1] ?? 0) || value < (excess[i + 1] ?? 0)) return [];
      const own = middleOf(i);
      return own === undefined
        ? [i - 1, i + 1, i - 2, i + 2].flatMap((near) => middleOf(near) ?? []).slice(0, 2)
        : [own];
    });
    if (added.length === 0) break;
    knots.push(...new Set(added));
    knots.sort((a, b) => a - b);
  }
}

/**
 * How the first B-spline of a soft core is tied to the next three. A potential that is smooth at r = 0,
 * as that of polymer coils is, has no slope there, which fixes its centre far better than a parabola does.
 */
export function centreOf(
  data: readonly KnotData[],
  knots: number[],
): { tie: number[]; cost: number } {
  // Across the wide first interval γ is no parabola either, so this takes HNC's u in place of −ln g.
  const guesses = data.map((each) => pointsOf(each, 0, knots[knots.length - 1], each.gamma()));
  const fitted = (tie: number[], penalty: number): { tie: number[]; cost: number } => ({
    tie,
    cost: penalty + sum(guesses.flatMap((points) => misfits(knots, points, tie))),
  });
  return least([fitted([1, 0, 0], 0), fitted(parabolicTie(knots), CUSP)], ({ cost }) => cost)!;
}

/**
 * Inner knots stand on bin centres, and not on the two outermost at each end: bins then fix every
 * coefficient. A jump ends one spline and begins another, by a knot that stands four times.
 */
export function placeKnots(
  data: readonly KnotData[],
  foot: number,
  size: number,
  cutoff: number,
): number[] {
  const coarsest = data.reduce((a, b) =>
    bisectLeft(b.target.edges, cutoff) < bisectLeft(a.target.edges, cutoff) ? b : a,
  );
  const jumps = jumpsOf(coarsest.target, foot, cutoff);
  const sites = pairs([foot, ...jumps, cutoff]).flatMap(([low, high]) =>
    centresOf(coarsest.target.edges)
      .filter((r) => r > low && r < high)
      .slice(2, -2),
  );
  const running = data.map((each) => ({
    centres: centresOf(each.target.edges),
    counts: each.pairs,
  }));
  const isSampled = (low: number, high: number): boolean =>
    running.some(
      ({ centres, counts }) =>
        sumOver(counts.length, (bin) =>
          centres[bin] > low && centres[bin] <= high ? counts[bin] : 0,
        ) >= LEAST_PAIRS,
    );

  const stretch = Math.max(1, (cutoff - foot) / (FAR * size * MOST_BASE_KNOTS));
  const spacingAt = (r: number): number =>
    size *
    (r < WALL * size
      ? foot === 0
        ? CORE
        : FAR
      : NEAR + (FAR * stretch - NEAR) * Math.min(1, Math.max(0, r / size - 1)));
  const knots = [foot];
  sites.forEach((r, i) => {
    const last = knots[knots.length - 1];
    const isApart =
      r - last >= spacingAt(r) * (last === 0 ? FIRST : 1) &&
      sites[i - 1] !== last &&
      [...jumps, cutoff].every((end) => Math.abs(end - r) >= LAST * spacingAt(r));
    if (isApart && isSampled(last, r)) knots.push(r);
  });
  knots.push(cutoff, ...jumps.flatMap((r) => [r, r, r, r]));
  knots.sort((a, b) => a - b);

  const middleOf = (interval: number): number | undefined => {
    const [low, high] = [knots[interval], knots[interval + 1]];
    const inside = sites.filter(
      (r) => r > low && r < high && isSampled(low, r) && isSampled(r, high),
    );
    return inside.length > 0 ? inside[(inside.length - 1) >> 1] : undefined;
  };
  const pointSets = data.map((each) => pointsOf(each, foot, cutoff));
  splitKnots(knots, pointSets, MOST_KNOTS, middleOf);

  if (foot > 0) return knots;

  const costOf = (at: number[]): number => centreOf(data, at).cost;
  let best = { knots: knots.slice(), cost: costOf(knots) };
  for (let halvings = 1, middle = middleOf(0); middle !== undefined; middle = middleOf(0)) {
    knots.splice(1, 0, middle);
    const cost = costOf(knots) + CLEAR_GAIN * halvings++;
    if (cost < best.cost) best = { knots: knots.slice(), cost };
  }
  return best.knots;
}
