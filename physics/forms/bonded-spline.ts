// The free potential of a bonded type: cubic B-splines where its distribution has terms, and walls
// outside. The first guess is Boltzmann inversion, βu = −ln(P / Jacobian). A constant in u changes
// nothing, so the spline that holds the most terms keeps its coefficient.
import { maxIndex, range } from "d3-array";
import { refusal } from "../../shared/errors.js";
import { bondedName } from "../../shared/molecules.js";
import { turnedAbove } from "../bonded/coordinate.js";
import { integralOf } from "../bonded/histogram.js";
import { sum, tabulate } from "../numerics/arrays.js";
import { accumulate, identity, inverseOf, outerSum, times } from "../numerics/linear-algebra.js";
import { splineBasis } from "../potential/b-spline.js";
import type { BondedContext, BondedForm } from "./bonded-form.js";
import { type Support, supportOf, wallsOf } from "./bonded-walls.js";
import type { GradientVisitor } from "./form.js";
import { type Point, pointOf, splitKnots } from "./knots.js";

/** Intervals to begin with: over a well, and over a whole turn, which often has three. */
const [INTERVALS, IN_TURN] = [8, 18];
const MOST_KNOTS = 40;
/** A cubic has four coefficients, and inner knots keep away from the ends. */
const FEWEST_BINS = 6;
/** In kT: the prior of each coefficient about the first guess. It counts only where no term was seen. */
const PRIOR = 30;

const [values, slopes] = [new Float64Array(4), new Float64Array(4)];

function pointsOf({ histogram: { coordinate } }: BondedContext, support: Support): Point[] {
  return support.bins.flatMap(({ edges, share }) =>
    share > 0
      ? pointOf(
          (edges[0] + edges[1]) / 2,
          -Math.log(share / integralOf(coordinate, edges)),
          1 / (support.samples * share),
        )
      : [],
  );
}

/** Inner knots stand on the centres of bins, with enough terms between each two. */
function knotsFor({ bins, from, to, isClosed, tail }: Support, points: Point[]): number[] {
  const sites = bins.map(({ edges }) => (edges[0] + edges[1]) / 2).slice(2, -2);
  const isSampled = (low: number, high: number): boolean =>
    sum(bins.flatMap(({ edges, share }) => (edges[0] >= low && edges[1] <= high ? share : []))) >
    2 * tail;
  const spacing = (to - from) / (isClosed ? IN_TURN : INTERVALS);
  const knots = [from];
  for (const site of sites) {
    const last = knots[knots.length - 1];
    const isApart = site - last >= spacing && to - site >= spacing / 2;
    if (isApart && isSampled(last, site) && isSampled(site, to)) knots.push(site);
  }
  knots.push(to);
  splitKnots(knots, [points], MOST_KNOTS, (interval) => {
    const [low, high] = [knots[interval], knots[interval + 1]];
    const inside = sites.filter(
      (x) => x > low && x < high && isSampled(low, x) && isSampled(x, high),
    );
    return inside.at((inside.length - 1) >> 1);
  });
  return knots;
}

interface Basis {
  size: number;
  visit(x: number, visit: GradientVisitor): void;
}

/** Around a whole turn, the knots repeat on both sides, and so do the coefficients. */
function basisOn(knots: number[], isClosed: boolean): Basis {
  const [intervals, turn] = [knots.length - 1, knots.at(-1)! - knots[0]];
  const repeated = (i: number): number =>
    knots[(i + 3 * intervals) % intervals] + turn * Math.floor(i / intervals);
  const all = isClosed ? range(-3, intervals + 4).map(repeated) : knots;
  const size = isClosed ? intervals : intervals + 3;
  return {
    size,
    visit(x, visit) {
      const first = splineBasis(all, x, values, slopes);
      for (let i = 0; i < 4; i++) visit((first + i) % size, values[i], slopes[i]);
    },
  };
}

/** The spline through some points. */
function fitted({ size, visit }: Basis, points: Point[]): number[] {
  const rows = points.map(({ r, weight }) => {
    const row = tabulate(size, () => 0);
    visit(r, (k, value) => (row[k] += value * Math.sqrt(weight)));
    return row;
  });
  const normal = outerSum(rows);
  accumulate(normal, PRIOR ** -2, identity(size));
  const right = tabulate(size, (k) =>
    sum(points.map(({ y, weight }, i) => rows[i][k] * y * Math.sqrt(weight))),
  );
  return times(inverseOf(normal), right);
}

export const bondedSpline: BondedForm = {
  takes: () => true,
  parametrize(context) {
    const { job, type, histogram, beta } = context;
    const support = supportOf(histogram);
    const points = pointsOf(context, support);
    if (points.length < FEWEST_BINS) {
      const name = bondedName(job.topology!.types[type]);
      throw refusal(
        `the distribution of ${name} has fewer than ${FEWEST_BINS} occupied bins`,
        `Give a finer table, or hold it with --hold ${name}=FILE or at a harmonic spring.`,
        { file: histogram.target?.source },
      );
    }
    const knots = knotsFor(support, points);
    const basis = basisOn(knots, support.isClosed);
    const start = fitted(basis, points);
    const walls = wallsOf(histogram.coordinate, support, [start[0], start[basis.size - 1]]);
    const visitAll = (given: number, visit: GradientVisitor): number => {
      const x = turnedAbove(histogram.coordinate, support.from, given);
      if (x >= support.from && x <= support.to) {
        basis.visit(x, visit);
        return 0;
      }
      // A wall moves with the coefficient at its foot.
      const { height, ofUpper } = walls(x);
      visit(0, 1 - ofUpper, 0);
      visit(basis.size - 1, ofUpper, 0);
      return height;
    };
    const held = start.map(() => 0);
    for (const { edges, share } of support.bins)
      basis.visit((edges[0] + edges[1]) / 2, (k, value) => (held[k] += share * value));
    const kept = maxIndex(held);
    const size = basis.size - 1;
    return {
      size,
      knots,
      prior: identity(size).map((row) => row.map((value) => value / PRIOR ** 2)),
      energy(theta) {
        const all = theta.toSpliced(kept, 0, 0).map((value, k) => value + start[k] / beta);
        return (x) => {
          let spline = 0;
          const wall = visitAll(x, (k, value) => (spline += all[k] * value));
          return spline + wall / beta;
        };
      },
      gradient(x, visit) {
        visitAll(x, (k, value, slope) => k === kept || visit(k - Number(k > kept), value, slope));
      },
    };
  },
};
